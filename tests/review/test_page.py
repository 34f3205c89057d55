import json
import random
from pathlib import Path

import pytest

from rtraim.errors import InputError
from rtraim.files.truth import Truth
from rtraim.gnss.frames import Geodetic
from rtraim.review import run as run_module
from rtraim.review.events import MAX_EVENTS
from rtraim.review.page import run_page
from rtraim.review.words import share
from tests.support.results import NAMES, made_report, run_of, text_and_figures

HERE = Truth.fixed(Geodetic(47.0, 8.0, 500.0))
MIDNIGHT_MS = 1_772_323_200_000
NO_LEVEL = {"status": "unavailable", "reasons": ["too_few_satellites"], "hpl_m": None, "vpl_m": None, "used": []}
TOO_LARGE = {"status": "alert", "reasons": ["hpl_exceeds_hal"], "hpl_m": 804.0}


def page_of(reports, truth=None):
    return text_and_figures(run_page("a run", run_of(reports, truth), library="// none"))


def points(figure, name):
    traces = [trace for trace in figure["data"] if name in (trace["name"], trace.get("meta"))]
    pairs = [pair for trace in traces for pair in zip(trace["x"], trace["y"], strict=True) if None not in pair]
    return [((x - MIDNIGHT_MS) / 1000, y) for x, y in pairs]


def test_one_bad_second_shows_in_a_long_run(monkeypatch):
    monkeypatch.setattr(run_module, "BINS", 20)
    reports = [made_report(second, detail=True) for second in range(6000)]
    reports[1234] |= TOO_LARGE
    reports[2345]["lat_deg"] += 0.001  # 111 m, and still called safe
    reports[3456]["satellites"][1] |= {"residual_m": -90.0, "cn0_dbhz": 21.0}
    reports[4567] |= {"used": NAMES[1:], "excluded": NAMES[:1], "spoofing_evidence": ["some_sign"]}
    text, figures = page_of(reports, HERE)
    levels = points(figures["horizontal"], "protection level (HPL)")
    assert (1234, 804) in levels and len(levels) < 100
    assert points(figures["status"], "alert") == [(1234, 1)] * 2
    assert points(figures["horizontal"], "misleading") == [(2345, pytest.approx(111.2, abs=0.1))]
    assert (3456, -90) in points(figures["residuals"], "G05") and (3456, 21) in points(figures["strength"], "G05")
    assert points(figures["states"], "excluded") == points(figures["interference"], "evidence of spoofing")
    assert points(figures["states"], "excluded") == [(4567, 0)] * 2
    assert "G01 in 1 report." in text
    assert "in 1 of 5,999 safe reports" in text and "5,999 safe, of which 1 misleading" in text
    assert [len(trace["x"]) for trace in figures["track"]["data"] if trace["name"] in ("alert", "misleading")] == [1, 1]


def test_a_late_alert_outranks_many_outages():
    reports = [made_report(second, **NO_LEVEL if second % 2 else {}) for second in range(3 * MAX_EVENTS)]
    text, _ = page_of([*reports, made_report(3 * MAX_EVENTS, **TOO_LARGE)])
    assert "<td>alert</td><td>hpl_exceeds_hal</td>" in text and f"{MAX_EVENTS} of {3 * MAX_EVENTS // 2 + 1}" in text


def test_the_answer_names_the_cause_and_a_cure():
    waiting = NO_LEVEL | {"unused": dict.fromkeys(NAMES, "no_ephemeris")}
    large = TOO_LARGE | {"notes": ["jamming_suspected"], "limited_by": ["E", "G05"]}
    text, _ = page_of([made_report(second, **waiting if second < 30 else large) for second in range(40)])
    text = text.partition("</section>")[0]
    assert "None of this run was safe" in text and "In 75.0 % of the reports, too few satellites" in text
    assert "(orbit not received)" in text and "<code>--nav</code>" in text and "the signals looked jammed" in text
    assert "was 804 m" in text and "a fault of G05 and all of Galileo" in text
    assert "What to try" not in page_of([made_report(0)])[0]


def test_the_sky_is_not_blamed_for_a_jammer():
    text, _ = page_of([made_report(0), made_report(1, **NO_LEVEL, notes=["jamming_suspected"])])
    assert "Look for the source" in text and "wider view" not in text


def test_lost_satellites_are_averaged_over_the_reports_that_lacked_them():
    waiting = NO_LEVEL | {"unused": dict.fromkeys(NAMES, "no_ephemeris")}
    faulty = {"status": "alert", "reasons": ["fault_not_excluded"]}
    text, _ = page_of([made_report(second, **waiting if second < 3 else faulty) for second in range(9)])
    assert "6 (orbit not received)" in text and text.index("--environment urban") < text.index("--nav")


def test_a_cold_start_is_told_once():
    text, _ = page_of([made_report(0, **NO_LEVEL | {"reasons": ["too_few_satellites", "waiting_for_navigation"]})])
    assert "reports, the satellites' orbits had not" in text and "reports, too few" not in text


def test_one_wild_residual_does_not_flatten_the_rest():
    reports = [made_report(second, detail=True) for second in range(3)]
    reports[1]["satellites"][1]["residual_m"], reports[2]["satellites"][1]["residual_m"] = 3e6, 10.0
    (trace,) = [one for one in page_of(reports)[1]["residuals"]["data"] if one["meta"] == "G05"]
    assert trace["customdata"] == [0.5, 3e6, 10] and trace["y"][2] > trace["y"][1] / 10


def test_a_share_is_whole_only_if_it_is():
    assert [share(count, 604_800) for count in (0, 1, 604_799, 604_800)] == ["0 %", "0.0002 %", "99.9998 %", "100 %"]


def test_lines_do_not_cross_a_gap_and_a_silence_has_its_place():
    silent = NO_LEVEL | {"gps_week": None, "gps_tow_s": None, "reasons": ["no_data"]}
    reports = [made_report(second, **silent if second == 3 else {}) for second in (*range(6), *range(900, 903))]
    text, figures = page_of(reports)
    assert [x for x, _ in points(figures["status"], "safe")] == [0, 2, 4, 5, 900, 902]
    assert points(figures["status"], "unavailable")[0][0] == 3 and "after 2026-03-01 00:00:02" in text
    assert figures["vertical"]["data"][0]["y"] == [50, 50, 50, None, 50, 50, None, 50, 50, 50]


@pytest.mark.parametrize("changes", [[{"gps_week": None, "lat_deg": None}], [{}, {"gps_tow_s": 0.0}]])
def test_without_a_rising_time_the_reports_are_numbered(changes):
    _, figures = page_of([made_report(0, **change) for change in changes], HERE)
    assert figures["status"]["layout"]["xaxis"]["title"]["text"] == "report number"


def test_a_track_across_the_date_line_stays_in_one_piece():
    _, figures = page_of([made_report(0, lat_deg=0.0, lon_deg=179.999), made_report(1, lat_deg=0.0, lon_deg=-179.999)])
    west, east = figures["track"]["data"][0]["x"]
    assert east - west == pytest.approx(222.6, abs=0.1)


def test_the_results_of_release_1_give_valid_figures():
    from plotly.graph_objects import Figure

    stored = (Path(__file__).parents[1] / "release/stored/1.0/results.jsonl").read_text().splitlines()
    text, figures = page_of(map(json.loads, stored), HERE)
    assert f"has {len(stored)} reports" in text and "<code>--detail</code>" in text and "sky" not in figures
    for figure in (*figures.values(), page_of([made_report(0, detail=True)])[1]["sky"]):
        Figure(figure)  # refuses any key or value that plotly.js does not know


def test_any_value_in_any_field_gives_a_page_or_a_refusal():
    chance, refused = random.Random(1), 0
    values = [None, 0, -1, 1e11, 10**400, float("nan"), True, "", "x", [], [""], [[]], [1], {}, {"G01": 1}, {"": ""}]
    for _ in range(150):
        report = made_report(1, detail=True, notes=[], limited_by=[], jamming=None, settings={}, val_m=35.0)
        record = chance.choice([report, report, report["satellites"][0]])
        record[chance.choice(list(record))] = chance.choice(values)
        try:
            assert page_of([report], HERE)[1]
        except InputError:
            refused += 1
    assert 0 < refused < 100
