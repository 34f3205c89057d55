"""Smoothing, signal pairs and odd measurements, through the whole monitor."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pytest

from rtraim import Config
from rtraim.gnss.almanac import nominal_orbits
from rtraim.integrity.records import VAR_INT_M2
from rtraim.monitor.settings import error_model
from rtraim.ranging.arcs import Arcs
from rtraim.ranging.roster import Entry, Roster
from rtraim.simulation.scenario import SignalSet
from tests.support.logs import GPS, blocks_of, edited, error_m, misleading, only, rebuilt, simulate, solved

EPOCHS = simulate(80)
MILLISECOND_M = 299_792.458


class Run(NamedTuple):
    reports: list
    solutions: list

    def age_s(self, index, satellite):
        ranges = self.solutions[index].view.ranges
        return ranges.age_s[:, [entry.satellite for entry in ranges.roster.entries].index(satellite)].max()

    def variance_m2(self, index, satellite):
        seating = self.solutions[index].view.seating
        return self.solutions[index].sky.rows[seating.design.first_rows[seating.names.index(satellite)], VAR_INT_M2]


@pytest.fixture(scope="module", params=["iono-free", "uncombined"])
def ranging(request):
    return request.param


@pytest.fixture(scope="module")
def run(ranging):
    return lambda epochs, **config: Run(*map(list, zip(*solved(epochs, ranging=ranging, **config), strict=True)))


@pytest.fixture(scope="module")
def monitor(run):
    return lambda epochs, **config: run(epochs, **config).reports


@pytest.fixture(scope="module")
def clean(run):
    return run(EPOCHS)


def on_g05(change):
    return lambda block: change(block) if block.satellite == "G05" else block


def test_smoothing_lowers_the_error_and_the_level(clean):
    jumps_m = np.abs(np.diff([report.height_m for report in clean.reports]))
    assert jumps_m[60:].mean() < jumps_m[:5].mean() / 5
    assert clean.reports[-1].hpl_m < 0.85 * clean.reports[0].hpl_m


@pytest.mark.parametrize("reset_bit", [0, 2])
@pytest.mark.parametrize("with_phase", [True, False])
def test_a_millisecond_jump_of_the_receivers_clock(run, clean, reset_bit, with_phase):
    def jumped(block):
        return block.shifted(MILLISECOND_M) if with_phase else replace(block, code_m=block.code_m + MILLISECOND_M)

    later = [
        rebuilt(
            epoch, list(map(jumped, blocks_of(epoch))), tow_s=epoch.tow_s + 0.001, state=1 | reset_bit * (index == 0)
        )
        for index, epoch in enumerate(EPOCHS[50:])
    ]
    found = run([*EPOCHS[:50], *later])
    reports = found.reports
    assert all(report.status == "safe" and not report.excluded for report in reports)
    assert error_m(reports[50]) == pytest.approx(
        error_m(clean.reports[50]), abs=0.25 if reset_bit else 0.001
    )  # new weights
    assert found.age_s(50, "G05") == pytest.approx(0 if reset_bit else 50, abs=0.01)


@pytest.mark.parametrize(
    "slip",
    [
        lambda block: replace(block, cycles=block.cycles + (block.signal_id == 0)),
        lambda block: replace(block, lock_ms=block.lock_ms - 50_000),
        lambda block: replace(block, track=block.track ^ 8),
    ],
    ids=["one cycle", "lock time", "half cycle"],
)
def test_a_slip_restarts_that_smoother_alone(run, clean, slip):
    found = run(edited(EPOCHS[:51], on_g05(slip), start=50))
    assert (found.age_s(50, "G05"), found.age_s(50, "G06")) == (0, 50)
    assert found.variance_m2(50, "G05") > clean.variance_m2(50, "G05") + 0.5


def test_a_slip_that_the_phase_difference_hides_shows_against_the_code(monitor):
    both = on_g05(lambda block: replace(block, cycles=block.cycles + (770 if block.signal_id == 0 else 600)))
    reports = monitor(edited(EPOCHS, both, start=50))
    assert [report.unused.get("G05") for report in reports[49:57]] == [None, *["code_carrier_mismatch"] * 5, None, None]
    assert error_m(reports[-1])[0] < 3


def test_a_gap_restarts_every_smoother(run, clean):
    found = run([*EPOCHS[:40], EPOCHS[50]])
    assert not found.solutions[40].view.ranges.age_s.any()
    assert found.reports[40].hpl_m > clean.reports[50].hpl_m


def test_code_without_phase_is_used_unsmoothed(run):
    found = run(edited(EPOCHS[:20], on_g05(lambda block: replace(block, track=1))))
    assert found.reports[-1].status == "safe" and found.age_s(-1, "G05") == 0


def test_a_fade_on_one_band_is_covered_even_without_carrier(run, clean):
    faded = on_g05(lambda block: replace(block, track=1, code_m=block.code_m + 20 * (block.signal_id != 0)))
    found = run(edited(EPOCHS[:61], faded, start=50))
    seating, fit = found.solutions[60].view.seating, found.solutions[60].decision.fit
    left_m = fit.residuals_m[seating.design.first_rows[seating.names.index("G05")]]
    assert "G05" in found.reports[60].used and abs(left_m) < 2 * math.sqrt(found.variance_m2(60, "G05"))
    assert found.variance_m2(60, "G05") > 2 * clean.variance_m2(60, "G05")


@pytest.mark.parametrize("code_m", [-2e7, math.nan, math.inf, 0, 1e12])
def test_impossible_ranges_are_unused(monitor, code_m):
    report = monitor(edited(EPOCHS[:5], on_g05(lambda block: replace(block, code_m=code_m)), start=4))[-1]
    assert (report.status, report.unused["G05"]) == ("safe", "invalid_range")


@pytest.mark.parametrize("wrong_m", [3e3, MILLISECOND_M, -3e6])
@pytest.mark.parametrize("index", [0, 10], ids=["at a cold start", "later"])
def test_a_satellite_that_appears_once_and_far_wrong(monitor, wrong_m, index):
    epochs = edited(EPOCHS[:14], on_g05(lambda block: None))
    epochs[index] = edited(EPOCHS, on_g05(lambda block: block.shifted(wrong_m)), index, index + 1)[index]
    reports = monitor(epochs)
    assert not misleading(reports) and reports[-1].status == "safe"
    assert reports[index].excluded == ("G05",)


def test_every_way_of_tracking_the_same_sky(run, monitor, ranging):
    l2, l5 = simulate(5), simulate(5, signals=SignalSet.L1_L5)

    def merged(keep):
        return [
            rebuilt(
                one, [b for b in blocks_of(one) + [b for b in blocks_of(other) if b.signal_id] if keep(b)]
            )._replace(pages=one.pages + other.pages)
            for one, other in zip(l2, l5, strict=True)
        ]

    as_cm = edited(
        l2, lambda block: replace(block, signal_id=4) if (block.gnss_id, block.signal_id) == (0, 3) else block
    )
    assert monitor(as_cm) == monitor(l2)
    both, on_l5 = monitor(merged(lambda block: True))[-1], monitor(l5)[-1]
    assert (both.used, both.hpl_m) == (on_l5.used, monitor(l2)[-1].hpl_m) and error_m(on_l5)[0] < 5

    # Half of Galileo on E5b and half on E5a, with a delay in the receiver that only a clock of its own can take.
    split = merged(lambda block: block.gnss_id == 0 or block.signal_id != (4 if block.number < 10 else 6))
    delayed = edited(split, lambda block: block.shifted(50) if (block.gnss_id, block.signal_id) == (2, 4) else block)
    report, solution = (values[-1] for values in run(delayed))
    assert len(solution.view.seating.design.clocks) == (3 if ranging == "iono-free" else 5) and report.used == both.used
    assert error_m(report) == pytest.approx(error_m(monitor(split)[-1]), abs=0.01)


@pytest.mark.parametrize(
    ("satellites", "status", "has_position"),
    [
        (GPS, "safe", True),
        ((*GPS, "E02"), "safe", True),
        ((*GPS, "E02", "E03"), "safe", True),
        (GPS[:4], "unavailable", True),
        ((*GPS[:3], "E01", "E02", "E03", "E09", "E16"), "unavailable", True),
        ((*GPS[:2], "E02", "E03"), "unavailable", False),
        ((), "unavailable", False),
    ],
)
def test_small_skies(monitor, satellites, status, has_position):
    report = monitor(only(EPOCHS[:6], satellites, start=3), hal_m=1e4)[-1]
    assert (report.status, report.lat_deg is not None, report.excluded) == (status, has_position, ())
    assert report.reasons == (() if status == "safe" else ("too_few_satellites",))
    assert set(report.used) | set(report.unused) == set(satellites)


def test_the_airborne_model_and_that_ground_models_are_never_below_it():
    airborne, open_sky, urban = (error_model(Config(environment=name)) for name in ("airborne", "open-sky", "urban"))
    assert airborne.typical_variance_m2(np.sin(np.radians(42.348))) + 2.4**2 == pytest.approx(
        2.46622148**2
    )  # from Stanford's code
    for elevation_deg in range(5, 91, 5):
        variances_m2 = [
            model.typical_variance_m2(np.sin(np.radians(elevation_deg))) for model in (airborne, open_sky, urban)
        ]
        assert variances_m2 == sorted(variances_m2)


def test_arcs_follow_the_orbit_to_a_millimetre():
    orbit = replace(nominal_orbits("G")[3], e=0.03)
    places = np.zeros((1, 1), np.intp)
    arcs, roster = Arcs(), Roster([Entry("G04", (), orbit, 0.0, (0,), (0.0,), (0.0,))], places, places[0], {}, ranges=1)
    for time_s in orbit.toe_s + np.random.default_rng(0).uniform(-2e4, 2e4, 200):
        state = arcs.at(roster, np.array([time_s]))[0]
        assert state[:3] == pytest.approx(orbit.state(time_s)[:3], abs=0.001)
        assert state[4:7] == pytest.approx(
            np.subtract(orbit.state(time_s + 0.5), orbit.state(time_s - 0.5))[:3], abs=0.002
        )


def test_a_dropout_during_a_fade_does_not_make_the_bad_code_look_good(monitor):
    epochs = simulate(60)
    for second in range(25, 45):  # slowly enough to pass the check against the carrier
        epochs = edited(epochs, on_g05(lambda b: b if b.signal_id else replace(b, code_m=b.code_m + 0.75)), second)
    epochs = edited(epochs, on_g05(lambda b: None if b.signal_id else b), 47, 48)
    reports = monitor(epochs)
    assert not any(report.excluded for report in reports) and "G05" in reports[-1].used


@pytest.mark.parametrize("culprit", ["E01", "E02"])
def test_two_satellites_on_a_clock_cannot_be_told_apart_so_both_go(monitor, culprit):
    epochs = only(simulate(3), (*GPS, "E01", "E02"))
    report = monitor(edited(epochs, lambda block: block.shifted(3000 * (block.satellite == culprit))))[-1]
    assert (report.status, report.used, report.excluded) == ("safe", GPS, ("E01", "E02"))
