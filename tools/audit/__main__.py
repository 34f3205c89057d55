"""The risk audit. It prints each figure over its budget, and fails if one is above 1."""

import argparse
import math
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rtraim.integrity.engine import Engine
from rtraim.integrity.settings import HplMethod
from rtraim.monitor.settings import Config, engine_settings
from rtraim.planning.coverage import Survey
from rtraim.planning.geometry import sky_model
from tools.audit.exact import HORIZONTAL, VERTICAL, OptionAudit
from tools.audit.monte_carlo import double_faults, run_monte_carlo
from tools.skies import NOMINAL, Sky, in_view, nominal_sky

RNP = Config(environment="airborne")
LPV = Config(environment="airborne", operation="lpv200", isd="paper-vertical", exclusion="none")
CASES = {
    **{f"RNP, {method}": replace(RNP, hpl=method) for method in HplMethod if method is not HplMethod.DISC},
    "RNP, exposure bound": replace(RNP, exposure_bound=True),
    "RNP, optimised": replace(RNP, estimator="optimised"),
    "RNP, when-needed at HAL 15 m": replace(RNP, estimator="when-needed", hal_m=15),
    "RNP, 40 fault modes": replace(RNP, max_fault_modes=40),
    "RNP, 2 solver iterations": replace(RNP, max_solver_iterations=2),
    "LPV-200, direct": LPV,
    "LPV-200, polygon": replace(LPV, hpl="polygon"),
    "LPV-200, by probability, optimised": replace(LPV, mode_order="probability", estimator="optimised"),
}


def audit_options(engine: Engine, sky: Sky, options: list[int]) -> Iterator[tuple[float, float]]:
    """Horizontal and vertical risk over budget, for each of the options that has levels."""
    for excluded in options:
        audit = OptionAudit(engine, sky, excluded)
        if math.isfinite(audit.claim.hpl_m + audit.claim.vpl_m):
            yield (
                audit.risk_over_budget(HORIZONTAL, audit.claim.hpl_m),
                audit.risk_over_budget(VERTICAL, audit.claim.vpl_m),
            )


def integrate(skies: int, seed: int) -> float:
    print("| setting | options audited | horizontal | vertical |\n|---|---|---|---|")
    worst = 0.0
    for name, config in CASES.items():
        random, engine = np.random.default_rng(seed), Engine(engine_settings(config))
        ratios: list[tuple[float, float]] = []
        for sky in (nominal_sky(random, config) for _ in range(skies)):
            options = engine.fault_model(sky.priors).options
            ratios += audit_options(engine, sky, sorted({0, options[random.integers(len(options))], options[-1]}))
        horizontal, vertical = np.max(ratios, axis=0)
        worst = max(worst, horizontal, vertical)
        print(f"| {name} | {len(ratios)} | {horizontal:.3f} | {vertical:.3f} |", flush=True)
    return worst


def gained_geometries() -> float:
    """Those of the paper's Table 2 that least squares loses at HAL 185 m and the searched estimator wins."""
    plain = replace(RNP, exclusion="satellites")
    searched, survey, gained = replace(plain, estimator="when-needed"), Survey(), 0
    ratios: list[tuple[float, float]] = []
    models = [sky_model(config, NOMINAL.satellites, True) for config in (plain, searched)]
    for place in survey.places:
        los_enu = survey.lines_of_sight_enu(NOMINAL, place[None], range(survey.epochs))[0]
        lost = los_enu[models[0].levels(los_enu, np.tile((185, 1e6, 1e6, 1e6), (len(los_enu), 1)))[:, 0] > 185]
        for sky in (in_view(searched, won) for won in lost if models[1].levels(won[None])[0, 0] <= 185):
            model, engine = models[0].engine.fault_model(sky.priors), models[0].engine
            found = {mask: engine.evaluate(sky.rows, model, mask) for mask in model.options}
            moved = [mask for mask, evaluation in found.items() if evaluation and evaluation.hpl_m > 185]
            ratios += audit_options(models[1].engine, sky, moved)
            gained += 1
    print(f"\n{gained} gained geometries, {len(ratios)} options searched: {np.max(ratios, axis=0).round(3)}")
    return float(np.max(ratios))


def simulate(trials: int, seed: int) -> float:
    print("\n| setting | false alerts | missed detection | wrong exclusion | exclusions seen |\n|---|---|---|---|---|")
    worst = 0.0
    for name in ("RNP, direct", "RNP, polygon", "RNP, optimised"):
        random = np.random.default_rng(seed)
        found = run_monte_carlo(engine_settings(CASES[name]), nominal_sky(random, RNP), random, trials)
        worst = max(worst, found.false_alerts, found.missed_detection + found.wrong_exclusion)
        figures = f"{found.false_alerts:.3f} | {found.missed_detection:.3f} | {found.wrong_exclusion:.3f}"
        print(f"| {name} | {figures} | {found.exclusions} |", flush=True)
    return worst


def count_double_faults(skies: int, trials: int, seed: int) -> None:
    random, engine = np.random.default_rng(seed), Engine(engine_settings(RNP))
    outcomes = (double_faults(engine, nominal_sky(random, RNP), random, trials) for _ in range(skies))
    print("\ntwo faults at once:", dict(sum(outcomes, Counter[str]())))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--skies", type=int, default=10, help="for each setting")
    parser.add_argument("--trials", type=int, default=1000, help="for each fault and size")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    worst = max(
        integrate(arguments.skies, arguments.seed), gained_geometries(), simulate(arguments.trials, arguments.seed)
    )
    count_double_faults(10 * arguments.skies, arguments.trials, arguments.seed)
    sys.exit(0 if worst <= 1 else f"over budget: {worst:.3f}")


if __name__ == "__main__":
    main()
