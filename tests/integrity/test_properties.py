"""Seeded properties of the engine, on both kernels."""

import math
from dataclasses import astuple, replace

import numpy as np
import pytest

from rtraim import Config, ConfigError
from rtraim.integrity.engine import Engine
from rtraim.integrity.fault_modes import list_fault_modes
from rtraim.integrity.kernel import select_kernel
from rtraim.integrity.records import RESIDUAL_M, SATELLITE, VAR_INT_M2, Prior
from rtraim.integrity.settings import Estimator, Exclusion, HplMethod, ModeOrder
from rtraim.monitor.settings import engine_settings
from tools.compare_kernels import compare, compare_decisions, random_settings
from tools.skies import nominal_sky, whole_sky, wild_sky, with_noise

AIRBORNE = Config(environment="airborne")
RNP = engine_settings(AIRBORNE)


def skies(count):
    random = np.random.default_rng(5)
    return [(sky.rows, sky.priors) for sky in (nominal_sky(random, AIRBORNE) for _ in range(count))]


def test_the_kernels_agree(c_kernel):
    outcomes = compare(skies=1000, seed=2)
    assert not outcomes["disagree"]
    assert (
        min(outcomes[key] for key in ("agree", "agree, with a nearly singular subset", "agree that there is no level"))
        > 50
    )


def test_the_kernels_decide_alike(c_kernel):
    outcomes = compare_decisions(runs=30, seed=1)
    assert not outcomes["disagree"]
    assert min(outcomes[f"agree on {what}"] for what in ("all in view", "an exclusion", "an alert")) > 10


@pytest.mark.parametrize("method", HplMethod)
def test_a_quarter_turn_of_the_sky_changes_nothing(method, kernel):
    engine = Engine(replace(RNP, hpl=method, exclusion=Exclusion.NONE), kernel)
    for rows, priors in skies(10):
        turned = rows.copy()
        turned[:, 0], turned[:, 1] = rows[:, 1], -rows[:, 0]
        assert astuple(engine.levels(turned, priors)) == pytest.approx(astuple(engine.levels(rows, priors)), abs=0.0015)


def test_the_order_of_satellites_does_not_matter_to_a_list_without_ties(kernel):
    engine, random = (
        Engine(replace(RNP, full_sky=True, budget=replace(RNP.budget, p_thres=4.8e-8)), kernel),
        np.random.default_rng(1),
    )
    for _ in range(5):
        sky = whole_sky(random, 30)  # two rare constellations fill P_THRES, so no weak mode is left out by choice
        sky = sky._replace(priors=tuple(p._replace(p_const=1e-8) if p.constellation == "C" else p for p in sky.priors))
        order = np.lexsort((random.random(30), ["GERCJ".index(prior.constellation) for prior in sky.priors]))
        moved = np.vstack([sky.rows[sky.rows[:, SATELLITE] == old] for old in (*order, -1)])
        moved[:-3, SATELLITE] = np.argsort(order)[moved[:-3, SATELLITE].astype(int)]
        before = engine.evaluate(sky.rows, engine.fault_model(sky.priors))
        after = engine.evaluate(moved, engine.fault_model(tuple(sky.priors[old] for old in order)))
        assert math.isfinite(before.hpl_m)
        assert after[1:4] == pytest.approx(before[1:4], abs=0.0011)


def test_no_input_gives_nan_and_none_is_changed(kernel):
    for seed in range(250):
        random = np.random.default_rng(seed)
        (rows, _, priors, _), engine = wild_sky(random), Engine(random_settings(random), kernel)
        if seed % 2:
            rows[random.integers(len(rows)), random.integers(SATELLITE)] = random.choice([np.nan, np.inf, -1, 0, 1e300])
        before, model = rows.copy(), engine.fault_model(priors)
        modes_before = model.modes().copy()
        found = engine.evaluate(rows, model)
        assert found is None or not np.isnan([*found.fit[:8], *found.fit.residuals_m, *found[1:6]]).any()
        assert np.array_equal(rows, before, equal_nan=True) and np.array_equal(model.modes(), modes_before)


@pytest.mark.parametrize("column", [0, VAR_INT_M2, RESIDUAL_M])
def test_a_nan_gives_no_solution(column, kernel):
    ((rows, priors),) = skies(1)
    rows[3, column] = np.nan
    assert astuple(Engine(RNP, kernel).levels(rows, priors)) == (math.inf,) * 4


def test_floors_only_hide_what_is_below_them(c_kernel):
    """This is what the screen in the C kernel must not get wrong."""
    hidden = 0
    for seed in range(400):
        random = np.random.default_rng(seed)
        rows, _, priors, _ = wild_sky(random) if seed % 2 else nominal_sky(random, AIRBORNE)
        engine = Engine(replace(random_settings(random), exclusion=Exclusion.SATELLITES), c_kernel)
        exact = engine.worst_levels(rows[None], priors)
        floors = np.round(np.minimum(exact, 1e5) * random.choice([0.9, 1.01, 1.5, 4], 4), 3)
        assert engine.worst_levels(rows[None], priors, floors) == pytest.approx(
            np.maximum(exact, floors), abs=0.0011
        ), seed
        hidden += (floors > exact).all()
    assert hidden > 30


@pytest.mark.parametrize("iterations", [1, 2, 5])
def test_a_capped_solver_errs_upward_and_says_so(iterations, kernel):
    free, capped = Engine(RNP, kernel), Engine(replace(RNP, max_solver_iterations=iterations), kernel)
    for rows, priors in skies(8):
        exact, rough = (engine.evaluate(rows, engine.fault_model(priors)) for engine in (free, capped))
        assert exact.hpl_m <= rough.hpl_m < math.inf and exact.vpl_m <= rough.vpl_m
        assert not exact.solver_capped
        assert rough.solver_capped or rough[1:3] == exact[1:3]


def test_when_needed_keeps_least_squares_within_limits_and_else_does_better(kernel):
    def levels(estimator, hal_m):
        settings = replace(RNP, estimator=estimator, exclusion=Exclusion.NONE, limits=replace(RNP.limits, hal_m=hal_m))
        return np.array([Engine(settings, kernel).levels(*sky).hpl_m for sky in skies(6)])

    plain_m = levels(Estimator.LEAST_SQUARES, 185)
    assert (levels(Estimator.WHEN_NEEDED, 185) == plain_m).all()
    searched_m = levels(Estimator.WHEN_NEEDED, 1)
    assert (searched_m <= plain_m).all() and (searched_m < plain_m - 0.5).any()


@pytest.mark.parametrize("order", ModeOrder)
@pytest.mark.parametrize("cap", [5, 40, 4096])
def test_listed_and_unlisted_faults_add_up(order, cap):
    priors = tuple(Prior(name, 1e-5, 1, 1e-4, 2) for name in "AAAAABBBBBCCCCDDDDEEE")  # any number of constellations
    listed = list_fault_modes(priors, replace(RNP, mode_order=order, max_fault_modes=cap))
    any_fault = 1 - (1 - 2e-5) ** 21 * (1 - 1.5e-4) ** 5
    assert listed.modes["prior_exposure"].sum() + listed.p_unlisted == pytest.approx(any_fault, abs=1e-14)
    assert len(set(listed.modes["removed"])) == len(listed.modes) <= cap
    assert listed.shed == (cap < 4096)
    assert listed.shed or listed.p_unlisted <= RNP.budget.p_thres


def test_the_environment_chooses_the_kernel(monkeypatch):
    monkeypatch.setenv("RTRAIM_KERNEL", "NumPy")
    assert select_kernel().name == "numpy"
    monkeypatch.setenv("RTRAIM_KERNEL", "rust")
    with pytest.raises(ConfigError, match="RTRAIM_KERNEL"):
        select_kernel()


def test_the_pair_left_unmonitored_is_the_weakest_by_geometry_whatever_the_residuals(kernel):
    engine, random = Engine(engine_settings(Config()), kernel), np.random.default_rng(3)
    for _ in range(6):
        sky = whole_sky(random, 20, "GE")
        gps = [1 << index for index, prior in enumerate(sky.priors) if prior.constellation == "G"]
        galileo = (1 << 20) - 1 - sum(gps)
        weakest = galileo | max(gps, key=lambda one: sum(engine.fit(sky, galileo | one)[3:5]))
        model = engine.fault_model(sky.priors)
        assert weakest not in engine.modes(sky.rows, model)["removed"]
        quiet, noisy = (engine.evaluate(rows, model) for rows in (sky.rows, with_noise(random, sky, 50).rows))
        assert (quiet.hpl_m, quiet.fault_modes) == (noisy.hpl_m, noisy.fault_modes)
        assert quiet.fault_modes == len(engine.modes(sky.rows, model))


@pytest.mark.parametrize("full_sky", [False, True])
def test_a_constellation_takes_the_shortest_fault_duration_of_any_satellite(kernel, full_sky):
    sky = whole_sky(np.random.default_rng(1), 24)
    engine = Engine(replace(engine_settings(Config()), full_sky=full_sky), kernel)
    gps = [index for index, prior in enumerate(sky.priors) if prior.constellation == "G"]

    def decided(changed, **values):
        priors = tuple(prior._replace(**values) if n in changed else prior for n, prior in enumerate(sky.priors))
        found = engine.decide(sky._replace(priors=priors), None, 0.0)
        return found.fault_modes, found.p_not_monitored, found.hpl_m

    assert decided(gps[:1], p_const=9e-9, mfd_const_h=0.25) == decided(gps, mfd_const_h=0.25) != decided([])


def test_the_kernels_test_alike_where_discs_choose_the_full_sky_list(c_kernel):
    random, settings = np.random.default_rng(3), replace(engine_settings(Config(hpl="disc")), full_sky=False)
    engines = Engine(settings, c_kernel), Engine(settings, select_kernel("numpy"))
    for _ in range(5):
        sky = with_noise(random, whole_sky(random, 34), 2)
        assert engines[0].fault_model(sky.priors).full_sky
        one, other = (engine.decide(sky, None, 0.0).test_ratio for engine in engines)
        assert one == pytest.approx(other, abs=1e-4)
