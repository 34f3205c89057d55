"""Random measurements through the real detector and exclusion, at budgets loose enough to count events."""

import math
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from rtraim.integrity.engine import Engine
from rtraim.integrity.records import RESIDUAL_M, SATELLITE, VAR_ACC_M2, VAR_INT_M2, Decision, Floats, Sky
from rtraim.integrity.settings import Exclusion, HplMethod, Limits, Settings
from tools.audit.subsets import rows_of

RISK = 1e-3  # for each of: horizontal integrity, vertical integrity, and false alerts on either
_P_SAT, _P_WEAKER_CONSTELLATION = 2e-3, 5e-3
_SIZES_IN_SIGMAS = (2, 3, 4, 5, 6, 8, 12)
_FAULT_FREE_REPEATS = 50
_TIGHT_HAL = 1.2  # over the usual level after an exclusion, so that discs often pass it while the tests are quiet
_FAR_M = 1000.0


@dataclass(frozen=True)
class Outcome:
    """The first four are probabilities over their budgets."""

    false_alerts: float
    missed_detection: float  # misleading, with nothing excluded
    wrong_exclusion: float  # misleading, after an exclusion
    receivers_fix: float  # misleading, for a fix that lies where the levels serve it worst
    exclusions: int
    for_the_limit: int  # those of them that no test called for, but only a level above the HAL

    @property
    def worst(self) -> float:
        return max(self.false_alerts, self.missed_detection + self.wrong_exclusion, self.receivers_fix)


def double_faults(engine: Engine, sky: Sky, random: np.random.Generator, trials: int) -> Counter[str]:
    """At the real budgets, which allow some of these to mislead. Every other pair is of the first constellation."""
    sigma_m, outcomes = np.sqrt(sky.rows[:, VAR_ACC_M2]), Counter[str]()
    first = sum(prior.constellation == sky.priors[0].constellation for prior in sky.priors)
    for trial in range(trials):
        errors_m = sigma_m * random.standard_normal(len(sigma_m))
        pair = random.choice(first if trial % 2 else len(sky.priors), 2, replace=False)
        faults_m = random.choice((25, 50, 100, 300)) * random.uniform(-1, 1, 2)
        found = _decide(engine, sky, errors_m + (sky.rows[:, SATELLITE, None] == pair) @ faults_m)
        outcomes["alert" if not found.consistent else "misleading" if _misleads(found) else "within the levels"] += 1
    return outcomes


def run_monte_carlo(
    settings: Settings, sky: Sky, random: np.random.Generator, trials: int, level_scale: float = 1.0
) -> Outcome:
    """Each single fault counts at the size that does most harm. `level_scale` lowers the levels on purpose."""
    weaker = sky.priors[-1].constellation
    priors = tuple(
        prior._replace(p_sat=_P_SAT, p_const=_P_WEAKER_CONSTELLATION * (prior.constellation == weaker))
        for prior in sky.priors
    )
    sky = sky._replace(priors=priors)
    engine = _loosened(settings, sky)
    detector = Engine(replace(engine.settings, exclusion=Exclusion.NONE, limits=Limits()))
    sigma_m = np.sqrt(sky.rows[:, VAR_INT_M2])

    def rates(fault_m: Floats, repeats: int) -> Floats:
        """Of the last five fields of an outcome."""
        events = np.zeros(5)
        for errors_m in fault_m + sigma_m * random.standard_normal((repeats, len(sigma_m))):
            found = _decide(engine, sky, errors_m)
            if found.consistent:
                own, excluded = _misleads(found, level_scale), found.excluded != 0
                unasked = excluded and _decide(detector, sky, errors_m).consistent
                events += (
                    own and not excluded,
                    own and excluded,
                    _misleads_far_off(found, level_scale),
                    excluded,
                    unasked,
                )
        return events / repeats

    misleading, counts = rates(np.zeros(len(sigma_m)), _FAULT_FREE_REPEATS * trials)[:3], np.zeros(2)
    for prior, shape_m in _single_faults(sky, random):
        by_size = np.array([rates(size * shape_m, trials) for size in _SIZES_IN_SIGMAS])
        misleading += prior * np.append(by_size[by_size[:, :2].sum(axis=1).argmax(), :2], by_size[:, 2].max())
        counts += trials * by_size[:, 3:].sum(axis=0)
    false_alerts = _false_alerts(detector, sky, random, _FAULT_FREE_REPEATS * trials)
    missed, wrong, receivers = (misleading / (2 * RISK)).tolist()
    return Outcome(false_alerts / (2 * RISK), missed, wrong, receivers, round(counts[0]), round(counts[1]))


def _loosened(settings: Settings, sky: Sky) -> Engine:
    risks = dict.fromkeys(("phmi_vert", "phmi_hor", "pfa_vert", "pfa_hor"), RISK)
    budget = replace(settings.budget, **risks, p_thres=RISK, n_es_int=1, n_es_cont=1, t_exp_h=0, p_exc_thres=1)
    engine = Engine(replace(settings, budget=budget))
    if settings.hpl is not HplMethod.DISC:
        return engine
    model = engine.fault_model(sky.priors, sky.groups)
    levels_m = [found.hpl_m for option in model.options if (found := engine.evaluate(sky.rows, model, option))]
    return Engine(replace(engine.settings, limits=Limits(hal_m=_TIGHT_HAL * float(np.median(levels_m)))))


def _single_faults(sky: Sky, random: np.random.Generator) -> list[tuple[float, Floats]]:
    """With their priors, at one sigma. A satellite with two rows is faulty on both, in a random proportion."""
    rows, sigma_m = sky.rows, np.sqrt(sky.rows[:, VAR_INT_M2])
    sizes_m = sigma_m * np.where(rows[:, :3].any(axis=1), 1.0, random.uniform(-1, 1, len(rows)))
    faults = [(prior.p_sat, sizes_m * rows_of(rows, 1 << index)) for index, prior in enumerate(sky.priors)]
    weaker = rows_of(rows, sum(1 << index for index, prior in enumerate(sky.priors) if prior.p_const))
    return [*faults, (_P_WEAKER_CONSTELLATION, sigma_m * weaker * (rows[:, 0] + rows[:, 2]))]  # as if the user moved


def _false_alerts(detector: Engine, sky: Sky, random: np.random.Generator, repeats: int) -> float:
    """A level above the predicted one counts too, as it would be an alert at that limit."""
    predicted, alerts = detector.levels(sky.rows, sky.priors, sky.groups), 0
    for errors_m in np.sqrt(sky.rows[:, VAR_ACC_M2]) * random.standard_normal((repeats, len(sky.rows))):
        found = _decide(detector, sky, errors_m)
        alerts += not found.consistent or found.hpl_m > predicted.hpl_m or found.vpl_m > predicted.vpl_m
    return alerts / repeats


def _decide(engine: Engine, sky: Sky, errors_m: Floats) -> Decision:
    """The true position is the origin."""
    rows = sky.rows.copy()
    rows[:, RESIDUAL_M] = errors_m
    decision = engine.decide(sky._replace(rows=rows), None, 0.0)
    assert decision is not None
    return decision


def _misleads(found: Decision, level_scale: float = 1.0) -> bool:
    return math.hypot(*found.fit[:2]) > level_scale * found.hpl_m or abs(found.fit.up_m) > level_scale * found.vpl_m


def _misleads_far_off(found: Decision, level_scale: float) -> bool:
    """For a receiver's fix far beyond our own error, where none of the level is spent on the other side."""
    east_m, north_m, up_m = found.fit[:3]
    error_m = math.hypot(east_m, north_m)
    hpl_m, vpl_m = found.levels_at(_FAR_M * east_m / error_m, _FAR_M * north_m / error_m, math.copysign(_FAR_M, up_m))
    return error_m > level_scale * (hpl_m - _FAR_M) or abs(up_m) > level_scale * (vpl_m - _FAR_M)
