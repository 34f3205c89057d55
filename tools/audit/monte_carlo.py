"""Random measurements through the real detector and exclusion, at budgets loose enough to count events."""

import math
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from rtraim.integrity.engine import Engine
from rtraim.integrity.fault_modes import constellation_masks
from rtraim.integrity.records import RESIDUAL_M, VAR_ACC_M2, VAR_INT_M2, Floats
from rtraim.integrity.settings import Settings
from tools.skies import Sky

RISK = 1e-3  # for each of: horizontal integrity, vertical integrity, and false alerts on either
_P_SAT, _P_WEAKER_CONSTELLATION = 2e-3, 5e-3
_SIZES_IN_SIGMAS = (2, 3, 4, 5, 6, 8, 12)


@dataclass(frozen=True)
class Outcome:
    """Each is a probability over its budget, but for the last."""

    false_alerts: float
    missed_detection: float  # misleading, with nothing excluded
    wrong_exclusion: float  # misleading, after an exclusion
    exclusions: int


def double_faults(engine: Engine, sky: Sky, random: np.random.Generator, trials: int) -> Counter[str]:
    """At the real budgets, which allow some of these to mislead. Every other pair is of the first constellation."""
    rows, outcomes = sky.rows.copy(), Counter[str]()
    first = next(iter(constellation_masks(sky.priors).values())).bit_count()
    for trial in range(trials):
        rows[:, RESIDUAL_M] = np.sqrt(rows[:, VAR_ACC_M2]) * random.standard_normal(len(rows))
        pair = random.choice(first if trial % 2 else len(rows), 2, replace=False)
        rows[pair, RESIDUAL_M] += random.choice((25, 50, 100, 300)) * random.uniform(-1, 1, 2)
        decision = engine.decide(sky._replace(rows=rows), None, 0.0)
        assert decision is not None
        found = decision
        bounded = math.hypot(*found.fit[:2]) <= found.hpl_m and abs(found.fit.up_m) <= found.vpl_m
        outcomes["alert" if not decision.consistent else "within the levels" if bounded else "misleading"] += 1
    return outcomes


def run_monte_carlo(
    settings: Settings, sky: Sky, random: np.random.Generator, trials: int, level_scale: float = 1.0
) -> Outcome:
    """Each single fault counts at the size that does most harm. `level_scale` lowers the levels on purpose."""
    risks = dict.fromkeys(("phmi_vert", "phmi_hor", "pfa_vert", "pfa_hor"), RISK)
    budget = replace(settings.budget, **risks, p_thres=RISK, n_es_int=1, n_es_cont=1, t_exp_h=0, p_exc_thres=1)
    engine = Engine(replace(settings, budget=budget))
    weaker = sky.priors[-1].constellation
    priors = tuple(
        prior._replace(p_sat=_P_SAT, p_const=_P_WEAKER_CONSTELLATION * (prior.constellation == weaker))
        for prior in sky.priors
    )
    sky, rows, count = sky._replace(priors=priors), sky.rows.copy(), len(priors)

    def rates(variance_column: int, fault_m: Floats, repeats: int) -> Floats:
        """Of detection, of misleading without and with an exclusion, and of exclusion."""
        events = np.zeros(4)
        for noise_m in np.sqrt(rows[:, variance_column]) * random.standard_normal((repeats, count)):
            rows[:, RESIDUAL_M] = noise_m + fault_m  # the true position is the origin
            decision = engine.decide(sky._replace(rows=rows), None, 0.0)
            assert decision is not None
            found, excluded = decision, decision.excluded != 0
            horizontal = math.hypot(*found.fit[:2]) > level_scale * found.hpl_m
            misleading = decision.consistent and (horizontal or abs(found.fit.up_m) > level_scale * found.vpl_m)
            events += (
                excluded or not decision.consistent,
                misleading and not excluded,
                misleading and excluded,
                excluded,
            )
        return events / repeats

    sigma_m, no_fault_m = np.sqrt(rows[:, VAR_INT_M2]), np.zeros(count)
    in_weaker = np.array([constellation_masks(priors)[weaker] >> index & 1 for index in range(count)])
    faults = [(_P_SAT, shape) for shape in np.eye(count)]
    faults.append((_P_WEAKER_CONSTELLATION, in_weaker * (rows[:, 0] + rows[:, 2])))  # as if the user had moved
    misleading, exclusions = rates(VAR_INT_M2, no_fault_m, 50 * trials)[1:3], 0
    for prior, shape in faults:
        by_size = np.array([rates(VAR_INT_M2, size * sigma_m * shape, trials) for size in _SIZES_IN_SIGMAS])
        misleading += prior * by_size[by_size[:, 1:3].sum(axis=1).argmax(), 1:3]
        exclusions += round(trials * by_size[:, 3].sum())
    false_alerts = rates(VAR_ACC_M2, no_fault_m, 50 * trials)[0]
    return Outcome(false_alerts / (2 * RISK), misleading[0] / (2 * RISK), misleading[1] / (2 * RISK), exclusions)
