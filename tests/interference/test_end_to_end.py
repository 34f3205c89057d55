"""The whole monitor, on simulated attacks and on real recordings."""

import math
from dataclasses import replace
from itertools import islice

import pytest

from rtraim import Config
from rtraim.files.recordings import recordings_for
from rtraim.gnss.observations import Epoch
from rtraim.monitor.pipeline import Pipeline
from rtraim.simulation.faults import parse_fault
from rtraim.simulation.injection import inject
from rtraim.simulation.scenario import Scenario
from tests.support.logs import WHOLE_SKY, edited, misleading, monitor, simulate
from tools.interference import CAPTURE, attacked, recordings, replayed, right_and_wrong
from tools.recordings import RECORDINGS

START_S, END_S = 20, 45
TIME_TO_ALERT_S = 6  # the shortest of any operation


def outcome(attack, constellations=WHOLE_SKY, duration_s=END_S, **config):
    faults = (parse_fault(f"spoof:{attack}@{START_S}..{END_S}"),)
    scenario = Scenario(duration_s, hot_start=True, speed_m_s=10, constellations=constellations, faults=faults)
    return attacked(scenario, Config(**config), START_S, END_S)


@pytest.mark.parametrize("ranging", ["uncombined", "iono-free"])
@pytest.mark.parametrize("others", ["", ":drown"])
@pytest.mark.parametrize("attack", ["G:jump=500", "G:drag=20", "G,E:jump=500", "G,E:drag=20"])
def test_no_attack_misleads_for_longer_than_the_time_to_alert(attack, others, ranging):
    found = outcome(attack + others, ranging=ranging)
    assert found.misled_s <= TIME_TO_ALERT_S
    assert 0 <= found.suspected_s <= TIME_TO_ALERT_S


def test_without_the_guard_the_same_attack_does_mislead():
    found = outcome("G,E:jump=500:drown", spoofing_guard=False)
    assert (found.misled_s, found.suspected_s) == (END_S - START_S, math.inf)


@pytest.mark.parametrize("attack", ["G,E:jump=500", "G,E:drag=20", "G,E,C:jump=300"])
def test_an_exclusion_never_sides_with_a_counterfeit_majority_even_without_the_guard(attack):
    reports = monitor(simulate(15, True, WHOLE_SKY, faults=(parse_fault(f"spoof:{attack}@5"),)), spoofing_guard=False)
    assert reports[4].status == "safe"
    assert {(report.status, report.reasons[0]) for report in reports[9:]} == {("alert", "fault_not_excluded")}


@pytest.mark.parametrize(
    ("attack", "constellations", "evidence"),
    [
        ("G,E:drag=20", "GE", {"authentication_silent"}),
        ("G:jump=500", "G", {"position_jump"}),
        ("G:drag=20:loud", "G", {"power_flat"}),
        ("G:drag=20:drown", WHOLE_SKY, {"constellation_lost"}),
    ],
)
def test_one_kind_of_evidence_is_enough_and_the_alert_clears(attack, constellations, evidence):
    found = outcome(attack, constellations, END_S + 20)
    assert evidence <= found.evidence <= evidence | {"power_raised", "position_jump"}  # a drag ends with a jump back
    assert found.misled_s <= TIME_TO_ALERT_S and found.recovered_s <= 15


def test_a_step_of_the_clock_is_named_unless_it_is_a_millisecond():
    epochs = simulate(12)
    stepped = monitor(edited(epochs, lambda block: block.shifted(3000), start=8))
    assert [report.spoofing_evidence for report in stepped] == [()] * 8 + [("clock_step",)] * 4
    assert (stepped[-1].status, stepped[-1].reasons) == ("alert", ("spoofing_suspected",))
    assert stepped[-1].to_dict()["spoofing_evidence"] == ["clock_step"]
    assert not any(r.spoofing_evidence for r in monitor(edited(epochs, lambda b: b.shifted(299_792.458), start=8)))


def test_the_guard_changes_no_level():
    epochs = simulate(30, faults=(parse_fault("spoof:G,E:jump=500@20"),))
    guarded, bare = monitor(epochs), monitor(epochs, spoofing_guard=False)
    assert misleading(bare) and not misleading(guarded)
    assert [(report.hpl_m, report.vpl_m) for report in guarded] == [(report.hpl_m, report.vpl_m) for report in bare]


def test_jamming_is_a_note_and_no_alert():
    reports = monitor(edited(simulate(30), lambda block: replace(block, cn0=block.cn0 - 8), start=25))
    assert ["jamming_suspected" in report.notes for report in reports] == [False] * 25 + [True] * 5
    assert not any(report.spoofing_evidence for report in reports)


@pytest.mark.parametrize("ranging", ["uncombined", "iono-free"])
def test_a_real_capture_never_misleads_and_costs_few_good_epochs(data, ranging):
    right, wrong = right_and_wrong(data, Config(ranging=ranging))
    assert not wrong
    assert len(right) >= 0.85 * 612  # release 1's count


@pytest.mark.parametrize("name", ["hongkong_canyon", "hongkong_walk", "rawx_only", "kowloon_drive_l1"])
def test_cities_raise_no_suspicion(data, name):
    suspected = [bool(report.spoofing_evidence) for report in replayed(*recordings(data)[name], Config())]
    assert len(suspected) > 150 and not any(suspected)


def test_the_real_capture_is_caught_by_a_guard_that_starts_amid_the_jamming_before_it(data):
    pipeline = Pipeline(Config(ranging="iono-free"))
    events = recordings_for(pipeline, [recordings(data)[CAPTURE][0]]).events()
    late = (event for event in events if not isinstance(event, Epoch) or 383_400 <= event.tow_s < 383_700)
    captured = [report for report in pipeline.reports(late) if report.gps_tow_s > 383_470]
    assert len(captured) > 200 and all(report.spoofing_evidence for report in captured)


def test_a_drag_on_a_real_station_is_seen_beside_four_true_satellites_and_without_raw_pages(data):
    faults = (parse_fault("spoof:G,E:drag=2@40"),)
    reports = islice(RECORDINGS["kamakura_static"].reports(data, Config(ranging="iono-free"), faults), 60)
    suspected = [bool(report.spoofing_evidence) for report in reports]
    assert not any(suspected[:40]) and all(suspected[40 + TIME_TO_ALERT_S :])


def test_a_drag_on_real_signals_is_told_from_their_noise(data):
    pipeline = Pipeline(Config(ranging="iono-free"))
    events = recordings_for(pipeline, [data / "ubx" / "andoya_static.ubx"]).events()
    reports = list(pipeline.reports(inject(events, [parse_fault("spoof:G,E:drag=2@100..250")])))
    suspected = [bool(report.spoofing_evidence) for report in reports]
    assert not any(suspected[:100]) and all(suspected[110:250]) and not any(suspected[265:])
