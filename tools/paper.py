"""Redoes the results of Blanch and Walter, "Approaches to Improve Advanced RAIM Protection Levels".

Prints Table 2 and the vertical scenario's coverage, and draws their figures. It takes about six minutes.
"""

import argparse
from concurrent.futures import Executor
from dataclasses import replace
from itertools import product, repeat
from pathlib import Path

import numpy as np
from scipy.special import ndtri

from rtraim.gnss.almanac import Almanac, nominal_orbits
from rtraim.integrity.full_sky import satellite_exposure
from rtraim.integrity.records import Floats, within_limits
from rtraim.integrity.support_data import support_data_from_tables
from rtraim.monitor.settings import Config, engine_settings, error_model, support_data
from rtraim.planning.coverage import Coverage, Survey, survey_coverage
from rtraim.planning.executors import open_executor
from rtraim.planning.figures import BLUE, image_bytes, new_figure, tidy
from rtraim.planning.geometry import sky_model
from rtraim.planning.levels import as_published
from rtraim.planning.plots import draw_coverage
from tools.skies import NOMINAL

HORIZONTAL = Config(environment="airborne", exclusion="satellites")
VERTICAL = Config(environment="airborne", operation="lpv200", isd="paper-vertical", exclusion="none")
# Stanford's code has these two where rtraim's lpv200 is stricter (docs/support-data.md).
_STANFORDS = support_data_from_tables(
    "stanford", {"base": "paper-vertical", "budget": {"pfa_hor": 9e-7, "p_emt": 1e-5}}
)
_TABLE_2 = {  # least squares, then optimised; each at 556 m and 185 m
    "baseline": (97.94, 86.11, 99.08, 91.89),
    "racelis": (97.94, 86.03, 99.08, 91.89),
    "direct": (97.94, 86.11, 99.08, 92.77),
}


def table_2(survey: Survey, executor: Executor) -> None:
    columns = list(product(("least-squares", "optimised", "when-needed"), (556, 185)))
    print("| HPL | " + " | ".join(f"{estimator} {hal_m} m" for estimator, hal_m in columns) + " |")
    print("|---" * (1 + len(columns)) + "|")
    for method, papers in _TABLE_2.items():
        cells = []
        for index, (estimator, hal_m) in enumerate(columns):
            config = replace(HORIZONTAL, hpl=method, estimator=estimator, hal_m=hal_m)
            ours = survey_coverage(config, NOMINAL, survey, executor).percent
            cells.append(f"{ours:.2f}" + (f" ({papers[index]})" if index < len(papers) else ""))
        print(f"| {method} | {' | '.join(cells)} |", flush=True)


def with_discs(survey: Survey, executor: Executor) -> None:
    print("\n| disc | 556 m | 185 m |\n|---|---|---|")
    for estimator, rule in (("least-squares", "each"), ("when-needed", "each"), ("when-needed", "weighted")):
        config = replace(HORIZONTAL, hpl="disc", estimator=estimator, continuity=rule)
        found = (survey_coverage(replace(config, hal_m=hal_m), NOMINAL, survey, executor) for hal_m in (556, 185))
        print(f"| {estimator}, {rule} | " + " | ".join(f"{one.percent:.2f}" for one in found) + " |", flush=True)
    print(f"| any monitor | {ceiling(survey, 556):.2f} | {ceiling(survey, 185):.2f} |")


def ceiling(survey: Survey, hal_m: float) -> float:
    """The coverage that no monitor can pass: each GPS satellite's fault must be told from one of all Galileo."""
    budget, data = engine_settings(HORIZONTAL).budget, support_data(HORIZONTAL)
    gps, galileo = data.of("G"), data.of("E")
    missed = budget.phmi_hor / budget.n_es_int / galileo.p_const
    refused = budget.phmi_hor / budget.n_es_int / gps.p_sat
    refused += budget.pfa_hor / budget.n_es_cont / satellite_exposure(gps.prior("G"), budget)
    largest_sigma_m, availability = 2 * hal_m / -(ndtri(missed) + ndtri(refused)), []
    model, almanac = error_model(HORIZONTAL), Almanac(nominal_orbits("G"))
    for place in survey.places:
        los_enu = survey.lines_of_sight_enu(almanac, place[None], range(survey.epochs))[0]
        in_view = los_enu[..., 2] >= np.sin(np.radians(HORIZONTAL.mask_deg))
        weights = in_view / (gps.sigma_ura_m**2 + model.typical_variance_m2(np.abs(los_enu[..., 2])))
        design = np.concatenate([los_enu, np.ones((*in_view.shape, 1))], axis=-1)
        each = weights[..., None, None] * design[..., :, None] * design[..., None, :]
        without_one = each.sum(axis=1, keepdims=True) - each + 1e-12 * np.eye(4)
        major_m2 = np.linalg.eigvalsh(np.linalg.inv(without_one)[..., :2, :2])[..., -1]
        availability.append((major_m2.max(axis=1) <= largest_sigma_m**2).mean())
    unknown_m = np.full(len(availability), np.nan)
    return Coverage(survey, np.array(availability), unknown_m, unknown_m).percent


def _levels_at(config: Config, survey: Survey, place: Floats) -> Floats:
    los_enu = survey.lines_of_sight_enu(NOMINAL, place[None], range(survey.epochs))[0]
    return sky_model(config, NOMINAL.satellites, True).levels(los_enu)


def all_levels(config: Config, survey: Survey, executor: Executor) -> Floats:
    """[place, epoch, figure]."""
    return np.array(list(executor.map(_levels_at, repeat(config), repeat(survey), survey.places, chunksize=18)))


def histograms(survey: Survey, executor: Executor, folder: Path) -> None:
    detection = as_published(replace(HORIZONTAL, exclusion="none"))
    ratios = (("direct", "baseline"), ("direct-simple", "racelis"), ("polygon", "direct"))
    methods = dict.fromkeys(method for pair in ratios for method in pair)
    hpl_m = {method: all_levels(replace(detection, hpl=method), survey, executor)[..., 0].ravel() for method in methods}
    figure = new_figure(10, 3)
    print("\n| HPL ratio | least | median | most |\n|---|---|---|---|")
    for axes, (upper, lower) in zip(figure.subplots(1, 3), ratios, strict=True):
        finite = np.isfinite(hpl_m[upper])
        ratio = hpl_m[upper][finite] / hpl_m[lower][finite]
        axes.hist(ratio, bins=60, color=BLUE)
        axes.set_xlabel(f"{upper} HPL / {lower} HPL")
        tidy(axes, "geometries")
        print(f"| {upper} / {lower} | " + " | ".join(f"{v:.3f}" for v in np.percentile(ratio, (0, 50, 100))) + " |")
    (folder / "hpl-ratios.png").write_bytes(image_bytes(figure))


def optimised_as_stanford_does(config: Config, survey: Survey, executor: Executor) -> tuple[Coverage, Coverage]:
    """Least squares, and with the optimised estimator tried where that misses a limit and kept if a level falls."""
    plain, optimised = (
        all_levels(replace(config, estimator=name), survey, executor) for name in ("least-squares", "optimised")
    )
    settings = engine_settings(config)
    tried = ~within_limits(plain, settings.limits) & (plain[..., 3] < settings.budget.sigma_acc_max_up_m)
    chosen = np.where((tried & (optimised[..., :2] < plain[..., :2]).any(axis=-1))[..., None], optimised, plain)

    def coverage(levels: Floats) -> Coverage:
        highest_m = np.quantile(levels[..., :2], 0.999, axis=1, method="inverted_cdf")
        return Coverage(survey, within_limits(levels, settings.limits).mean(axis=1), *highest_m.T)

    return coverage(plain), coverage(chosen)


def vertical_scenario(survey: Survey, executor: Executor, folder: Path) -> None:
    print(
        "\n| constants | mode order | least squares | optimised, as Stanford does | when-needed |\n" + "|---" * 5 + "|"
    )
    for (name, isd), order in product((("Stanford's", _STANFORDS), ("lpv200", VERTICAL.isd)), ("probability", "size")):
        configs = [
            replace(VERTICAL, isd=isd, mode_order=order, hpl="baseline", exposure_bound=on) for on in (False, True)
        ]
        results = [
            (
                *optimised_as_stanford_does(config, survey, executor),
                survey_coverage(replace(config, estimator="when-needed"), NOMINAL, survey, executor),
            )
            for config in configs
        ]
        cells = (f"{off.percent:.2f} → {on.percent:.2f}" for off, on in zip(*results, strict=True))
        print(f"| {name} | {order} | {' | '.join(cells)} |", flush=True)
        if isd is _STANFORDS and order == "probability":
            figure = new_figure(13, 6.2)
            halves = zip(figure.subfigures(1, 2, squeeze=False)[0], results, ("Without", "With"), strict=True)
            for half, result, word in halves:
                half.suptitle(f"{word} the exposure refinement", fontweight="bold")
                draw_coverage(half, result[1], engine_settings(VERTICAL).limits)
            (folder / "vertical-maps.png").write_bytes(image_bytes(figure))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the pictures go")
    parser.add_argument("--grid-deg", type=float, default=10)
    parser.add_argument("--step-s", type=float, default=300)
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    survey = Survey(arguments.grid_deg, step_s=arguments.step_s)
    with open_executor() as executor:
        table_2(survey, executor)
        with_discs(survey, executor)
        histograms(survey, executor, arguments.folder)
        vertical_scenario(survey, executor, arguments.folder)


if __name__ == "__main__":
    main()
