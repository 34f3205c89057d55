"""Detection and exclusion on measurements: which option to report, and for how long to keep to it."""

import math
from bisect import bisect_right
from typing import NamedTuple

from rtraim.integrity.records import B_CONT_M, RADIUS_H_M, VAR_INT_M2, Evaluation, Step
from rtraim.integrity.reference.epoch import Epoch
from rtraim.integrity.reference.rivals import has_rival, implausibility
from rtraim.integrity.settings import HplMethod

_CHI_SQUARE_FALSE_ALERT = 1e-11  # per epoch: under 1 % of any operation's false-alert budget
MAX_REFUSALS = 4  # of options that pass their tests: each has cost a whole evaluation
_TIE = 1 + 1e-6  # either of two satellites on one clock explains the same; take the first


class Trial(NamedTuple):
    option: int  # its index
    excluded: int
    chi_square_ratio: float
    step: Step


class Choice(NamedTuple):
    excluded: int
    evaluation: Evaluation  # of that option; of all in view if none is consistent
    consistent: bool
    test_ratio: float
    likeliest: Step
    exclusion_needed: bool = False  # the measurements still call for all of `excluded`
    trials_capped: bool = False


def choose(epoch: Epoch, held: int) -> Choice:
    """The first consistent option, likeliest first, among those that remove the satellites in `held`.

    Every option has its own share of the budget, so the total risk is bounded whichever is picked.
    """
    everything, settings, options = epoch.all_in_view.evaluate(), epoch.settings, epoch.model.options
    step = Step(*everything.fit[:3])
    ratio = max(everything.test_ratio, _chi_square_ratio(epoch, 0, everything.fit.chi_square, everything.fit.freedom))
    passes = ratio <= 1 and not held
    if passes and not least_hpl_m(everything) < settings.limits.hal_m < everything.hpl_m:
        return Choice(0, everything, True, ratio, step)

    # A group's members change, so it may be that no option removes all that is held.
    most = max((option & held).bit_count() for option in options)
    ranked = _rank(epoch, [j for j, option in enumerate(options) if j and (option & held).bit_count() == most])
    found, capped = _first_consistent(epoch, ranked, settings.max_exclusion_trials)
    if passes and (found is None or found[1].hpl_m > settings.limits.hal_m):
        return Choice(0, everything, True, ratio, step, trials_capped=capped)
    if found is None:
        return Choice(0, everything, False, ratio, ranked[0].step if ranked else step, trials_capped=capped)

    trial, evaluation = found
    needed = ratio > 1
    if needed and trial.excluded.bit_count() > 1 and held:
        singles = _rank(epoch, [j for j, option in enumerate(options) if option.bit_count() == 1])
        needed = _first_consistent(epoch, singles, 1)[0] is None
    ratio = max(evaluation.test_ratio, trial.chi_square_ratio)
    return Choice(trial.excluded, evaluation, True, ratio, Step(*evaluation.fit[:3]), needed, capped)


def least_hpl_m(evaluation: Evaluation) -> float:
    """What no position and no measurements can go below."""
    return evaluation.hpl_m if evaluation.discs is None else float(evaluation.discs[:, RADIUS_H_M].max())


def _chi_square_ratio(epoch: Epoch, excluded: int, chi_square: float, freedom: int) -> float:
    """A net for faults outside the mode list. An extra test can only lower the integrity risk.

    The threshold is Laurent and Massart's bound, P(χ² > k + 2√(kx) + 2x) ≤ exp(−x), and its root
    is raised by the most that the nominal biases can add. Without `full_sky`, k allows for one clock only.
    """
    rows, x = epoch.geometry.rows, -math.log(_CHI_SQUARE_FALSE_ALERT)
    if not epoch.model.full_sky:
        freedom = max(freedom, int(epoch.geometry.kept([excluded]).sum()) - 4)
    biases = math.sqrt((rows[:, B_CONT_M] / rows[:, VAR_INT_M2]) @ rows[:, B_CONT_M])
    return math.sqrt(chi_square) / (math.sqrt(freedom + 2 * math.sqrt(freedom * x) + 2 * x) + biases)


def _rank(epoch: Epoch, options: list[int]) -> list[Trial]:
    masks = [epoch.model.options[option] for option in options]
    solved, scores, trials = epoch.geometry.solve(masks), list[float](), list[Trial]()
    for place, (option, mask) in enumerate(zip(options, masks, strict=True)):
        if solved.observable[place]:
            chi_square, step = float(solved.chi_square[place]), epoch.geometry.step_m + solved.steps_m[place]
            ratio = _chi_square_ratio(epoch, mask, chi_square, int(solved.freedom[place]))
            score = implausibility(chi_square, mask.bit_count())
            rank = bisect_right(scores, score * _TIE)
            scores.insert(rank, score)
            trials.insert(rank, Trial(option, mask, ratio, Step(*step.tolist())))
    return trials


def _first_consistent(epoch: Epoch, ranked: list[Trial], cap: int) -> tuple[tuple[Trial, Evaluation] | None, bool]:
    """The option found, if any, and whether a cap ended the search.

    A disc level depends on the measurements, so with it the search goes on for an option that meets the HAL.
    """
    settings, first, refusals = epoch.settings, None, 0
    disc = settings.hpl is HplMethod.DISC
    for count, trial in enumerate(trial for trial in ranked if trial.chi_square_ratio <= 1):
        if count == cap or (refusals == MAX_REFUSALS and (disc or epoch.model.full_sky)):
            return first, True
        option = epoch.option(trial.option)
        if not (option and (evaluation := option.evaluate()).consistent):
            continue
        refusals += 1
        too_high = disc and evaluation.hpl_m > settings.limits.hal_m
        # An option with no level has too little redundancy for its tests to mean anything.
        if (too_high and first) or not math.isfinite(evaluation.hpl_m + evaluation.vpl_m):
            continue
        if not has_rival(epoch, trial.excluded, evaluation):
            first = trial, evaluation
            if not too_high:
                break
    return first, False
