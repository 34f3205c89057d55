"""The one rule of health, as a property over orders, losses and duplicates. The models here share no code with it."""

import math
import random
from dataclasses import asdict
from functools import cache
from typing import NamedTuple

import pytest

from rtraim.gnss.constellations import Signal
from rtraim.gnss.observations import Unused
from rtraim.navigation.beidou.records import d1_record
from rtraim.navigation.galileo.records import inav_record
from rtraim.navigation.gps.records import cnav_record, lnav_record
from rtraim.navigation.store import NavigationStore
from rtraim.protocols.ubx.framing import Framer
from rtraim.protocols.ubx.sfrbx import decode_sfrbx
from rtraim.simulation.scenario import Scenario, SignalSet
from rtraim.simulation.schedule import Schedule
from rtraim.simulation.space import Space
from tests.support.logs import tampering

START_S, DURATION_S, CALM_S = int(Scenario().start_s), 1200, 150


class Case(NamedTuple):
    satellite: str
    signals: tuple
    encoder: str
    flag: dict
    states_its_time: bool = True  # else a page that comes late cannot be told from a new one
    is_health: bool = True  # Galileo's accuracy belongs to the set, and lasts as long


CASES = {
    "LNAV health": Case("G05", (Signal.L1CA,), "lnav_words", {"lnav_health": 63}),
    "LNAV alert": Case("G05", (Signal.L1CA,), "lnav_words", {"lnav_alert": 1}),
    "LNAV accuracy": Case("G05", (Signal.L1CA,), "lnav_words", {"lnav_ura": 9}),
    "QZSS": Case("J02", (Signal.L1CA,), "lnav_words", {"lnav_health": 17}),
    "I/NAV health": Case("E02", (Signal.E1,), "inav_word", {"e1_health": 1}),
    "I/NAV accuracy": Case("E02", (Signal.E1,), "inav_word", {"inav_sisa": 255}, False, is_health=False),
    "D1": Case("C27", (Signal.B1I,), "d1_words", {"d1_health": 1}),
    "GLONASS Bn": Case("R05", (Signal.G1,), "string_words", {"bn": 4}, states_its_time=False),
    "GLONASS ln": Case("R05", (Signal.G1,), "string_words", {"ln": 1}, states_its_time=False),
}


class Sent(NamedTuple):
    second: int
    page: object
    is_bad: bool | None  # None if this kind of page has no such flag


@cache
def on_air(name):
    """For each second with a page: what a good satellite sends, and what a bad one does."""
    case = CASES[name]
    scenario = Scenario(signals=SignalSet.L1)
    space = Space(scenario)
    satellite, schedule = next(one for one in space.satellites if one.name == case.satellite), Schedule(space, scenario)

    def pages():
        frames = ((at, schedule.frames(satellite, START_S + at, False, False)) for at in range(DURATION_S))
        return [(at, decode_sfrbx(one.payload)) for at, some in frames for one in Framer().feed(b"".join(some))]

    good = pages()
    with tampering((case.encoder, case.satellite, lambda *_: case.flag)):
        bad = pages()
    return [
        (Sent(at, one, None if one == other else False), Sent(at, other, None if one == other else True))
        for (at, one), (_, other) in zip(good, bad, strict=True)
    ]


def deliveries(name, rng):
    """By second. The last CALM_S are good, and nothing of them is lost."""

    def spells(longest_s):
        starts_s = [rng.randrange(DURATION_S) for _ in range(rng.randrange(4))]
        return {at for start_s in starts_s for at in range(start_s, start_s + rng.randrange(longest_s))}

    bad, silent, loss, calm_s = spells(120), spells(450), rng.choice((0, 0.1, 0.5)), DURATION_S - CALM_S
    late_s = rng.choice((0, 40, 400)) * CASES[name].states_its_time
    by_second = [[] for _ in range(DURATION_S)]
    for good, other in on_air(name):
        second = good.second
        if second >= calm_s:
            by_second[second].append(good)
        elif second not in silent:
            for _ in range(rng.choice((1, 1, 2, 3))):
                if rng.random() >= loss:
                    at = min(calm_s - 1, second + rng.randint(0, late_s) * (rng.random() < 0.2))
                    by_second[at].append(other if second in bad else good)
    return by_second


@pytest.mark.parametrize("name", CASES)
def test_pages_in_any_order_with_losses_and_duplicates(name):
    case, used, count = CASES[name], 0, 0
    for seed in range(25):
        store, serial = NavigationStore(), 0
        last_bad_s = last_good_s = -math.inf  # when each was sent
        cleared, parts = 0, {}  # the serial of the last page that was bad or ended bad news; of each part
        for second, arrived in enumerate(deliveries(name, random.Random(seed))):
            for sent in arrived:
                store.add_page(sent.page)
                serial += 1
                if sent.is_bad and sent.second > last_good_s:
                    last_bad_s, cleared = max(last_bad_s, sent.second), math.inf
                elif sent.is_bad is False:
                    last_good_s = max(last_good_s, sent.second)
                    cleared = min(cleared, serial) if last_good_s > last_bad_s else cleared
                if (content := sent.page.content) and content.part:
                    parts[content.part.place], count = serial, content.message.parts
            store.advance(START_S + second)
            verdict = store.band_broadcast(case.satellite, case.signals)
            if not isinstance(verdict, Unused):
                used += 1
                assert last_good_s > last_bad_s, (seed, second, "bad news did not act, or an old page cleared it")
                assert len(parts) == count and min(parts.values()) >= cleared, (seed, second, "no whole set")
                assert second - last_good_s <= 300 or not case.is_health, (seed, second, "silence was trusted")
        assert not isinstance(verdict, Unused), (seed, "it never came back")
    assert used > 25 * DURATION_S / 4


@cache
def elements(satellite):
    name = next(name for name, case in CASES.items() if case.satellite == satellite)
    store = NavigationStore()
    for good, _ in on_air(name)[:40]:
        store.add_page(good.page)
    store.advance(START_S + good.second)
    return asdict(store.latest_records()[0].ephemeris.orbit)


def record(satellite, toe_s, sent_s, health=0, accuracy=0, **changes):
    values, issue = elements(satellite) | {"toe_s": toe_s, "toc_s": toe_s} | changes, toe_s // 16 % 251
    if satellite[0] == "G":
        return lnav_record(satellite, values, issue=issue, health=health, ura_index=accuracy, tgd_s=0, sent_s=sent_s)
    if satellite[0] == "C":
        return d1_record(satellite, values, health=health, ura_index=accuracy, tgd1_s=0, tgd2_s=0, sent_s=sent_s)
    fields = {"issue": issue, "health": health, "sisa_index": 17 * accuracy, "bgd_e5a_s": 0, "bgd_e5b_s": 0}
    return inav_record(satellite, values, **fields, sent_s=sent_s)


def verdicts(satellite, signal, times_s, filed=(), streamed=()):
    store, found = NavigationStore(), []
    for records in filed:
        store.add_records(records)
    for before_s, time_s in zip((-math.inf, *times_s), times_s, strict=False):
        for one in streamed:
            if before_s < one.sent_s <= time_s:
                store.add_record(one._replace(sent_s=None))
        store.advance(time_s)
        found.append(store.band_broadcast(satellite, (signal,)))
    return found


@pytest.mark.parametrize("source", ["files", "files without times", "stream"])
@pytest.mark.parametrize(
    ("satellite", "signal", "step_s", "sent_after_s"),
    [("G05", Signal.L1CA, 7200, -7200), ("E02", Signal.E1, 600, 660), ("C27", Signal.B1I, 3600, 0)],
)
def test_records_in_any_order_with_losses_and_duplicates(satellite, signal, step_s, sent_after_s, source):
    """A duplicate is the same set as a second station logged it, later."""
    times_s, used = range(START_S + 30, START_S + 10 * step_s, step_s // 3), 0
    for seed in range(40):
        rng, truth, records = random.Random(seed), [], []
        for sent_s in range(START_S, START_S + 10 * step_s, step_s):
            flag = rng.choice(({}, {}, {}, {}, {"health": 1}, {"accuracy": 15}))
            junk = {"e": 0.9} if rng.random() < 0.2 else {}
            if rng.random() < 0.8:
                truth.append((sent_s, sent_s - sent_after_s, bool(flag), not junk))
                logged_s = [sent_s] + [sent_s + rng.randrange(2 * step_s) for _ in range(rng.randrange(3))]
                logged_s = [None] * len(logged_s) if source == "files without times" else logged_s
                records += [record(satellite, sent_s - sent_after_s, at_s, **flag, **junk) for at_s in logged_s]
        if source == "stream":
            found = verdicts(satellite, signal, times_s, streamed=sorted(records, key=lambda one: one.sent_s))
        else:
            found = verdicts(satellite, signal, times_s, [records])
            rng.shuffle(records)
            assert verdicts(satellite, signal, times_s, [records[::2], records[1::2]]) == found, seed
            late = rng.randrange(len(times_s))  # a replay that starts here trusts nothing more
            first = verdicts(satellite, signal, times_s[late : late + 1], [records])[0]
            assert isinstance(first, Unused) or first == found[late], seed
        for time_s, verdict in zip(times_s, found, strict=True):
            if not isinstance(verdict, Unused):
                used += 1
                known = [entry for entry in truth if entry[0] <= time_s]
                last_bad_s = max((sent_s for sent_s, _, is_bad, _ in known if is_bad), default=-math.inf)
                allowed = [toe_s for sent_s, toe_s, _, is_whole in known if is_whole and sent_s > last_bad_s]
                assert verdict.orbit.toe_s in allowed, (seed, time_s - START_S)
    assert used > 40 * len(times_s) / 5


TOE_S, NOW_S = START_S + 7200, START_S + 1800


@pytest.mark.parametrize(
    "later",
    [
        {"toe_s": TOE_S - 16, "sent_s": None},
        {"toe_s": TOE_S - 16, "sent_s": START_S + 900},
        {"toe_s": TOE_S, "sent_s": START_S + 900},
        {"toe_s": TOE_S + 16, "sent_s": START_S + 900, "sqrt_a": 0},
        {"toe_s": TOE_S + 16, "sent_s": START_S + 900, "m0": math.nan},
    ],
    ids=["an upload of unknown time", "an upload", "the same set", "an impossible orbit", "an unreadable one"],
)
def test_a_flag_outlives_its_record(later):
    records = [record("G05", TOE_S, later["sent_s"] and START_S), record("G05", health=63, **later)]
    assert verdicts("G05", Signal.L1CA, [NOW_S], [records[:1]])[0].orbit.toe_s == TOE_S
    for ordered in (records, records[::-1]):
        assert verdicts("G05", Signal.L1CA, [NOW_S], [ordered]) == ["unhealthy"]


def test_a_file_does_not_overrule_a_satellite_that_speaks_for_itself():
    store = NavigationStore()
    store.add_records([record("G05", TOE_S + 16, START_S + 90)])
    for _, bad in on_air("LNAV health")[:10]:
        store.add_page(bad.page)
    for time_s in (START_S + 60, START_S + 120):
        store.advance(time_s)
        assert store.band_broadcast("G05", (Signal.L1CA,)) == "unhealthy"


@pytest.mark.parametrize("source", ["filed", "streamed"])
def test_a_duplicate_that_is_less_accurate_counts_even_among_good_figures(source):
    def cnav(sent_s, index):
        fields = dict.fromkeys(("health", "tgd_s", "isc_l1ca_s", "isc_l2c_s", "isc_l5i_s", "isc_l5q_s"), 0)
        fields |= {"ura_ed": index, "ura_ned0": index, "ura_ned1": 7, "ura_ned2": 7, "top_s": START_S % 604_800}
        return cnav_record("G05", elements("G05") | {"toe_s": NOW_S, "toc_s": NOW_S}, **fields, sent_s=sent_s)

    records = [cnav(START_S, -4), cnav(START_S + 100, 0)]
    given = {source: [records] if source == "filed" else records}
    before, after = verdicts("G05", Signal.L1CA, [START_S + 50, START_S + 150], **given)
    assert (before.min_ura_m, after.min_ura_m) == pytest.approx((2.4, 2.4 * 2**0.5), abs=0.01)
