"""`position="receiver"`: the report carries the receiver's own fix, and the levels bound that."""

import math

import pytest

from rtraim import Config, Monitor
from rtraim.gnss.frames import Geodetic, position_error_m
from rtraim.gnss.observations import Epoch
from rtraim.gnss.receiver import ReceiverFix
from rtraim.monitor.pipeline import Pipeline
from rtraim.protocols.stream import Stream
from rtraim.simulation.faults import parse_fault
from tests.support.logs import PLACE, simulate, stream
from tools.recordings import RECORDINGS

EVENTS = Stream().feed(stream(simulate(6)))
DEGREES_PER_M = 1 / 111_180


def fixes_changed(events, change):
    changed = (change(event) if isinstance(event, ReceiverFix) else event for event in events)
    return [event for event in changed if event is not None]


def moved(north_m):
    def change(fix):
        place = fix.position
        return place and fix._replace(position=place._replace(lat_deg=place.lat_deg + north_m * DEGREES_PER_M))

    return change


def reports_of(events, **config):
    return list(Pipeline(Config(**{"position": "receiver"} | config)).reports(events))


@pytest.mark.parametrize("north_m", [0, 30, 1000])
def test_the_levels_grow_by_the_distance(north_m):
    events = fixes_changed(EVENTS, moved(north_m))
    fix = [event for event in events if isinstance(event, ReceiverFix)][-1]
    own, report = reports_of(events, position="own")[-1], reports_of(events)[-1]
    assert (report.lat_deg, report.lon_deg, report.height_m) == pytest.approx(fix.position, abs=1e-9)
    apart_m = position_error_m(fix.position, Geodetic(own.lat_deg, own.lon_deg, own.height_m))
    assert (report.receiver_offset_m, own.receiver_offset_m) == (pytest.approx(apart_m[0], abs=0.01), None)
    assert report.hpl_m == pytest.approx(own.hpl_m + apart_m[0], abs=0.01)
    assert report.reasons == (("hpl_exceeds_hal",) if north_m > 185 else ())


@pytest.mark.parametrize("north_m", [0, 10, 100, -1000])
def test_the_disc_level_holds_for_any_position_and_beats_the_sum(north_m):
    events = fixes_changed(EVENTS, moved(north_m))
    own, report = reports_of(events, hpl="disc", position="own")[-1], reports_of(events, hpl="disc")[-1]
    error_m = position_error_m(Geodetic(report.lat_deg, report.lon_deg, report.height_m), PLACE)[0]
    assert error_m < report.hpl_m <= own.hpl_m + report.receiver_offset_m + 0.002


@pytest.mark.parametrize(
    "spoil",
    [lambda fix: None, lambda fix: fix._replace(position=None), lambda fix: fix._replace(tow_s=fix.tow_s - 0.5)],
    ids=["none", "invalid", "of another instant"],
)
def test_without_a_usable_fix_there_is_no_position(spoil):
    reports = reports_of(fixes_changed(EVENTS, spoil))
    assert [(r.status, r.reasons, r.lat_deg, r.hpl_m) for r in reports] == [
        ("unavailable", ("no_receiver_fix",), None, None)
    ] * 6


def test_a_fix_some_milliseconds_away_adds_what_the_receiver_moves_in_them():
    late = fixes_changed(EVENTS, lambda fix: fix._replace(tow_s=fix.tow_s + 0.01, velocity_enu_m_s=(200, 0, 0)))
    assert reports_of(late)[-1].hpl_m == pytest.approx(reports_of(EVENTS)[-1].hpl_m + 2, abs=0.3)


def test_the_fix_may_come_before_its_epoch():
    early = list(EVENTS)
    for index in [index for index, event in enumerate(EVENTS) if isinstance(event, Epoch)]:
        after = next(at for at in range(index, len(early)) if isinstance(early[at], ReceiverFix))
        early.insert(index, early.pop(after))
    assert reports_of(early) == reports_of(EVENTS)


def test_an_alert_does_not_wait_for_the_fix():
    faults = tuple(map(parse_fault, ("G05:step=300@3", "G09:step=-200@3", "E02:step=250@3")))
    pipeline, answers = Pipeline(Config(position="receiver")), []
    for event in Stream().feed(stream(simulate(5, faults=faults))):
        reports = pipeline.take(event)
        if isinstance(event, Epoch):
            answers.append([(report.status, report.lat_deg) for report in reports])
    assert answers == [[], [], [], [("alert", None)], [("alert", None)]]


def test_a_program_can_stop_waiting():
    monitor, epoch = Monitor(Config(position="receiver")), simulate(6)[0]
    assert monitor.feed(epoch.pages + epoch.rawx) == []
    assert [report.reasons for report in monitor.flush()] == [("no_receiver_fix",)] and monitor.flush() == []


def test_a_real_walk_and_the_same_a_kilometre_off(data):
    recording = RECORDINGS["colorado_walk_4hz"]
    events = list(recording.events(data, Pipeline()))
    reports = reports_of(events)[240:]
    assert sum(report.status == "safe" for report in reports) >= 0.98 * len(reports)
    assert all(math.isclose(report.receiver_offset_m, 7, abs_tol=6) for report in reports if report.status == "safe")
    assert "safe" not in {report.status for report in reports_of(fixes_changed(events, moved(1000)))}
