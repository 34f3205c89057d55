"""The risk audit. It prints each figure over its budget, and fails if one is above 1."""

import argparse
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import astuple, replace

import numpy as np

from rtraim.integrity.engine import Engine
from rtraim.integrity.settings import Limits
from rtraim.monitor.settings import Config, engine_settings
from rtraim.planning.coverage import Survey
from rtraim.planning.geometry import sky_model
from tools.audit.cases import CASES, LPV, RNP, SIMULATED, audit_options, band_sky
from tools.audit.exposure import unmonitored_over_charged
from tools.audit.monte_carlo import double_faults, run_monte_carlo
from tools.audit.option import total_shares
from tools.skies import NOMINAL, in_view, nominal_sky

_ROUNDING = 1e-6
_EPOCHS_IN_EXPOSURE = 120
_PARTS = ("levels", "gained", "rows", "exposure", "monte-carlo", "double-faults")


def integrate(skies: int, seed: int, only: str) -> float:
    print("| setting | options audited | horizontal | vertical | unmonitored | shares |\n|---|---|---|---|---|---|")
    worst = 0.0
    for name in (name for name in CASES if re.search(only, name)):
        settings, new_sky = CASES[name]
        random, engine, shares = np.random.default_rng(seed), Engine(settings), 0.0
        ratios: list[tuple[float, float, float]] = []
        for sky in (new_sky(random) for _ in range(skies)):
            options = engine.fault_model(sky.priors, sky.groups).options
            ratios += audit_options(engine, sky, sorted({0, options[random.integers(len(options))], options[-1]}))
            shares = max(shares, total_shares(engine, sky))
        figures = [*np.max(ratios, axis=0), shares]
        worst = max(worst, *figures)
        print(f"| {name} | {len(ratios)} | {_cells(figures)} |", flush=True)
    return worst


def gained_geometries(hpl: str) -> float:
    """Those of the paper's Table 2 that least squares loses at HAL 185 m and the moved position wins."""
    plain = replace(RNP, exclusion="satellites")
    searched, survey, gained = replace(plain, estimator="when-needed", hpl=hpl), Survey(), 0
    ratios: list[tuple[float, float, float]] = []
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
    print(f"| the {gained} geometries gained by {hpl} | {len(ratios)} | {_cells(np.max(ratios, axis=0))} | |")
    return float(np.max(ratios))


def check_rows(skies: int, seed: int) -> float:
    random, configs = np.random.default_rng(seed), (Config(), Config(environment="urban"), LPV)
    worst = max(band_sky(random, 6, 50, config).true_over_stated() for config in configs for _ in range(skies))
    print(f"\nuncombined rows, true error over stated: {worst:.9f}")
    return worst


def follow_exposures(skies: int, seed: int) -> float:
    print("\n| satellites that drop out | epochs with a level | unmonitored at any time |\n|---|---|---|")
    engine, worst = Engine(replace(CASES["whole sky, disc"].settings, limits=Limits())), 0.0
    for dropout in (0.0, 0.15, 0.4):
        random = np.random.default_rng(seed)
        wholes = (band_sky(random, 16, 40, Config()).sky for _ in range(skies))
        found = np.array(
            [unmonitored_over_charged(engine, sky, random, _EPOCHS_IN_EXPOSURE, dropout) for sky in wholes]
        )
        worst = max(worst, found[:, 0].max())
        print(f"| {dropout:.0%} | {found[:, 1].mean() / _EPOCHS_IN_EXPOSURE:.0%} | {found[:, 0].max():.3f} |")
    return worst


def simulate(trials: int, seed: int, only: str) -> float:
    print("\n| setting | false alerts | missed | wrong exclusion | receiver's fix | exclusions | for the limit |")
    print("|---" * 7 + "|")
    worst = 0.0
    for name in (name for name in SIMULATED if re.search(only, name)):
        random, (settings, new_sky) = np.random.default_rng(seed), CASES[name]
        found = run_monte_carlo(settings, new_sky(random), random, trials)
        worst = max(worst, found.worst)
        print(f"| {name} | {_cells(astuple(found)[:4])} | {found.exclusions} | {found.for_the_limit} |", flush=True)
    return worst


def count_double_faults(skies: int, trials: int, seed: int) -> float:
    """Nothing here is over a budget, which allows some of these to mislead."""
    for hpl in ("direct", "disc"):
        random, engine = np.random.default_rng(seed), Engine(engine_settings(replace(RNP, hpl=hpl)))
        outcomes = (double_faults(engine, nominal_sky(random, RNP), random, trials) for _ in range(skies))
        print(f"\ntwo faults at once, {hpl}:", dict(sum(outcomes, Counter[str]())), flush=True)
    return 0.0


def _cells(figures: Iterable[float]) -> str:
    return " | ".join(f"{figure:.3f}" for figure in figures)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--skies", type=int, default=10, help="for each setting")
    parser.add_argument("--trials", type=int, default=1000, help="for each fault and size")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--part", action="append", choices=_PARTS, help="repeatable; by default all")
    parser.add_argument("--only", default="", metavar="PATTERN", help="the settings to integrate and simulate")
    skies, trials, seed, parts, only = vars(parser.parse_args()).values()
    runs: tuple[Callable[[], float], ...] = (
        lambda: integrate(skies, seed, only),
        lambda: max(gained_geometries(hpl) for hpl in ("direct", "disc")),
        lambda: check_rows(10 * skies, seed),
        lambda: follow_exposures(skies, seed),
        lambda: simulate(trials, seed, only),
        lambda: count_double_faults(10 * skies, trials, seed),
    )
    worst = max(run() for part, run in zip(_PARTS, runs, strict=True) if part in (parts or _PARTS))
    sys.exit(0 if worst <= 1 + _ROUNDING else f"over budget: {worst:.3f}")


if __name__ == "__main__":
    main()
