"""Real recordings against their truths."""

from itertools import islice

import numpy as np
import pytest

from rtraim import Config
from rtraim.gnss.frames import Geodetic, LocalFrame, to_ecef
from rtraim.simulation.faults import parse_fault
from tests.support.commands import parse_lines, rtraim
from tests.support.logs import error_m, misleading
from tools.recordings import RECORDINGS
from tools.score import score

ANDOYA = RECORDINGS["andoya_static"]


@pytest.mark.parametrize(
    ("name", "least_safe", "most_hpl_m"),
    [
        ("kamakura_static", 1, 30.8),
        ("andoya_static", 1, 37.4),
        ("genoa_static", 1, 60),
        ("colorado_walk_4hz", 1, 66),
        ("simulator_l1l5", 0.95, 185),
        ("barcelona_drive", 0.97, 73),
        ("hongkong_walk", 0.99, 65),
        ("hongkong_canyon", 0.95, 75),
        ("kowloon_static", 0.75, 185),
        ("galway_moving_l1", 0.85, 185),
        ("l1_only_cold_start", 0.6, 185),
        ("belem_day, one band", 1, 185),
    ],
)
def test_available_and_never_misleading(data, name, least_safe, most_hpl_m):
    found = score(RECORDINGS[name], data, Config())
    assert found.safe >= least_safe and found.hpl_m <= most_hpl_m
    assert found.compared >= 60 and found.worst_ratio < 1


@pytest.mark.parametrize("name", ["hongkong_canyon", "kowloon_static", "kowloon_drive_l1", "beijing_elevated_l1"])
def test_discs_hold_in_cities(data, name):
    found = score(RECORDINGS[name], data, Config(hpl="disc"))
    assert found.compared >= 100 and found.worst_ratio < 1


@pytest.mark.parametrize(
    ("name", "environment", "least_safe"),
    [("andoya_static", "open-sky", 1), ("hongkong_walk", "urban", 0.98), ("hongkong_canyon", "urban", 0.7)],
)
def test_iono_free_ranging(data, name, environment, least_safe):
    found = score(RECORDINGS[name], data, Config(ranging="iono-free", environment=environment))
    assert found.safe >= least_safe and found.compared >= 100 and found.worst_ratio < 1


def test_a_day_at_a_reference_station(data):
    recording = RECORDINGS["ESBC"]
    reports, frame = list(recording.reports(data, Config())), LocalFrame(to_ecef(recording.place))
    assert [report.status for report in reports] == ["safe"] * 2880
    assert np.median([report.hpl_m for report in reports]) <= 29.7
    assert not any(report.excluded for report in reports) and not misleading(reports, recording.place)
    errors_m = np.array([frame.to_enu(to_ecef(Geodetic(r.lat_deg, r.lon_deg, r.height_m))) for r in reports])
    print("mean and scatter (east, north, up):", errors_m.mean(axis=0).round(2), errors_m.std(axis=0).round(2))
    assert np.hypot(*errors_m.std(axis=0)[:2]) <= 1.1 * np.hypot(0.44, 0.56)  # RTKLIB's scatter
    assert np.abs(errors_m.mean(axis=0)).max() < 1


def test_satellites_at_the_horizon_do_no_harm(data):
    reports = list(islice(RECORDINGS["ESBC"].reports(data, Config(mask_deg=0, ranging="iono-free")), 720))
    assert {(report.status, report.excluded) for report in reports} == {("safe", ())}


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
        ("l1_only_cold_start", 582, 0, "does not know the date yet"),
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
    last = {line[3:6]: line for line in lines}
    assert ",A,V,RAIM ALERT: HPL EXCEEDS HAL" in last["ALR"] and ",UVV*" in last["GFA"]


def test_a_navigation_file_gives_a_warm_start(data):
    done = rtraim("replay", data / ANDOYA.file, "--nav", data / "rtklib" / "andoya_static.nav")
    assert {report["status"] for report in parse_lines(done.stdout)} == {"safe"}
    assert "navigation_conflict" not in done.stderr
