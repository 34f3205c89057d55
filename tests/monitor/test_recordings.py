"""Real recordings against their truths."""

import numpy as np
import pytest

from rtraim import Config
from rtraim.gnss.frames import Geodetic, LocalFrame, to_ecef
from rtraim.monitor.report import Status
from rtraim.simulation.faults import parse_fault
from tests.support.commands import parse_lines, rtraim
from tests.support.logs import error_m, misleading
from tools.recordings import RECORDINGS

ANDOYA = RECORDINGS["andoya_static"]


@pytest.mark.parametrize(
    ("name", "environment", "after_s", "least_share", "least_compared"),
    [
        ("andoya_static", "open-sky", 60, 0.95, 250),
        ("genoa_static", "open-sky", 60, 0.95, 30),
        ("colorado_walk_4hz", "open-sky", 60, 0.95, 250),
        ("simulator_l1l5", "open-sky", 0, 0.95, 880),
        ("hongkong_walk", "urban", 60, 0.90, 120),
        ("hongkong_canyon", "urban", 60, 0.70, 80),
    ],
)
def test_available_and_never_misleading(data, name, environment, after_s, least_share, least_compared):
    run = RECORDINGS[name].run(data, Config(environment=environment))
    late = run.columns["time_s"] - np.nanmin(run.columns["time_s"]) >= after_s
    ratios = run.error_ratios(run.errors_m(RECORDINGS[name].truth(data)))
    assert run.has_status(Status.SAFE)[late].mean() >= least_share
    assert len(ratios) >= least_compared and ratios.max() < 1 and run.columns["excluded"].max() <= 1


def test_a_day_at_a_reference_station(data):
    recording = RECORDINGS["ESBC"]
    reports, frame = list(recording.reports(data, Config())), LocalFrame(to_ecef(recording.place))
    assert len(reports) == 2880 and np.mean([report.status == "safe" for report in reports]) >= 0.995
    assert not any(report.excluded for report in reports) and not misleading(reports, recording.place)
    errors_m = np.array([frame.to_enu(to_ecef(Geodetic(r.lat_deg, r.lon_deg, r.height_m))) for r in reports])
    print("mean and scatter (east, north, up):", errors_m.mean(axis=0).round(2), errors_m.std(axis=0).round(2))
    assert np.hypot(*errors_m.std(axis=0)[:2]) <= 1.1 * np.hypot(0.44, 0.56)  # RTKLIB's scatter
    assert np.abs(errors_m.mean(axis=0)).max() < 1


def test_a_signal_simulator_lands_on_its_truth(data):
    recording = RECORDINGS["simulator_l1l5"]
    assert np.mean([error_m(r, recording.place)[0] for r in recording.reports(data, Config()) if r.lat_deg]) < 3


@pytest.mark.parametrize("start", [90, 200])
@pytest.mark.parametrize(
    ("fault", "culprits", "within"),
    [
        ("G04:step=150", "G04", 0),
        ("G06:step=150", "G06", 0),  # the one that fades
        ("E08:step=300", "E08", 0),
        ("G09:ramp=2", "G09", 30),
        ("E:step=200", "E03 E05 E08 E13 E15 E24 E26 E31", 0),
    ],
)
def test_faults_added_to_a_real_log(data, fault, culprits, within, start):
    reports = list(ANDOYA.reports(data, Config(), (parse_fault(f"{fault}@{start}"),)))
    assert not misleading(reports, ANDOYA.place) and not any(report.excluded for report in reports[:start])
    assert {(r.status, " ".join(r.excluded)) for r in reports[start + within :]} == {("safe", culprits)}


@pytest.mark.parametrize(
    ("name", "count", "status", "message"),
    [
        ("andoya_static", 327, 0, "311 safe"),
        ("simulator_l1l5", 1644, 0, "time_unknown"),
        ("manchester_poor_sky", 75, 0, "waits for navigation data"),
        ("l1_only_cold_start", 582, 0, "one band only"),
        ("rawx_only", 1800, 1, "--nav"),
        ("sfrbx_only", 0, 1, "--configure"),
        ("overrun_frames", 4, 1, "42 raw-data frames"),
    ],
)
def test_the_command_on_awkward_logs(data, name, count, status, message):
    done = rtraim("replay", data / "ubx" / f"{name}.ubx", expect=status)
    assert len(parse_lines(done.stdout)) == count and message in done.stderr


def test_a_low_limit_shows_in_the_nmea(data):
    lines = rtraim(
        "replay", data / ANDOYA.file, "--hal", 5, "--nmea", "-", "--fail-on-alert", expect=3
    ).stdout.splitlines()
    assert ",A,V,RAIM ALERT: HPL EXCEEDS HAL" in lines[-8] and ",UVV*" in lines[-2]


def test_a_navigation_file_gives_a_warm_start(data):
    done = rtraim("replay", data / ANDOYA.file, "--nav", data / "rtklib" / "andoya_static.nav")
    assert {report["status"] for report in parse_lines(done.stdout)} == {"safe"}
    assert "navigation_conflict" not in done.stderr
