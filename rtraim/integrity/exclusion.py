"""Detection and exclusion on measurements: which option to report, and for how long to keep to it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rtraim.integrity.engine import Engine
from rtraim.integrity.fault_model import FaultModel
from rtraim.integrity.records import B_CONT_M, VAR_INT_M2, Evaluation, Fit, Floats
from rtraim.integrity.rivals import has_rival, implausibility

_CHI_SQUARE_FALSE_ALERT = 1e-11  # per epoch: under 1 % of either operation's false-alert budget


class Decision(NamedTuple):
    excluded: int  # a mask over the sky's rows
    evaluation: Evaluation  # of that option; of all in view if none is consistent
    consistent: bool
    test_ratio: float
    likeliest: Fit  # the best guess at the position, even if no option is consistent
    exclusion_needed: bool = False  # the measurements still call for all of `excluded`
    trials_capped: bool = False


def decide(engine: Engine, sky: Floats, model: FaultModel, held: int, max_trials: int) -> Decision | None:
    """The first consistent option, likeliest first, among those that remove the satellites in `held`.

    Every option has its own share of the budget, so the total risk is bounded whichever is picked.
    """
    everything = engine.all_in_view(sky, model)
    if everything is None:
        return None
    ratio = _test_ratio(everything, sky, 0)
    if ratio <= 1 and not held:
        return Decision(0, everything, True, ratio, everything.fit)

    allowed = [option for option in model.options[1:] if option & held == held]
    ranked = _rank(engine, sky, allowed)
    found, capped = _first_consistent(engine, sky, model, everything, ranked, max_trials)
    if found is None:
        likeliest = ranked[0][1] if ranked else everything.fit
        return Decision(0, everything, False, ratio, likeliest, trials_capped=capped)

    option, evaluation = found
    needed = ratio > 1
    if needed and option.bit_count() > 1 and held:
        singles = _rank(engine, sky, [single for single in model.options if single.bit_count() == 1])
        needed = _first_consistent(engine, sky, model, everything, singles, 1)[0] is None
    return Decision(option, evaluation, True, _test_ratio(evaluation, sky, option), evaluation.fit, needed)


def _chi_square_ratio(fit: Fit, sky: Floats, excluded: int) -> float:
    """A net for faults outside the mode list. An extra test can only lower the integrity risk.

    The threshold is Laurent and Massart's bound, P(χ² > k + 2√(kx) + 2x) ≤ exp(−x), and its root
    is raised by the most that the nominal biases can add.
    """
    freedom, x = max(0, len(sky) - excluded.bit_count() - 4), -math.log(_CHI_SQUARE_FALSE_ALERT)
    biases = math.sqrt((sky[:, B_CONT_M] / sky[:, VAR_INT_M2]) @ sky[:, B_CONT_M])
    return math.sqrt(fit.chi_square) / (math.sqrt(freedom + 2 * math.sqrt(freedom * x) + 2 * x) + biases)


def _test_ratio(evaluation: Evaluation, sky: Floats, excluded: int) -> float:
    return max(evaluation.test_ratio, _chi_square_ratio(evaluation.fit, sky, excluded))


def _rank(engine: Engine, sky: Floats, options: list[int]) -> list[tuple[int, Fit]]:
    fits = [(option, fit) for option in options if (fit := engine.kernel.fit(sky, option)) is not None]
    return sorted(fits, key=lambda pair: implausibility(pair[1].chi_square, pair[0].bit_count()))


def _first_consistent(
    engine: Engine,
    sky: Floats,
    model: FaultModel,
    everything: Evaluation,
    ranked: list[tuple[int, Fit]],
    max_trials: int,
) -> tuple[tuple[int, Evaluation] | None, bool]:
    """The option found, if any, and whether the cap on trials ended the search."""
    plausible = [option for option, fit in ranked if _chi_square_ratio(fit, sky, option) <= 1]
    for option in plausible[:max_trials]:
        evaluation = engine.after_exclusion(sky, model, option, everything)
        # An option with no level has too little redundancy for its tests to mean anything.
        if not (evaluation and evaluation.consistent and math.isfinite(evaluation.hpl_m + evaluation.vpl_m)):
            continue
        only_excluded = engine.kernel.fit(sky, (1 << len(sky)) - 1 - option)
        if not has_rival(sky, option, evaluation, only_excluded):
            return (option, evaluation), False
    return None, len(plausible) > max_trials


@dataclass(frozen=True)
class Hold:
    """Excluded satellites stay out until the measurements have not called for it for a while."""

    satellites: frozenset[str] = frozenset()
    until_s: float = -math.inf

    def mask(self, satellites: Sequence[str], time_s: float) -> int:
        if time_s >= self.until_s:
            return 0
        return sum(1 << row for row, name in enumerate(satellites) if name in self.satellites)

    def after(self, decision: Decision, excluded: Sequence[str], time_s: float, hold_s: float) -> "Hold":
        return Hold(frozenset(excluded), time_s + hold_s) if decision.exclusion_needed else self
