"""A calibration in plain words, and as a configuration file that has those words for its comments."""

import math
import textwrap
from collections.abc import Iterator
from dataclasses import asdict

from rtraim.gnss.constellations import GPS
from rtraim.monitor.settings import Config, letters_of, ranging_of
from rtraim.ranging.error_model import Environment
from rtraim.review.calibration.range_errors import GROUND_TERMS
from rtraim.review.calibration.survey import ENOUGH_H, FEWEST_RANGES, Calibration, Group
from rtraim.review.calibration.tails import FEWEST_BEYOND, GAUSSIAN, MONITORED, SCALES, STEPS_PER_SIGMA, UNSCALED
from rtraim.review.words import clock, counted, duration, listing, satellite_order, system_name

_WIDTH = 100
_DOUBTFUL_OFFSET_M = 10.0  # of the mean position from the truth
_WORTH_LEAVING_OUT = 1.25  # the scale with a constellation over that without it
_LEGEND = (
    f"A group's {FEWEST_BEYOND - 1} worst ranges count in its RMS, but not in its scale. As monitored, the sigmas are "
    "those behind the levels; without margin, they allow the satellites only their usual errors."
)


def verdict(found: Calibration) -> str:
    model, scale = _model_name(found), found.advised_scale
    if not found.judged:
        return f"Too few ranges to judge {model}: it takes {FEWEST_RANGES} of one constellation. Record for longer."
    if found.is_covered:
        margin = " With this much data, a smaller one will do." if scale and scale < 1 else " Keep it."
        return f"The errors of this recording are covered by {model}.{margin}"
    if scale:
        cure = f"Its ground terms must be {scale:.2f} times as large."
    elif not found.has_ground_terms:
        cure = f"It has no ground terms to enlarge: start from --environment {Environment.OPEN_SKY}."
    else:
        cure = f"Nor would {SCALES[-1]:.0f} times its ground terms cover them. Check --truth."
    return f"The errors of this recording are NOT covered by {model}. {cure}"


def cautions(found: Calibration) -> list[str]:
    said = [_about_the_truth(found)] if found.epochs else []
    if found.judged and not found.is_covered:
        said += _about_the_margin(found), _about_jamming(found), _about_the_worst_group(found)
    if found.advised_scale:
        said.append(_about_its_reach(found))
    return [text for text in said if text]


def as_toml(found: Calibration) -> str:
    """It sets nothing where there is no advice, and `--config` then refuses it."""
    blocks = [_wrapped(text) for text in (verdict(found), *cautions(found), _about_the_data(found))]
    if found.groups:
        blocks += list(_group_table(found)), list(_tail_table(found)), _wrapped(_LEGEND)
    if not (model := found.advised_model):
        return _commented(blocks)
    flags = [f"--error-model {term}={getattr(model, term):g}" for term in GROUND_TERMS]
    blocks.append(["Save this output, and give it to any command with --config FILE."])
    if model != found.model:
        blocks[-1] += "Or add these to the flags of this run:", *(f"  {' '.join(flags[at : at + 2])}" for at in (0, 2))
    terms = "".join(f"{term} = {value:g}\n" for term, value in asdict(model).items())
    return f"{_commented(blocks)}\n{''.join(_conditions(found.config))}\n[error_model]\n{terms}"


def tail_rows(found: Calibration) -> dict[str, int]:
    """The rows of the counts that are worth showing."""
    rows = {"as monitored": MONITORED, "without margin": UNSCALED}
    scale = found.advised_scale
    return rows | ({"as advised": int(SCALES.searchsorted(scale))} if scale and scale != 1 else {})


def _conditions(config: Config) -> Iterator[str]:
    """The settings that chose the ranges: the result says nothing of those that they left out."""
    yield f'environment = "{config.environment}"\n'
    if ranging_of(config) is not ranging_of(Config(environment=config.environment)):
        yield f'ranging = "{ranging_of(config)}"\n'
    if config.constellations:
        yield f'constellations = "{config.constellations}"\n'
    if config.mask_deg != Config.mask_deg:
        yield f"mask_deg = {config.mask_deg:g}\n"


def _model_name(found: Calibration) -> str:
    return "your error model" if found.config.error_model else f"the {found.config.environment} error model"


def _group_name(group: Group) -> str:
    return f"{system_name(group.letter)}, {'two bands' if group.is_dual else 'one band'}"


def _about_the_truth(found: Calibration) -> str:
    east_m, north_m, up_m = found.offset_enu_m
    if math.hypot(east_m, north_m, up_m) < _DOUBTFUL_OFFSET_M:
        return ""
    text = f"The positions lie {math.hypot(east_m, north_m, up_m):,.0f} m from the truth on average. "
    if abs(up_m - found.geoid_m) < abs(found.geoid_m) / 3:
        text += f"Its height looks like one above the sea: add the geoid's {found.geoid_m:.1f} m. "
    return text + "A wrong truth counts as error here, so check it before you use this result."


def _about_the_margin(found: Calibration) -> str:
    if found.is_covered_as_monitored:
        return (
            "The sigmas behind the levels did cover them, but only by spending the margin that the support data keep "
            "for the satellites' own errors."
        )
    return "Even the support data's margin does not make up for that: with this model, levels may be too small here."


def _about_jamming(found: Calibration) -> str:
    if not found.jammed:
        return ""
    return (
        f"{counted(found.jammed, 'epoch')} had signs of jamming, and their errors count here. To judge the antenna "
        "alone, record without it."
    )


def _about_the_worst_group(found: Calibration) -> str:
    worst = max(found.judged, key=lambda group: found.judged[group].least_scale)
    if worst.letter == GPS.letter:  # the only one that is trusted as a whole, so it checks the others
        return ""
    if not (scale := max(1.0, found.least_scale(without=worst.letter))) * _WORTH_LEAVING_OUT < found.least_scale():
        return ""
    others = ",".join(letters_of(found.config).replace(worst.letter, ""))
    enough = "the model would do as it is" if scale == 1 else f"{scale:.2f} times would do"
    return (
        f"{system_name(worst.letter)} needs the most. Without it, {enough}: calibrate and monitor with "
        f"--constellations {others} if that gives you smaller levels."
    )


def _about_its_reach(found: Calibration) -> str:
    fits = f"{found.least_scale():.2f} times the ground terms would fit, but no smaller model is advised"
    is_held_up = found.least_scale() < (found.advised_scale or 0) and found.has_ground_terms
    if not found.is_long_enough:
        return (
            f"This recording is short{f': {fits}' * is_held_up}. Reflections change as the satellites move, so record "
            f"{ENOUGH_H} hours or more before you rely on the result."
        )
    if is_held_up:
        return f"{fits}: most ranges have one band, and the ionosphere's margin hides the antenna's errors in those."
    return "This holds for this antenna in these surroundings, and says nothing of errors too rare to be in the data."


def _about_the_data(found: Calibration) -> str:
    text = f"{counted(found.pooled.ranges, 'range')} of {counted(found.epochs, 'epoch')}"
    text += f", over {duration(found.recorded_s)}, with {ranging_of(found.config)} ranging."
    causes = (
        (found.without_position, "without a position"),
        (found.without_truth, "without a truth"),
        (found.spoofed, "under suspicion of spoofing"),
    )
    if passed := [f"{counted(count, 'epoch')} {cause}" for count, cause in causes if count]:
        text += f" Left out: {listing(passed)}."
    if found.worst.satellite:
        east_m, north_m, up_m = found.offset_enu_m
        offsets = [f"{east_m:+.1f} m east", f"{north_m:+.1f} m north", *[f"{up_m:+.1f} m up"] * found.knows_height]
        sigmas, error_m, satellite, time_s = found.worst
        text += f" The mean position's error is {listing(offsets)}. The worst range is {satellite}'s at "
        text += f"{clock(time_s)[:19]} UTC: {error_m:,.1f} m off, or {sigmas:,.1f} sigmas as monitored."
    return text


def _group_table(found: Calibration) -> Iterator[str]:
    yield f"{'':<20}{'ranges':>12}{'RMS error':>12}{'scale needed':>16}"
    for group in sorted(found.groups, key=lambda group: (satellite_order(group.letter), not group.is_dual)):
        tails = found.groups[group]
        scale = tails.least_scale
        needed = {SCALES[0]: f"{SCALES[0]:g} or less", math.inf: f"over {SCALES[-1]:g}"}.get(scale, f"{scale:.2f}")
        yield (
            f"{_group_name(group):<20}{tails.ranges:>12,}{tails.rms_m:>10,.1f} m"
            f"{needed if group in found.judged else 'too few':>16}"
        )


def _tail_table(found: Calibration) -> Iterator[str]:
    shares = {"Gaussian": GAUSSIAN} | {name: found.pooled.shares(row) for name, row in tail_rows(found).items()}
    yield f"{'share beyond':<12}" + "".join(f"{name:>16}" for name in shares)
    for sigmas in range(1, 6):
        cells = (f"{share[sigmas * STEPS_PER_SIGMA]:.1e}".replace("0.0e+00", "0") for share in shares.values())
        yield f"{counted(sigmas, 'sigma'):<12}" + "".join(f"{cell:>16}" for cell in cells)


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH - 2, break_on_hyphens=False)


def _commented(blocks: list[list[str]]) -> str:
    return "#\n".join("".join(f"# {line}\n" for line in block) for block in blocks)
