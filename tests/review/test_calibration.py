import math
import subprocess
import sys
import tomllib

import numpy as np
import pytest

from rtraim.files.truth import Truth
from rtraim.gnss.frames import LocalFrame, to_ecef
from rtraim.gnss.ionosphere import SIGNAL_DELAY_RATIOS
from rtraim.monitor.pipeline import Pipeline
from rtraim.monitor.settings import Config
from rtraim.protocols.stream import Stream
from rtraim.review.calibration.range_errors import ErrorMeter, _what_a_fit_leaves
from rtraim.review.calibration.survey import Calibration, Group, calibrate
from rtraim.review.calibration.tails import Tails
from rtraim.review.calibration.text import as_toml, cautions, verdict
from rtraim.simulation.receiver import SimulatedReceiver
from rtraim.simulation.scenario import Scenario
from tests.support.commands import rtraim

SCENARIO = Scenario(duration_s=30, hot_start=True, constellations="GEC", single_band=("C",))
TRUTH = LocalFrame(to_ecef(SCENARIO.place))


@pytest.fixture(scope="module")
def events():
    stream = Stream()
    return [event for simulated in SimulatedReceiver(SCENARIO) for event in stream.feed(simulated.frames)]


def last_view(events, config):
    monitor = Pipeline(config)
    assert list(monitor.reports(events))
    return monitor.solution.view


@pytest.fixture(scope="module")
def view(events):
    return last_view(events, Config())


def with_added(view, added_m):
    return view._replace(ranges=view.ranges._replace(range_m=view.ranges.range_m + added_m))


def drawn(sigma_m, ranges=20_000):
    """Errors of that sigma, which the model takes to have 1 m."""
    tails, ones = Tails(), np.ones(ranges)
    tails.add(np.random.default_rng(1).normal(0, sigma_m, ranges), ones, 0 * ones, ones)
    return tails


def calibration_of(hours, **groups):
    found = Calibration(Config())
    found.recorded_s = 3600 * hours
    found.groups.update({Group(name[0], name[1] == "2"): tails for name, tails in groups.items()})
    return found


@pytest.mark.parametrize("sigma_m", [0.4, 1.0, 3.0, 11.0])
def test_the_scale_of_gaussian_errors_is_found_and_never_understated(sigma_m):
    assert sigma_m <= drawn(sigma_m).least_scale < 1.2 * sigma_m


def test_a_rare_wide_tail_counts_although_it_hardly_moves_the_rms():
    tails = drawn(0.5) + drawn(5.0, ranges=100)
    assert tails.rms_m < 0.7 and tails.least_scale > 2 and drawn(100).least_scale == math.inf


def test_a_group_with_wide_sigmas_does_not_hide_another():
    found = calibration_of(24, G2=drawn(0.3, 50_000), R2=drawn(2.0, 1000))
    assert found.advised_scale >= 1.9 and "NOT covered" in verdict(found)
    assert "--constellations G,E,C,J" in " ".join(cautions(found))


def test_nobody_is_advised_to_leave_out_gps_and_a_jammer_is_named():
    found = calibration_of(24, G2=drawn(2.0, 1000), R2=drawn(0.3, 50_000))
    found.jammed = 7
    said = " ".join(cautions(found))
    assert "7 epochs had signs of jamming" in said and "--constellations" not in said


@pytest.mark.parametrize(("hours", "group", "why"), [(11, "G2", "is short"), (24, "G1", "have one band")])
def test_no_smaller_model_is_advised_on_too_little(hours, group, why):
    found = calibration_of(hours, **{group: drawn(0.45)})
    assert found.advised_model == found.model
    assert why in (said := " ".join(cautions(found))) and "no smaller model is advised" in said


def test_a_day_with_two_bands_earns_a_smaller_model():
    terms = tomllib.loads(as_toml(calibration_of(24, G2=drawn(0.45))))["error_model"]
    assert (terms["multipath_m"], terms["settled_fraction"]) == (0.25, 0.5)


def test_too_few_ranges_give_a_file_that_sets_nothing():
    text = as_toml(calibration_of(24, G2=drawn(0.45, ranges=50)))
    assert "Too few" in text and tomllib.loads(text) == {}


def test_the_fit_leaves_the_variances_that_it_is_said_to():
    rng = np.random.default_rng(2)
    unknowns, variances_m2 = np.repeat([[1.0, 2.0, 0.0], [0.0, 0.0, 1.0]], 3, axis=0), rng.uniform(1, 9, 6)
    leaves = _what_a_fit_leaves(unknowns, variances_m2)
    errors_m = np.sqrt(variances_m2)[:, None] * rng.normal(size=(6, 40_000)) + unknowns @ [[50], [-9], [700]]
    assert np.square(leaves @ errors_m).mean(axis=1) == pytest.approx(np.square(leaves) @ variances_m2, rel=0.03)


def test_two_bands_are_judged_free_of_clocks_and_ionosphere(view):
    meter, clocks = ErrorMeter(Config()), view.ranges.roster.clocks
    before = meter.errors(view, TRUTH)
    delays_m = SIGNAL_DELAY_RATIOS[clocks] * np.random.default_rng(3).uniform(0, 30, clocks.shape[1])
    after = meter.errors(with_added(view, delays_m + 100.0 * clocks), TRUTH)
    assert after.error_m[after.is_dual] == pytest.approx(before.error_m[before.is_dual], abs=1e-3)
    assert np.abs(after.error_m - before.error_m)[~after.is_dual].max() > 3


def test_both_kinds_of_ranging_agree_on_a_pair(events, view):
    bands = ErrorMeter(Config()).errors(view, TRUTH)
    pairs = ErrorMeter(config := Config(ranging="iono-free")).errors(last_view(events, config), TRUTH)
    assert pairs.names == [name for name, is_dual in zip(bands.names, bands.is_dual, strict=True) if is_dual]
    assert bands.error_m[bands.is_dual] == pytest.approx(pairs.error_m, abs=0.3)
    assert bands.ground_m2[bands.is_dual] == pytest.approx(pairs.ground_m2, rel=0.05)


def test_the_support_datas_margin_is_not_spent_on_the_antenna(view):
    usual, tight = (ErrorMeter(Config(isd=name)).errors(view, TRUTH) for name in ("default", "paper-vertical"))
    assert usual.other_m2 == pytest.approx(tight.other_m2) and (usual.monitored_m2 > tight.monitored_m2).any()


def test_a_height_above_the_sea_is_named_and_no_height_is_needed(events):
    def found(height_m):
        monitor = Pipeline()
        return calibrate(monitor, monitor.reports(events), Truth.fixed(SCENARIO.place._replace(height_m=height_m)))

    right, above_the_sea, flat = found(500.0), found(452.0), found(math.nan)
    assert right.is_covered and flat.is_covered and not above_the_sea.is_covered
    assert "above the sea" in cautions(above_the_sea)[0] and "truth" not in " ".join(cautions(right))


def test_time_that_is_missing_does_not_count_as_recorded(events):
    monitor, found = Pipeline(), Calibration(Config())
    assert list(monitor.reports(events))
    for after_s in (0, 1, 2, 1, 2, 50_000, 50_001):
        moved = monitor.solution.view._replace(time_s=monitor.solution.view.time_s + after_s)
        found.add(monitor.solution._replace(view=moved), SCENARIO.place)
    assert found.recorded_s == 3


def test_the_command_advises_a_model_that_then_passes(tmp_path):
    log, truth, advised = tmp_path / "drive.ubx", ("--truth", tmp_path / "drive.truth.csv"), tmp_path / "antenna.toml"
    rtraim("simulate", "-o", log, "--duration", 75, "--velocity", 20, "--inject", "G05:step=12@0")
    first = rtraim("calibrate", log, *truth, "--constellations", "G,E", "--plot", tmp_path / "tails.svg")
    assert "NOT covered" in first.stderr and "worst range is G05's" in first.stdout.replace("\n# ", " ")
    assert "Gaussian" in (tmp_path / "tails.svg").read_text()
    advised.write_text(first.stdout)
    second = rtraim("calibrate", log, *truth, "--config", advised)
    assert "are covered by your error model" in second.stderr and "BeiDou" not in second.stdout
    assert tomllib.loads(second.stdout) == tomllib.loads(first.stdout)
    assert "Check --truth" in rtraim("calibrate", log, "--truth", "47.1,8,500", expect=1).stderr


def test_the_command_still_answers_to_its_name_of_release_1(tmp_path):
    log, truth = tmp_path / "drive.ubx", tmp_path / "drive.truth.csv"
    rtraim("simulate", "-o", log, "--duration", 75)
    old = subprocess.run(
        [sys.executable, "-m", "tools.calibrate", log, "--truth", truth], capture_output=True, text=True
    )
    assert old.returncode == 0 and old.stdout == rtraim("calibrate", log, "--truth", truth).stdout
