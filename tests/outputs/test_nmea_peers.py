"""The demo's NMEA, as a gpsd daemon and Signal K's parser understand it."""

import re
from itertools import dropwhile, groupby

import pytest

from tests.support.commands import parse_lines, rtraim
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


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """Its reports, and the sentences of each."""
    path = tmp_path_factory.mktemp("demo") / "demo.nmea"
    reports = parse_lines(rtraim("demo", "--nmea", path, "--jsonl", "-").stdout)
    assert [status for status, _ in groupby(report["status"] for report in reports)][-3:] == ["safe", "alert", "safe"]
    return reports, re.findall(rb"(?s).*?\$PRTRM.*?\n", path.read_bytes())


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


def test_signal_k_follows_every_change(demo):
    reports, epochs = demo
    for report, state in zip(reports, signal_k(STATE_AFTER_EACH_EPOCH, b"".join(epochs)), strict=True):
        shown = state["gnss.status"], state["gnss.methodQuality"]
        if report["status"] == "safe":
            assert shown == ("Safe", "GNSS Fix")
            assert state["position"]["latitude"] == pytest.approx(report["lat_deg"], abs=1e-6)
        else:
            word = "Unsafe" if report["status"] == "alert" else "Caution" if report["lat_deg"] else "Not Valid"
            assert (*shown, state["position"], state["speedOverGround"]) == (word, "no GPS", None, None)
