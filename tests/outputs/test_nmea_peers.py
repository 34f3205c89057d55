"""The demo's NMEA, as a gpsd daemon and Signal K's parser understand it."""

import re
from dataclasses import replace
from itertools import dropwhile, groupby

import pytest

from rtraim.gnss.frames import Geodetic
from rtraim.outputs.formats.nmea import NmeaFormatter
from tests.support.commands import parse_lines, rtraim
from tests.support.logs import WHOLE_SKY, monitor, simulate, stream
from tests.support.peers import heard_through_gpsd, signal_k

STATE_AFTER_EACH_EPOCH = """
const module_ = require('@signalk/nmea0183-signalk'), parser = new (module_.default || module_)();
const state = {}, states = [];
for (const line of lines) {
    for (const update of parser.parse(line)?.updates ?? [])
        for (const {path, value} of update.values) state[path.replace('navigation.', '')] = value;
    if (line.startsWith('$PRTRM')) states.push({...state});
}
answer(states);
"""


def by_epoch(path):
    return re.findall(rb"(?s).*?\$PRTRM.*?\n", path.read_bytes())


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """Its reports, and the sentences of each."""
    path = tmp_path_factory.mktemp("demo") / "demo.nmea"
    reports = parse_lines(rtraim("demo", "--nmea", path, "--jsonl", "-").stdout)
    assert [status for status, _ in groupby(report["status"] for report in reports)][-3:] == ["safe", "alert", "safe"]
    return reports, by_epoch(path)


def test_gpsd_has_a_fix_exactly_when_safe(demo):
    reports, epochs = demo
    heard = heard_through_gpsd(epochs)
    fixes = [fix for fix in heard if fix["class"] == "TPV" and "time" in fix]
    by_time = {report["utc"]: report for report in reports}
    dated = dropwhile(lambda report: report["status"] != "safe", reports)  # it takes the date from its first fix
    assert {fix["time"] for fix in fixes} >= {report["utc"] for report in dated}
    for fix in fixes:
        report = by_time[fix["time"]]
        if report["status"] == "safe":
            assert (fix["mode"], fix["lat"]) == (3, pytest.approx(report["lat_deg"], abs=1e-6))
            assert fix["altHAE"] == pytest.approx(report["height_m"], abs=0.01) and 47 < fix["geoidSep"] < 50
        else:
            assert fix["mode"] == 1 and not {"lat", "altHAE", "speed"} & set(fix)


def test_gpsd_sees_the_whole_sky_and_the_speed_at_5_hz(tmp_path):
    drive = simulate(3, constellations=WHOLE_SKY, place=Geodetic(35.7, 139.7, 40), speed_m_s=20, rate_hz=5)
    (tmp_path / "drive.ubx").write_bytes(stream(drive))
    done = rtraim("replay", tmp_path / "drive.ubx", "--nmea", tmp_path / "out", "--jsonl", "-")
    heard = heard_through_gpsd(by_epoch(tmp_path / "out"))
    sky = [message for message in heard if message["class"] == "SKY"][-1]["satellites"]
    used = {f"{'G-EC-JR'[one['gnssid']]}{one['svid']:02d}" for one in sky if one["used"]}
    ours = set(parse_lines(done.stdout)[-1]["used"])
    # gpsd 3.22 does not know QZSS's talker, and takes a number over 32 for SBAS unless it is in the first GSV.
    assert {name for name in ours if name[0] != "J" and name[1:] <= "32"} <= used <= ours
    fixes = [message for message in heard if message["class"] == "TPV"]
    assert len(fixes) >= 13 and all(fix["speed"] == pytest.approx(20, abs=0.2) for fix in fixes)


def test_neither_takes_an_unknown_speed_for_zero():
    reports, formatter = monitor(simulate(8, speed_m_s=20)), NmeaFormatter()
    epochs = [formatter(replace(report, speed_m_s=None, course_deg=None)) for report in reports]
    fixes = [fix for fix in heard_through_gpsd(epochs) if fix["class"] == "TPV" and "time" in fix]
    assert len({fix["time"] for fix in fixes if fix["mode"] == 3}) >= 6
    assert all(fix["speed"] == pytest.approx(20, abs=3) for fix in fixes if "speed" in fix)  # from the positions
    for state in signal_k(STATE_AFTER_EACH_EPOCH, b"".join(epochs)):
        assert state["gnss.status"] == "Safe" and state["position"] and "speedOverGround" not in state


def test_signal_k_follows_every_change(demo):
    reports, epochs = demo
    for report, state in zip(reports, signal_k(STATE_AFTER_EACH_EPOCH, b"".join(epochs)), strict=True):
        shown = state["gnss.status"], state["gnss.methodQuality"]
        if report["status"] == "safe":
            assert shown == ("Safe", "GNSS Fix")
            assert state["position"]["latitude"] == pytest.approx(report["lat_deg"], abs=1e-6)
            assert state["speedOverGround"] == pytest.approx(report["speed_m_s"], abs=0.01)
            assert state["gnss.antennaAltitude"] == pytest.approx(report["height_m"] - report["geoid_m"], abs=0.06)
        else:
            word = "Unsafe" if report["status"] == "alert" else "Caution" if report["lat_deg"] else "Not Valid"
            assert (*shown, state["position"], state["speedOverGround"]) == (word, "no GPS", None, None)
