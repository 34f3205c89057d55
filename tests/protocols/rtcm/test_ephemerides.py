"""Ephemerides against RTKLIB, and their dates."""

import subprocess

import pytest

from rtraim.files.navigation import load_navigation
from rtraim.gnss.time import WEEK_S
from rtraim.navigation.records import NavigationRecord
from rtraim.protocols.rtcm.ephemerides import EPHEMERIS_TYPES, read_ephemeris
from rtraim.protocols.rtcm.framing import Framer
from rtraim.protocols.stream import Stream
from tests.support.logs import monitor, simulate, stream
from tests.support.needs import need_program
from tests.support.rtcm import capture, epochs_in, rejoined
from tools.rtcm_encoding import frame, packed, simulated_stream


@pytest.mark.parametrize(
    ("name", "start", "letters"),
    [("alloy_msm7", "2024/08/18 21:14:00", "GERC"), ("hiroshima_msm7", "2022/12/13 01:09:00", "GERCJ")],
)
def test_orbits_clocks_delays_and_health_agree_with_rtklib(data, tmp_path, name, start, letters):
    need_program("convbin", "rtklib")
    path, converted = data / "rtcm" / f"{name}.rtcm3", tmp_path / "theirs.nav"
    command = ["convbin", "-r", "rtcm3", "-tr", *start.split(), "-v", "3.04", "-n", converted, path]
    subprocess.run(command, check=True, capture_output=True)
    theirs = {(r.satellite, r.message, r.toe_s): r for r in load_navigation(converted) if r.ephemeris}
    records = [event for event in Stream().feed(path.read_bytes()) if isinstance(event, NavigationRecord)]
    ours = {(r.satellite, r.message, r.toe_s): r for r in records if r.ephemeris}
    assert {key[0][0] for key in ours.keys() & theirs.keys()} == set(letters)
    for key in ours.keys() & theirs.keys():
        one, other, time_s = ours[key], theirs[key], key[2] + 900
        orbit, other_orbit = one.ephemeris.orbit, other.ephemeris.orbit
        assert orbit.state(time_s) == pytest.approx(other_orbit.state(time_s), abs=0.01)
        assert orbit.clock_polynomial_s(time_s) == pytest.approx(other_orbit.clock_polynomial_s(time_s), abs=1e-13)
        assert one.ephemeris.frequency_channel == other.ephemeris.frequency_channel
        if key[0][0] != "R":  # RINEX 3.04 has neither GLONASS's delay nor its accuracy
            assert one.ephemeris.delays_s == pytest.approx(other.ephemeris.delays_s, abs=1e-13)
            assert one.terms == pytest.approx(other.terms, abs=1e-13)
        assert all(one.status[flag] == value for flag, value in other.status.items())
    now_s = epochs_in(path.read_bytes())[-1].time_s
    assert all(abs(toe_s - now_s) > 4 * 3600 - 60 for _, _, toe_s in theirs.keys() - ours.keys())


@pytest.mark.parametrize("kind", sorted(EPHEMERIS_TYPES))
def test_a_set_of_last_week_keeps_its_health_and_loses_its_orbit(data, kind):
    frames = capture(data, "hiroshima_msm7")
    now_s = epochs_in(rejoined(frames))[-1].time_s
    sets = [read_ephemeris(kind, frame.payload) for frame in frames if frame.kind == kind]
    pairs = [(one.dated(now_s, 18), one.dated(now_s + WEEK_S, 18)) for one in sets]
    assert any(fresh.ephemeris for fresh, _ in pairs)
    assert all(stale.ephemeris is None and stale.status == fresh.status for fresh, stale in pairs)


@pytest.mark.parametrize(
    ("kind", "offset", "flag"),
    [
        (1019, 481, "lnav_health"),
        (1020, 39, "bn"),
        (1042, 510, "d1_health"),
        (1044, 464, "lnav_health"),
        (1045, 487, "e5a_health"),
        (1045, 488, "e5a_validity"),
        (1046, 497, "e5b_health"),
        (1046, 498, "e5b_validity"),
        (1046, 500, "e1_health"),
        (1046, 501, "e1_validity"),
    ],
)
def test_each_health_bit_raises_its_own_flag(data, kind, offset, flag):
    payload = next(frame.payload for frame in capture(data, "hiroshima_msm7") if frame.kind == kind)
    raised = (int.from_bytes(payload) | 1 << 8 * len(payload) - 1 - offset).to_bytes(len(payload))
    before, after = (read_ephemeris(kind, one).dated(1.3e9, 18).status for one in (payload, raised))
    assert {name for name in after if after[name] > before[name]} - {"ln"} == {flag}


@pytest.mark.parametrize("kind", sorted(EPHEMERIS_TYPES))
def test_a_short_message_or_satellite_zero_is_skipped(kind):
    assert read_ephemeris(kind, packed([(12, kind), (300, -1)])) is None
    assert read_ephemeris(kind, packed([(12, kind), (500, 0)])) is None


def test_a_flag_is_not_lost_to_a_healthy_copy_that_follows_before_the_next_epoch():
    frames = Framer().feed(b"".join(simulated_stream(stream(simulate()))))
    healthy = next(p for kind, p, _ in frames if kind == 1019 and read_ephemeris(kind, p).satellite == "G05")
    flagged = healthy[:-1] + bytes([healthy[-1] | 0xFC])
    last = max(index for index, found in enumerate(frames) if found.kind == 1077)
    reports = monitor(rejoined(frames[:last]) + frame(flagged) + frame(healthy) + rejoined(frames[last:]))
    assert "G05" in reports[-2].used and reports[-1].unused.get("G05") == "unhealthy"
