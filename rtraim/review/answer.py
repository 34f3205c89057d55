"""The run in a few plain sentences: how much was safe, what cost the most, what set the level, and what to try."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from rtraim.monitor.report import Reason, Status
from rtraim.review import words
from rtraim.review.entries import EXCLUDED
from rtraim.review.lanes import FIRST_TIME_S, LAST_TIME_S
from rtraim.review.run import EVIDENCE, NOTE, REASON, WANTS_SATELLITES, Run
from rtraim.review.words import counted, listing, meaning, metres, share

_SPOOFING = ("spoofing_suspected", "spoofing_affirmed")
_MOST_NAMED = 3
_WORTH_NAMING = 0.1  # of the reports that are not safe
_WORTH_A_CURE = 1.5  # satellites lost for one cause, on average
_WEAK_DBHZ = 35.0
_INTERFERENCE = (
    "Most of the lost reports came with signs of jamming or spoofing, which no setting cures. Look for the source; "
    "electronics close to the antenna can jam it too."
)


class Sentence(NamedTuple):
    lead: str
    text: str  # flags stand in backticks
    is_warning: bool = False


def headline(run: Run) -> str:
    safe = run.count(Status.SAFE)
    if run.misleading:
        return f"{share(safe, run.reports)} of this run was called safe, and not all of that was."
    if 0 < safe < run.reports:
        return f"{share(safe, run.reports)} of this run was safe."
    return "All of this run was safe." if safe else "None of this run was safe."


def answer(run: Run) -> list[Sentence]:
    found = (_promise(run), _truth(run), _spoofing(run), _cost(run), _level(run), _exclusions(run), _notes(run))
    return [sentence for sentence in found if sentence]


def advice(run: Run) -> list[str]:
    tips, not_safe, reasons = [], run.reports - run.count(Status.SAFE), _main_reasons(run)
    if run.misleading:
        tips.append(
            "Check the truth first: its height must be above the ellipsoid, and its times those of this run. "
            "If it is right, do not rely on these settings here: `rtraim calibrate` finds an error model that fits."
        )
    tips += [meaning(words.REASONS, reason).cure for reason in _SPOOFING if run.lanes.counts[REASON, reason]]
    if 2 * run.lost_to_interference > not_safe:  # neither the sky nor the settings are to blame
        return list(dict.fromkeys([*tips, _INTERFERENCE]))
    lost = run.unused_when_short.most_common(_MOST_NAMED)
    for reason in reasons:
        if reason in WANTS_SATELLITES:
            least = _WORTH_A_CURE * run.short_of_satellites
            tips += [meaning(words.UNUSED, why).cure for why, count in lost if count >= least]
        if reason != Reason.TOO_FEW_SATELLITES or Reason.WAITING_FOR_NAVIGATION not in reasons:  # or the sky is fine
            tips.append(meaning(words.REASONS, reason).cure)
    if Reason.HPL_EXCEEDS_HAL in reasons and run.hpl_over_limit_m.count:
        if any(settings.get("hpl") != "disc" for settings in run.settings):
            tips.append("`--hpl disc` gives a smaller level at the same risk.")
        tips.append(
            f"Only if your use can bear such an error: `--hal {np.ceil(run.hpl_over_limit_m.quantile(0.5)):.0f}` "
            "would meet half of the levels that were over the limit."
        )
    if any(settings.get("environment") == "urban" for settings in run.settings):
        tips = [tip for tip in tips if "`--environment urban`" not in tip] or [words.CLEARER_SKY]
    return list(dict.fromkeys(tip for tip in tips if tip)) if not_safe or run.misleading else []


def median(counts: Counter[int]) -> int:
    values = sorted(counts)
    return values[int(np.searchsorted(np.cumsum([counts[value] for value in values]), counts.total() / 2))]


def _promise(run: Run) -> Sentence:
    rows, limits = run.rows(), []
    for column, way in (("hal_m", "horizontally"), ("val_m", "vertically")):
        if len(found := np.unique(rows[column][np.isfinite(rows[column])])):
            limits.append(f"{found[0]:g}{f' to {found[-1]:g}' * (len(found) > 1)} m {way}")
    parts = [f"{run.count(status):,} {status}" for status in Status if run.count(status)]
    return Sentence(
        "What that means.",
        "A safe report promises that the true position is within its protection level, and that this level is "
        f"within the alert limit{f' ({listing(limits)})' * bool(limits)}. "
        f"This run has {counted(run.reports, 'report')}: {listing(parts)}.",
    )


def _truth(run: Run) -> Sentence | None:
    if not run.truth or not run.safe_compared:
        return None
    worst = max(run.horizontal.worst_ratio, run.vertical.worst_ratio)
    compared = f"{counted(run.safe_compared, 'safe report')} with a truth"
    largest = f"the largest horizontal error was {run.horizontal.worst_error_m:.1f} m"
    if run.misleading:
        text = f"The error was over the level in {run.misleading:,} of {compared}, by up to {worst:.2f} times"
        return Sentence("The promise was broken.", f"{text}; {largest}.", is_warning=True)
    text = f"In all {compared}, the error was within the level, and at most {worst:.0%} of it; {largest}."
    return Sentence("The promise held.", text.replace("%", " %"))


def _spoofing(run: Run) -> Sentence | None:
    spans = np.concatenate([run.lanes.spans((REASON, reason)) for reason in _SPOOFING])
    evidence = [meaning(words.EVIDENCE, word).text for word, _ in run.lanes.of_kind(EVIDENCE).most_common()]
    if not len(spans) and not evidence:
        return None
    signs = f" The signs: {'; '.join(evidence[:_MOST_NAMED])}." * bool(evidence)
    if not len(spans):
        return Sentence("Signs of spoofing,", f"too weak for an alert.{signs}")
    times_s = spans[:, [FIRST_TIME_S, LAST_TIME_S]]
    known = [words.clock(time_s)[:19] for time_s in np.sort(times_s[np.isfinite(times_s)]).tolist()]
    when = f" between {known[0]} and {known[-1].removeprefix(known[0][:11])} UTC" if known else ""
    return Sentence("Spoofing is suspected.", f"It raised alerts{when}.{signs}", is_warning=True)


def _main_reasons(run: Run) -> list[str]:
    reasons, not_safe = run.lanes.of_kind(REASON).most_common(_MOST_NAMED), run.reports - run.count(Status.SAFE)
    return [word for rank, (word, count) in enumerate(reasons) if not rank or count >= _WORTH_NAMING * not_safe]


def _cost(run: Run) -> Sentence | None:
    if not (reasons := _main_reasons(run)):
        return None
    counts = {word: run.lanes.counts[REASON, word] for word in reasons}
    if Reason.TOO_FEW_SATELLITES in counts:  # the same reports have both reasons, and are told once
        counts[Reason.TOO_FEW_SATELLITES] -= counts.get(Reason.WAITING_FOR_NAVIGATION, 0)
    texts = [
        f"In {share(count, run.reports)} of the reports, {meaning(words.REASONS, word).text}."
        for word, count in counts.items()
        if count > 0
    ]
    lost = [
        f"{count / run.short_of_satellites:.0f} ({meaning(words.UNUSED, why).text})"
        for why, count in run.unused_when_short.most_common(_MOST_NAMED + 1)
        if count >= run.short_of_satellites and why != "no_solution"
    ]
    if lost and WANTS_SATELLITES.intersection(reasons):
        texts.append(f"While satellites were lacking, these were tracked but unusable, on average: {listing(lost)}.")
    return Sentence("What cost the most.", " ".join(texts))


def _level(run: Run) -> Sentence:
    tracked = f"{median(run.tracked)} tracked" if run.tracked else "no tracked"
    if not run.hpl_m.count:
        return Sentence("No level could be given", f"at any time, with {tracked} satellites in a typical report.")
    text = (
        f"The median horizontal protection level (HPL) was {metres(run.hpl_m.quantile(0.5))}, and the vertical one "
        f"(VPL) {metres(run.vpl_m.quantile(0.5))}, typically from {median(run.used)} of {tracked} satellites."
    )
    if run.limited_by:
        ((fault, count),) = run.limited_by.most_common(1)
        often = f"Most often (in {share(count, run.limited_by.total())} of the levels)"
        if fault:
            text += (
                f" A level must hold even if satellites fail unnoticed. {often} the worst case was a fault of "
                f"{words.fault_name(fault)}, which the other satellites check least well. It need not have happened."
            )
        else:
            text += f" {often} it was set by the ranges' ordinary errors, not by a possible fault."
    if (cn0_dbhz := run.satellites.typical("cn0_dbhz")) < _WEAK_DBHZ:
        text += f" The signals were weak, which widens it: {cn0_dbhz:.0f} dB-Hz on average, against 40 in the open."
    return Sentence("What set the level.", text)


def _exclusions(run: Run) -> Sentence | None:
    counts = Counter({name: states[EXCLUDED] for name, states in run.satellites.counts().items() if states[EXCLUDED]})
    if not counts:
        return None
    named = [f"{name} in {counted(count, 'report')}" for name, count in counts.most_common(_MOST_NAMED)]
    more = [counted(len(counts) - len(named), "other satellite")] * (len(counts) > len(named))
    cause = " So many point to reflections or interference, rather than faulty satellites." * bool(more)
    return Sentence("Excluded for disagreeing with the rest:", f"{listing(named + more)}.{cause}")


def _notes(run: Run) -> Sentence | None:
    texts = [
        f"In {share(count, run.reports)} of the reports, {meaning(words.NOTES, word).text}."
        for word, count in run.lanes.of_kind(NOTE).most_common(_MOST_NAMED)
    ]
    if run.bad_lines:
        texts.append(f"{counted(run.bad_lines, 'line')} of the file could not be read.")
    return Sentence("Worth knowing.", " ".join(texts), is_warning=bool(run.bad_lines)) if texts else None
