"""Alarms, marginal signals and early returns (GPS SPS Performance Standard 2020, 2.3), through the whole monitor."""

import struct

import pytest

from rtraim.gnss.constellations import L1_L2C, L1_L5Q, L1P_L2P
from rtraim.navigation.gps import lnav
from rtraim.navigation.store import NavigationStore
from rtraim.protocols.ubx.framing import Framer, encode_frame
from rtraim.protocols.ubx.rawx import SATELLITES
from rtraim.simulation.broadcast.galileo import inav_words
from rtraim.simulation.broadcast.gps import cnav_words
from rtraim.simulation.messages import sfrbx_frame
from rtraim.simulation.scenario import Scenario, SignalSet
from tests.navigation.real import heard
from tests.support.logs import edited, misleading, monitor, only, rebuilt, simulate, tampered

STEP_S = 6  # between epochs, each of which then brings one LNAV subframe
L5 = {"signals": SignalSet.L1_L5}
L1CA_ID, L2C_ID, L5_ID, E1_ID, E5B_ID = 0, 4, 6, 1, 5


def slow(duration_s, **scenario):
    return simulate(duration_s, rate_hz=1 / STEP_S, **scenario)


def by_second(reports):
    return {STEP_S * index: report for index, report in enumerate(reports)}


def rewritten(epochs, satellite, signal_id, change, start_s, end_s=1e9):
    """`change` maps the words of a page to others, or to None to drop it."""

    def pages(epoch):
        for frame in Framer().feed(epoch.pages):
            payload = frame.payload
            if (SATELLITES[payload[0], payload[1]], payload[2]) != (satellite, signal_id):
                yield encode_frame(*frame)
            elif words := change(list(struct.unpack_from(f"<{payload[4]}I", payload, 8))):
                yield sfrbx_frame(satellite, signal_id, words)

    return [
        epoch._replace(pages=b"".join(pages(epoch))) if start_s <= epoch.tow_s - epochs[0].tow_s < end_s else epoch
        for epoch in epochs
    ]


def with_parity(word):
    return word & ~63 | lnav.parity(word)


def filled(datum):
    return lambda words: words[:2] + [with_parity(datum << 6)] * 8


def other_iode(words):
    place, bit = {2: (2, 29), 3: (9, 29)}.get(words[1] >> 8 & 7, (None, 0))
    return [with_parity(word ^ 1 << bit) if at == place else word for at, word in enumerate(words)]


ALARMS = {
    "no pages": lambda words: None,
    "failed parity": lambda words: [word ^ 1 for word in words],
    "default data": lambda words: words[:2] + [0x2AAAAAAA] * 8,
    "zeros": filled(0),
    "ones": filled(0xFFFFFF),
    "wrong preamble": lambda words: [with_parity(words[0] ^ 1 << 25), *words[1:]],
    "IODE unequal to IODC": other_iode,
}


@pytest.mark.parametrize("alarm", ALARMS)
def test_an_alarm_is_noticed_in_five_minutes_and_ends_only_with_a_whole_set(alarm):
    """From 366 s, all is well again but for subframe 3, which is back at 408 s."""
    epochs = rewritten(slow(414), "G05", L1CA_ID, ALARMS[alarm], 30, 366)
    reports = by_second(monitor(rewritten(epochs, "G05", L1CA_ID, lambda words: None, 378, 384)))
    assert all("G05" in reports[second].used for second in (24, 408))
    assert all("G05" in reports[second].unused for second in range(330, 408, STEP_S))
    assert reports[330].status == "safe"


def test_a_satellite_in_alarm_cannot_hide_the_fault_of_another():
    """An alarm is outside P_sat, so no fault mode stands for the two together."""
    steps_m = {"G05": -300, "G06": 315}
    epochs = only(slow(360), ("G05", "G06", "G10", "G15", "G19"))
    epochs = rewritten(epochs, "G05", L1CA_ID, ALARMS["default data"], 6)
    reports = monitor(edited(epochs, lambda block: block.shifted(steps_m.get(block.satellite, 0)), start=55))
    assert reports[0].status == "safe" and not misleading(reports)


def test_when_all_pages_stop_it_is_not_safe_for_long():
    first, *rest = slow(330)
    reports = by_second(monitor([first, *(epoch._replace(pages=b"") for epoch in rest)]))
    assert (reports[240].status, reports[300].status) == ("safe", "unavailable")
    assert "health_not_heard" in reports[240].notes and reports[300].unused["G05"] == "health_unknown"


def test_with_a_file_alone_there_are_no_pages_to_miss():
    store = NavigationStore()
    store.add_records(heard()[0].latest_records())
    for elapsed_s in (0, 600):
        store.advance(Scenario().start_s + 60 + elapsed_s)
        assert store.broadcast("G05", L1_L2C).orbit and store.health_not_heard


def sending(encoder, **fields):
    return encoder, "G05", lambda *_: fields


@pytest.mark.parametrize(
    ("encoder", "field"), [("lnav_words", "lnav_ura"), ("cnav_words", "ura_ed"), ("cnav_words", "ura_ned0")]
)
def test_an_accuracy_index_of_eight_is_marginal(encoder, field):
    assert monitor(tampered(1, sending(encoder, **{field: 8})))[0].unused.get("G05") == "no_accuracy"
    seven = sending(encoder, **{field: 7})
    assert "G05" in monitor(tampered(1, seven))[0].used
    assert 48 <= heard(seven)[0].broadcast("G05", L1_L2C).min_ura_m < 49


@pytest.mark.parametrize(("scenario", "pair"), [({}, L1_L2C), (L5, L1_L5Q)])
def test_cnavs_accuracy_counts_beside_an_lnav_set(scenario, pair):
    poor, none = sending("cnav_words", ura_ed=6), sending("cnav_words", ura_ed=15)
    assert monitor(tampered(1, none, **scenario))[0].unused.get("G05") == "no_accuracy"
    assert monitor(tampered(1, poor, **scenario))[0].hpl_m > monitor(simulate(1, **scenario))[0].hpl_m
    assert heard(poor, **scenario)[0].broadcast("G05", pair).min_ura_m >= 24
    assert heard(none, **scenario)[0].broadcast("G05", L1P_L2P).min_ura_m == 0


@pytest.mark.parametrize(("scenario", "signal_id"), [({}, L2C_ID), (L5, L5_ID)])
def test_cnavs_default_message_is_marginal_until_every_part_is_back(scenario, signal_id):
    def default(words):
        tow_s = 6 * (words[0] << 5 & 0x1FFE0 | words[1] >> 27)
        return cnav_words(0, {"prn": 5, "tow_s": tow_s, "sqrt_a": 0, "omega_dot": 0})

    reports = by_second(monitor(rewritten(slow(120, **scenario), "G05", signal_id, default, 12, 48)))
    assert [reports[second].unused.get("G05") for second in (6, 12, 54, 114)] == [None, "unhealthy", "unhealthy", None]


@pytest.mark.parametrize("signal_id", [E1_ID, E5B_ID])
def test_dummies_on_one_signal_are_not_cleared_by_the_other(signal_id):
    reports = monitor(rewritten(simulate(70), "E02", signal_id, lambda words: inav_words(63 << 122), 2))
    assert "E02" in reports[1].used
    assert all(report.unused.get("E02") == "unhealthy" for report in reports[3:])


def test_an_alert_on_l2c_is_not_cleared_by_l5():
    alert = sending("cnav_words", cnav_alert=1)
    on_l2c, on_l5 = tampered(60, alert, rate_hz=1 / STEP_S), slow(60, **L5)
    l5_pages = [
        b"".join(encode_frame(*frame) for frame in Framer().feed(epoch.pages) if frame.payload[:3:2] == b"\0\6")
        for epoch in on_l5
    ]
    reports = monitor([one._replace(pages=one.pages + other) for one, other in zip(on_l2c, l5_pages, strict=True)])
    assert all(report.unused.get("G05") == "unhealthy" for report in reports)


def test_word_5_alone_does_not_bring_a_galileo_satellite_back():
    """Words 1 to 4 are missing from the recovery at 126 s until 210 s."""
    edit = "inav_word", "E02", lambda kind, elapsed_s, _: {"e1_health": 1} if 30 <= elapsed_s < 120 else None
    epochs = tampered(246, edit, rate_hz=1 / STEP_S)
    for signal_id in (E1_ID, E5B_ID):
        epochs = rewritten(epochs, "E02", signal_id, lambda words: words[0] >> 24 == 5 and words, 126, 210)
    reports = by_second(monitor(epochs))
    assert all("E02" in reports[second].used for second in (30, 240))
    assert all(reports[second].unused.get("E02") == "unhealthy" for second in range(36, 210, STEP_S))


def test_a_week_that_the_satellites_dispute_is_never_safe():
    """LNAV counts 1024 weeks only, and cannot tell."""
    reports = monitor([rebuilt(epoch, week=epoch.week - 1024) for epoch in simulate(40, hot_start=False)])
    assert all(report.status == "unavailable" for report in reports)
    assert set(reports[-1].unused.values()) == {"time_unknown"}
