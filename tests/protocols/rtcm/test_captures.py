"""Whole RTCM streams through the monitor and the command."""

import math

import numpy as np
import pytest
from pyrtcm import RTCMMessage

from rtraim import Config, ConfigError, Monitor
from rtraim.gnss.frames import to_geodetic
from rtraim.gnss.time import WEEK_S
from rtraim.protocols.rtcm.ephemerides import EPHEMERIS_TYPES
from tests.support.commands import parse_lines, rtraim
from tests.support.logs import misleading
from tests.support.rtcm import CAPTURES, capture, rejoined, simulated_epochs
from tests.support.samples import rinex_navigation
from tools.rtcm_encoding import frame, msm_frames, packed


def stated_place(frames):
    message = next(RTCMMessage(payload=one.payload) for one in frames if one.kind in (1005, 1006))
    return to_geodetic((message.DF025, message.DF026, message.DF027))


@pytest.mark.parametrize("name", CAPTURES)
def test_a_capture_is_safe_without_a_gap_and_never_misleads(data, c_kernel, name):
    reports = Monitor().feed((data / "rtcm" / f"{name}.rtcm3").read_bytes())
    times_s = [report.gps_week * WEEK_S + report.gps_tow_s for report in reports if report.utc]
    assert set(np.diff(times_s)) == {1.0} and len({report.gps_week for report in reports[60:]}) <= 2
    assert not misleading(reports, stated_place(capture(data, name)))
    late = reports[60:] or reports[-1:]
    safe = sum(report.status == "safe" for report in late)
    print(f"{name}: {safe} of {len(late)} safe, median HPL {np.median([report.hpl_m for report in late]):.0f} m")
    assert safe >= math.ceil(0.98 * len(late))
    assert all("health_incomplete" in report.notes and "health_not_heard" not in report.notes for report in late)


def test_without_a_week_it_asks_for_the_date_and_then_works(data, tmp_path):
    path = tmp_path / "gps.rtcm3"
    path.write_bytes(rejoined(capture(data, "alloy_msm7"), without={1013, *EPHEMERIS_TYPES} - {1019}))
    undated = rtraim("replay", path, "--jsonl", "-", expect=1)
    assert "--date YYYY-MM-DD" in undated.stderr
    assert {tuple(report["reasons"]) for report in parse_lines(undated.stdout)} == {("time_unknown",)}
    last = parse_lines(rtraim("replay", path, "--jsonl", "-", "--date", "2024-08-20").stdout)[-1]
    assert last["utc"].startswith("2024-08-18T21:1") and last["lat_deg"] is not None


def test_without_ephemerides_it_asks_for_them_and_a_file_gives_the_week_too(tmp_path):
    path, navigation = tmp_path / "bare.rtcm3", tmp_path / "day.nav"
    path.write_bytes(b"".join(one for epoch in simulated_epochs() for one in msm_frames(epoch, level=4)))
    navigation.write_text(rinex_navigation())
    assert "no ephemerides; turn on messages 1019" in rtraim("replay", path, expect=1).stderr
    last = parse_lines(rtraim("replay", path, "--nav", navigation, "--jsonl", "-").stdout)[-1]
    assert (last["status"], last["gps_week"]) == ("safe", simulated_epochs()[0].week)
    assert "health_not_heard" in last["notes"]


def test_a_recording_that_is_named_as_an_output_is_kept(tmp_path):
    data = b"".join(one for epoch in simulated_epochs() for one in msm_frames(epoch))
    for name in ("first.rtcm3", "second.rtcm3"):
        (tmp_path / name).write_bytes(data)
    done = rtraim("replay", "--jsonl", tmp_path / "first.rtcm3", tmp_path / "second.rtcm3", expect=2)
    assert "is a recording" in done.stderr and (tmp_path / "first.rtcm3").read_bytes() == data


def test_old_observation_messages_are_named(tmp_path):
    (tmp_path / "old.rtcm3").write_bytes(5 * frame(packed([(12, 1004), (52, 0)])))
    assert "too old or too coarse; turn on MSM7" in rtraim("replay", tmp_path / "old.rtcm3", expect=1).stderr


@pytest.mark.parametrize("date", ["18.8.2024", "2024-02-30", "1985-01-01", 5])
def test_a_date_that_is_none_is_refused(date):
    with pytest.raises(ConfigError, match="like 2024-08-18"):
        Config(date=date)
