import math
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from rtraim import Config
from rtraim.integrity.engine import Engine
from rtraim.integrity.records import RESIDUAL_M, SATELLITE, VAR_ACC_M2
from rtraim.monitor.settings import engine_settings
from rtraim.simulation.faults import parse_fault
from tests.support.logs import error_m, monitor, simulate
from tools.skies import nominal_sky, whole_sky, with_noise

CONFIG = Config(environment="airborne")


class Bench:
    def __init__(self, kernel, seed=3, **config):
        self.random = np.random.default_rng(seed)
        self.engine = Engine(engine_settings(Config(environment="airborne", **config)), kernel)
        self.sky = nominal_sky(self.random, CONFIG)
        self.rows, self.model = self.sky.rows, self.engine.fault_model(self.sky.priors)
        self.galileo = [row for row, prior in enumerate(self.sky.priors) if prior.constellation == "E"]

    def decide(self, faults_m, after=None, time_s=0):
        self.rows[:, RESIDUAL_M] = 0.5 * np.sqrt(self.rows[:, VAR_ACC_M2]) * self.random.standard_normal(len(self.rows))
        for row, fault_m in faults_m.items():
            self.rows[row, RESIDUAL_M] += fault_m
        return self.engine.decide(self.sky, after and after.memory, time_s)


def test_each_satellite_is_found(kernel):
    bench = Bench(kernel)
    clean = bench.decide({})
    assert (clean.excluded, clean.consistent) == (0, True)
    for row in range(len(bench.rows)):
        decision = bench.decide({row: 200})
        assert (decision.excluded, decision.consistent) == (1 << row, True)


def test_every_option_gets_an_equal_share(kernel):
    bench = Bench(kernel)
    assert set(bench.model.shares) == {1 / (len(bench.rows) + 2)}  # nothing, each satellite, and Galileo but not GPS
    assert bench.decide({}).hpl_m > Bench(kernel, exclusion="none").decide({}).hpl_m


@pytest.mark.parametrize(("exclusion", "mended"), [("all", True), ("satellites", False), ("none", False)])
def test_a_constellation_fault(exclusion, mended, kernel):
    bench = Bench(kernel, exclusion=exclusion)
    decision = bench.decide({row: 60 * row * (-1) ** row for row in bench.galileo})
    assert decision.consistent == mended
    assert decision.excluded == mended * sum(1 << row for row in bench.galileo)


def test_a_bias_common_to_a_constellation_is_harmless(kernel):
    bench = Bench(kernel)
    decision = bench.decide(dict.fromkeys(bench.galileo, 1e4))
    assert decision.excluded == 0 and math.hypot(*decision.fit[:3]) < 10


def test_a_hold_restricts_the_choice_and_keeps_the_share(kernel):
    bench = Bench(kernel)
    fresh = bench.decide({2: 200})
    held = bench.decide({}, fresh, 59)
    assert (held.excluded, held.hpl_m) == (1 << 2, fresh.hpl_m)
    assert not bench.decide({4: 200}, fresh, 1).consistent
    assert bench.decide({}, held, 61).excluded == 0
    assert bench.decide({}, bench.decide({2: 200}, fresh, 59), 61).excluded == 1 << 2
    assert bench.decide({}, held, 58).excluded == 0  # time ran backward, so this is another stream


def test_a_held_constellation_is_let_go_when_one_satellite_explains_the_fault(kernel):
    bench = Bench(kernel)
    galileo, one = sum(1 << row for row in bench.galileo), bench.galileo[0]
    held = bench.decide({one: 300}, bench.decide({row: 60 * row * (-1) ** row for row in bench.galileo}), 50)
    assert (held.excluded, bench.decide({one: 300}, held, 70).excluded) == (galileo, 1 << one)


def test_the_cap_on_trials_ends_in_an_alert(kernel):
    bench = Bench(kernel)
    bench.engine = Engine(replace(bench.engine.settings, max_exclusion_trials=0), kernel)
    decision = bench.decide({2: 200})
    assert (decision.consistent, decision.trials_capped) == (False, True)


def test_two_faults_never_mislead(c_kernel):
    passed = 0
    for seed in range(12):
        bench = Bench(c_kernel, seed)
        for pair in combinations(range(len(bench.rows)), 2):
            for size_m in (8, 15, 25, 40, 80, 300):
                decision = bench.decide(dict(zip(pair, size_m * bench.random.uniform(-1.5, 1.5, 2), strict=True)))
                if decision.consistent:
                    passed, found = passed + 1, decision
                    assert math.hypot(*found.fit[:2]) <= found.hpl_m and abs(found.fit.up_m) <= found.vpl_m
    assert passed > 1000


@pytest.mark.parametrize("texts", [("G05:step=-78@2", "G06:step=62@2"), ("G:step=120@2",)])
def test_gps_faults_that_agree_are_not_blamed_on_galileo_unless_the_level_covers_both(texts):
    epochs = simulate(3, faults=tuple(map(parse_fault, texts)))
    assert monitor(epochs, ranging="iono-free")[-1].reasons == ("fault_not_excluded",)
    last = monitor(epochs, ranging="uncombined")[-1]
    assert last.hpl_m is None or error_m(last)[0] < last.hpl_m / 2


@pytest.mark.parametrize(("letters", "captured"), [("GERCJ", "GECJ"), ("GERCJ", "GEJ"), ("GEC", "GE"), ("GE", "G")])
def test_an_exclusion_never_sides_with_a_counterfeit_majority(letters, captured, kernel):
    engine, random, alerts = Engine(engine_settings(Config(hpl="disc")), kernel), np.random.default_rng(2), 0
    for _ in range(12 if kernel.name == "c" else 1):
        sky = whole_sky(random, 8 * len(letters), letters)
        forged = [index for index, prior in enumerate(sky.priors) if prior.constellation in captured]
        for offset_m in range(20, 100, 6):
            rows = with_noise(random, sky, sigmas=0.3).rows
            rows[:, RESIDUAL_M] -= np.isin(rows[:, SATELLITE], forged) * rows[:, 0] * offset_m
            decision = engine.decide(sky._replace(rows=rows), None, 0)
            alerts += not decision.consistent
            assert not decision.excluded or math.hypot(*decision.fit[:2]) <= decision.hpl_m
    assert alerts


def test_two_faults_that_look_like_a_move_never_mislead(c_kernel):
    """For each pair of GPS satellites, the two sizes that GPS alone can see least."""
    for seed in range(12):
        bench = Bench(c_kernel, seed)
        design = np.column_stack([bench.rows[: bench.galileo[0], :3], np.ones(bench.galileo[0])])
        to_residual = np.eye(len(design)) - design @ np.linalg.pinv(design)
        for pair in combinations(range(len(design)), 2):
            shape = np.linalg.eigh(to_residual[np.ix_(pair, pair)])[1][:, 0]
            for size_m in (20, 30, 45, 70, 100, 300):
                decision = bench.decide(dict(zip(pair, size_m * shape, strict=True)))
                found = decision
                bounded = math.hypot(*found.fit[:2]) <= found.hpl_m and abs(found.fit.up_m) <= found.vpl_m
                assert bounded or not decision.consistent, (seed, pair, size_m, decision)
