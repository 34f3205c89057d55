"""Whether support data can meet a risk at all, however well the satellites stand."""

import math
from dataclasses import replace

from rtraim.errors import ConfigError
from rtraim.integrity.exposure import History, Ledger
from rtraim.integrity.fault_model import FaultModel
from rtraim.integrity.full_sky import Candidates
from rtraim.integrity.settings import MAX_FAULT_MODES, MOST_RISK, Settings
from rtraim.integrity.support_data import SupportData

_IN_VIEW, _IN_VIEW_OF_REGIONAL = 8, {"J": 2}  # a usual sky; a fuller one has more ways to fail
_FIRST_NUMBER = 30  # past BDS-2, which is trusted less than its constellation


def require_attainable(settings: Settings, data: SupportData, letters: str) -> None:
    """Refuses a budget that unmonitored faults would use up in a usual sky of these constellations."""
    unmonitored, allowed = _unmonitored(settings, data, letters)
    if unmonitored < allowed:
        return
    cures = [f"ask for --risk {enough:g} or more"] if (enough := _next_attainable(settings, data, letters)) else []
    if len(letters) == 1:
        cause = "a fault of the whole constellation, which only a second one could show"
        cures.append("add one to --constellations")
    elif settings.full_sky:
        cause = "faults in several constellations at once"
        cures += ["use fewer --constellations"] * (len(letters) > 2)
    else:
        cause = "faults that leave too few satellites"
        cures.append("try --ranging uncombined")
    raise ConfigError(
        f"the support data {data.name!r} cannot meet a risk of {settings.budget.phmi:g} with {','.join(letters)}: "
        f"what cannot be monitored ({cause}) has the probability {unmonitored:.2g} over the exposure time, "
        f"and may have {allowed:.2g}; {', or '.join([*cures, 'give other support data with --isd'])}"
    )


def _unmonitored(settings: Settings, data: SupportData, letters: str) -> tuple[float, float]:
    """Its probability, and the probability at which levels end."""
    counts = {letter: _IN_VIEW_OF_REGIONAL.get(letter, _IN_VIEW) for letter in letters}
    priors = tuple(data.of(f"{c}{_FIRST_NUMBER + n}").prior(c) for c, count in counts.items() for n in range(count))
    model, budget = FaultModel(priors, (), replace(settings, max_fault_modes=MAX_FAULT_MODES)), settings.budget
    everything = (1 << len(priors)) - 1
    if not model.full_sky:
        modes = model.modes()
        return model.p_unlisted + float(modes["prior_exposure"][modes["removed"] == everything].sum()), budget.phmi
    ledger = Ledger(History(), range(len(priors)), priors, 0.0, budget)
    for candidate in Candidates(priors, budget):
        if candidate.removed == everything:
            ledger.enter(candidate)
    return ledger.total, budget.p_thres


def _next_attainable(settings: Settings, data: SupportData, letters: str) -> float | None:
    """The next power of ten that would do."""
    for power in range(math.floor(math.log10(settings.budget.phmi) + 1e-9) + 1, round(math.log10(MOST_RISK)) + 1):
        risk = float(f"1e{power}")
        unmonitored, allowed = _unmonitored(replace(settings, budget=settings.budget.with_risk(risk)), data, letters)
        if unmonitored < allowed:
            return risk
    return None
