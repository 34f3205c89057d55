"""The health, age and consistency rules, through the whole monitor."""

from dataclasses import replace

import pytest

from rtraim import Config
from rtraim.gnss.constellations import E1_E5A, E1_E5B, L1_L2C, L1_L5Q, Signal
from rtraim.gnss.time import WEEK_S, from_calendar
from rtraim.monitor.pipeline import Pipeline
from rtraim.navigation.records import Broadcast
from rtraim.navigation.store import NavigationStore
from rtraim.protocols.ubx.framing import Framer, encode_frame
from rtraim.simulation.broadcast.galileo import fnav_words, inav_words
from rtraim.simulation.messages import sfrbx_frame
from rtraim.simulation.scenario import Scenario, SignalSet
from tests.navigation.real import heard
from tests.support.logs import error_m, feed, monitor, rebuilt, simulate, stream, tampered

START_S = Scenario().start_s
L5 = {"signals": SignalSet.L1_L5}
PAIRS = {"ranging": "iono-free"}


def without_pages(epochs, unwanted):
    """`unwanted` takes the gnssId and sigId of a page."""

    def kept(epoch):
        frames = [frame for frame in Framer().feed(epoch.pages) if not unwanted(frame.payload[0], frame.payload[2])]
        return epoch._replace(pages=b"".join(encode_frame(*frame) for frame in frames))

    return [kept(epoch) for epoch in epochs]


def test_a_cold_start_waits_for_the_data_and_no_longer():
    reports = monitor(simulate(40, hot_start=False))
    assert [report.status for report in reports] == ["unavailable"] * 18 + ["safe"] * 22
    assert set(reports[5].unused.values()) == {"no_ephemeris", "health_unknown"}


@pytest.mark.parametrize(
    ("start_s", "first_utc", "last_utc"),
    [
        (2409 * WEEK_S - 60, "2026-03-07T23:58:42.000Z", "2026-03-08T00:00:41.000Z"),
        (2048 * WEEK_S - 60, "2019-04-06T23:58:42.000Z", "2019-04-07T00:00:41.000Z"),  # LNAV's week wraps
        (from_calendar(2018, 6, 1, 1, 59, 0), "2018-06-01T01:58:42.000Z", "2018-06-01T02:00:41.000Z"),
    ],
)
def test_the_end_of_a_week_and_old_logs(start_s, first_utc, last_utc):
    reports = monitor(simulate(120, start_s=start_s))
    assert (reports[0].utc, reports[-1].utc) == (first_utc, last_utc)
    assert all(report.status == "safe" and not report.excluded and error_m(report)[0] < 6 for report in reports)
    assert min(len(report.used) for report in reports) >= len(reports[0].used) - 1


def test_the_clock_counts_from_toc_and_not_from_toe():
    def earlier_toc(kind, elapsed_s, values):
        """The same reading at the start, with a drift of 1e-11: 10.8 m in the hour between toc and toe."""
        drift, since_toe_s = 88 * 2.0**-43, START_S % WEEK_S - values["toe_s"]
        reading_s = values["af0"] + values["af1"] * since_toe_s
        return {"toc_s": values["toe_s"] - 3600, "af0": reading_s - drift * (since_toe_s + 3600), "af1": drift}

    clean = monitor(simulate(5))[-1]
    edit = ("lnav_words", "G05", earlier_toc)
    assert error_m(monitor(tampered(5, edit))[-1]) == pytest.approx(error_m(clean), abs=0.2)


@pytest.mark.parametrize(
    ("encoder", "satellite", "flag", "scenario", "from_s", "why"),
    [
        ("lnav_words", "G05", {"lnav_health": 63}, {}, 36, "unhealthy"),
        ("lnav_words", "G05", {"lnav_alert": 1}, {}, 12, "unhealthy"),
        ("lnav_words", "G05", {"lnav_ura": 15}, {}, 36, "no_accuracy"),
        ("cnav_words", "G05", {"cnav_alert": 1}, {}, 12, "unhealthy"),
        ("cnav_words", "G05", {"l2_health": 1}, {}, 36, "unhealthy"),
        ("inav_word", "E02", {"e1_health": 1}, L5, 27, "unhealthy"),
        ("inav_word", "E02", {"e5b_health": 2}, {}, 27, "unhealthy"),
        ("inav_word", "E02", {"e1_validity": 1}, {}, 27, "unhealthy"),
        ("inav_word", "E02", {"inav_sisa": 255}, {}, 25, "no_accuracy"),
        ("fnav_words", "E02", {"e5a_validity": 1}, L5, 60, "unhealthy"),
    ],
)
def test_a_bad_flag_acts_from_the_next_epoch(encoder, satellite, flag, scenario, from_s, why):
    edit = (encoder, satellite, lambda kind, elapsed_s, values: flag if elapsed_s > 10 else None)
    reports = monitor(tampered(62, edit, **scenario))
    assert [report.unused.get(satellite) for report in reports] == [None] * from_s + [why] * (62 - from_s)


@pytest.mark.parametrize("shift_s", [-7200, 100, 7200])
def test_a_wild_time_tag_does_not_let_a_file_overrule_a_flag(shift_s):
    earlier, pipeline = Pipeline(), Pipeline()
    feed(earlier, stream(simulate(1)))
    pipeline.navigation.add_records(earlier.navigation.latest_records())
    edit = ("lnav_words", "G05", lambda kind, elapsed_s, values: {"lnav_health": 63} if 10 < elapsed_s < 50 else None)
    epochs = list(tampered(100, edit))
    epochs[40] = rebuilt(epochs[40], tow_s=epochs[40].tow_s + shift_s)
    reports = feed(pipeline, stream(epochs))
    assert not any("G05" in report.used for report in reports[36:66])
    assert "G05" in reports[-1].used and "G06" in reports[45].used


def test_a_larger_broadcast_ura_raises_the_level():
    edit = ("lnav_words", "G05", lambda *_: {"lnav_ura": 5})
    report, clean = (monitor(log, detail=True, **PAIRS)[-1] for log in (tampered(3, edit), simulate(3)))
    poor_m, usual_m = (next(one.sigma_m for one in found.satellites if one[0] == "G05") for found in (report, clean))
    assert poor_m**2 - usual_m**2 == pytest.approx(13.65**2 - 2.4**2, abs=0.2)
    assert report.hpl_m > clean.hpl_m


def test_subframes_of_different_issues_are_never_combined():
    edit = ("lnav_words", "G05", lambda kind, _, values: {"issue": values["issue"] + (kind == 2)})
    reports = monitor(without_pages(tampered(70, edit), lambda *channel: channel == (0, 4)))
    assert {report.unused.get("G05") for report in reports} == {"no_ephemeris"}


@pytest.mark.parametrize("wrong", [{"e": 0.393}, {"m0": 1.0}], ids=["absurd", "plausible"])
def test_one_wrong_subframe_with_good_parity_leaves_the_set_in_use(wrong):
    edit = ("lnav_words", "G05", lambda kind, elapsed_s, _: wrong if elapsed_s == 42 else None)
    reports, clean = monitor(tampered(100, edit)), monitor(simulate(100))
    assert [replace(report, notes=()) for report in reports] == clean
    assert "navigation_conflict" in reports[42].notes and not reports[41].notes


def test_new_galileo_data_under_an_old_issue_is_never_mixed():
    """The new orbit is the old one described otherwise, so only a mixture of the two would be wrong."""

    def turned(kind, elapsed_s, values):
        return {"m0": values["m0"] - 1e-4, "omega": values["omega"] + 1e-4} if elapsed_s > 10 else None

    edit = ("inav_word", "E02", turned)
    reports, clean = monitor(tampered(59, edit)), monitor(simulate(59))
    assert reports[:22] == clean[:22]
    assert all("E02" in report.used and report.test_ratio < 0.3 for report in reports)
    assert "navigation_conflict" in reports[-1].notes


def test_the_order_of_inav_and_fnav_makes_no_difference():
    first, *rest = simulate(5, **L5)
    frames = Framer().feed(first.pages)
    answers = [
        monitor([first._replace(pages=b"".join(encode_frame(*frame) for frame in ordered)), *rest])
        for ordered in (sorted(frames, key=lambda frame: sign * frame.payload[2]) for sign in (1, -1))
    ]
    assert answers[0] == answers[1] and answers[0][0].status == "safe"


def test_e5a_on_the_inav_clock_matches_fnav():
    edit = ("fnav_words", "E02", lambda kind, _, values: {"issue": kind})  # no F/NAV set can form
    moved, own = (store.broadcast("E02", E1_E5A) for store, _ in (heard(edit, **L5), heard(**L5)))
    assert abs(moved.clock_offset_s) > 3e-10 and own.clock_offset_s == 0
    clock_s = moved.orbit.clock_polynomial_s(START_S) + moved.clock_offset_s
    assert clock_s == pytest.approx(own.orbit.clock_polynomial_s(START_S), abs=2.7e-10)


def test_unhealthy_l5_needs_the_option_and_bad_l1_still_excludes():
    edit = ("cnav_words", "G05", lambda *_: {"l1_health": 1})
    epochs = tampered(3, edit, unhealthy_l5=True, **L5)
    strict, allowed = monitor(epochs, **PAIRS)[-1], monitor(epochs, allow_unhealthy_l5=True, **PAIRS)
    assert strict.status == "unavailable" and strict.unused["G06"] == "l5_unhealthy"
    assert allowed[-1].status == "safe" and allowed[-1].unused["G05"] == "unhealthy"
    assert all("unhealthy_l5_allowed" in report.notes for report in allowed)
    bands = monitor(epochs, detail=True)[-1]
    assert bands.unused["G05"] == "unhealthy" and "G06" in bands.used
    assert next(one.signals for one in bands.satellites if one[0] == "G06") == (Signal.L1CA,)


@pytest.mark.parametrize(("scenario", "pair", "bound_m"), [({}, L1_L2C, 1.1), (L5, L1_L5Q, 5.5)])
def test_a_bias_bound_stands_in_for_missing_corrections(scenario, pair, bound_m):
    epochs = simulate(3, **scenario)
    without_cnav = without_pages(epochs, lambda gnss_id, signal_id: gnss_id == 0 and signal_id)
    pipelines = [Pipeline(Config(allow_unhealthy_l5=True, **PAIRS)) for _ in range(2)]
    corrected, bare = (feed(one, stream(log))[-1] for one, log in zip(pipelines, (epochs, without_cnav), strict=True))
    assert [pipeline.navigation.broadcast("G05", pair).bias_m for pipeline in pipelines] == [0, bound_m]
    assert bare.hpl_m > corrected.hpl_m


def test_cnav_serves_where_lnav_is_missing_and_its_accuracy_counts():
    first = ("cnav_words", "G05", lambda *_: {"ura_ed": 4})
    second = ("cnav_words", "G09", lambda *_: {"ura_ned0": 15})
    epochs = without_pages(tampered(3, first, second, start_s=START_S + 3600), lambda *channel: channel == (0, 0))
    pipeline = Pipeline(Config(isd="paper-vertical", operation="lpv200"))
    report = feed(pipeline, stream(epochs))[-1]
    floors_m = {name: pipeline.navigation.broadcast(name, L1_L2C).min_ura_m for name in report.used if name[0] == "G"}
    assert report.hpl_m and error_m(report)[0] < 5 and report.unused["G09"] == "no_accuracy"
    assert floors_m["G05"] > 9.65 and min(floors_m.values()) == 2.4


@pytest.mark.parametrize(
    ("later_s", "gps", "galileo"), [(13_100, True, True), (13_200, True, False), (14_400, False, False)]
)
def test_sets_go_out_of_date(later_s, gps, galileo):
    """The sets come a minute into the scenario: GPS's toe is 7140 s ahead, and Galileo's 1260 s behind."""
    pipeline = Pipeline()
    feed(pipeline, stream(simulate(1, start_s=START_S + 60)))
    store = NavigationStore()
    store.add_records(pipeline.navigation.latest_records())
    store.advance(START_S + 60 + later_s)
    verdicts = store.broadcast("G05", L1_L2C), store.broadcast("E02", E1_E5B)
    assert [verdict != "ephemeris_out_of_date" for verdict in verdicts] == [gps, galileo]
    assert [isinstance(verdict, Broadcast) for verdict in verdicts] == [gps, galileo]


@pytest.mark.parametrize(
    ("encoder", "satellite", "flag"),
    [("lnav_words", "G05", {"lnav_health": 63}), ("inav_word", "E01", {"inav_sisa": 255})],
)
def test_good_news_does_not_revive_the_set_that_was_sent_as_bad(encoder, satellite, flag):
    def bad_at_first(kind, elapsed_s, values):
        return flag | {"af0": values["af0"] + 1e-5, "issue": 7} if elapsed_s < 62 else None

    reports = monitor(tampered(100, (encoder, satellite, bad_at_first)))
    assert not any(report.excluded for report in reports)
    assert satellite in reports[60].unused and satellite in reports[-1].used


def test_a_page_of_the_wrong_week_clears_no_flag():
    def change(kind, elapsed_s, values):
        return {"week": values["week"] + 300} if 62 < elapsed_s < 70 else {"lnav_health": 63}

    reports = monitor(tampered(80, ("lnav_words", "G05", change)))
    assert {report.unused["G05"] for report in reports} == {"unhealthy"} and "navigation_conflict" in reports[-1].notes


@pytest.mark.parametrize(
    ("signal_id", "words", "scenario"),
    [(1, inav_words(63 << 122), {}), (3, fnav_words(63, {}), L5)],
    ids=["I/NAV", "F/NAV"],
)
def test_a_galileo_dummy_message_is_unhealthy_until_real_health_and_a_whole_set(signal_id, words, scenario):
    epochs = list(simulate(111, **scenario))
    epochs[11] = epochs[11]._replace(pages=epochs[11].pages + sfrbx_frame("E01", signal_id, words))
    reports = monitor(epochs)
    assert [reports[second].unused.get("E01") for second in (10, 11, 110)] == [None, "unhealthy", None]


def test_a_note_says_when_no_health_flag_could_have_been_heard():
    epochs = simulate(130)
    deaf = monitor([epochs[0], *without_pages(epochs[1:], lambda *_: True)])
    assert (deaf[100].notes, deaf[-1].notes, monitor(epochs)[-1].notes) == ((), ("health_not_heard",), ())
