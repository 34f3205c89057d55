"""Which messages make an epoch, and in which week it lies."""

from dataclasses import replace

import numpy as np
import pytest

from rtraim.gnss.observations import Epoch
from rtraim.gnss.time import WEEK_S
from rtraim.outputs.diagnosis import diagnose_stream
from rtraim.protocols.counts import StreamCounts
from rtraim.protocols.rtcm.calendar import Calendar, Claim
from rtraim.protocols.rtcm.grouping import Grouper
from rtraim.protocols.rtcm.msm import Msm
from rtraim.protocols.stream import Stream
from tests.support.logs import simulate
from tests.support.rtcm import epochs_in, simulated_epochs
from tools.rtcm_encoding import date_frame, msm_frames

GPS, GLONASS, GALILEO, BEIDOU, NAVIC = 1077, 1087, 1097, 1127, 1137
START_MS = 100_000_000


def message(kind, second, last=False, station=0):
    ms = START_MS + 1000 * second + {BEIDOU: -14_000, GLONASS: 10_782_000}.get(kind, 0)
    return Msm(kind, station, ms // 86_400_000 << 27 | ms % 86_400_000 if kind == GLONASS else ms, not last, b"")


def grouped(messages, is_recording=False):
    """For each epoch: its second, its types, and how many messages had come when it ended."""
    grouper = Grouper(StreamCounts())
    grouper.joins_recordings = is_recording
    return [
        ((group.tow_ms - START_MS) // 1000, [one.kind for one in group.messages], count)
        for count, new in enumerate(messages, 1)
        for group in grouper.add(new, 18)
    ]


def seconds(count, kinds, flagged):
    return [message(kind, second, kind in flagged) for second in range(count) for kind in kinds]


def test_an_epoch_ends_at_the_flag_on_whatever_system():
    kinds = [BEIDOU, BEIDOU, GLONASS, GPS, NAVIC]
    assert grouped(seconds(2, kinds, {NAVIC})) == [(0, kinds, 5), (1, kinds, 10)]


@pytest.mark.parametrize("first", [BEIDOU, GLONASS, GALILEO])
def test_a_lost_last_message_never_joins_two_epochs(first):
    messages = seconds(2, [first, GPS, NAVIC], {NAVIC})
    del messages[2]
    assert [found[:2] for found in grouped(messages)] == [(0, [first, GPS]), (1, [first, GPS, NAVIC])]


def test_glonass_of_another_second_is_left_out_or_kept_for_its_own_epoch():
    messages = [message(GPS, 0), message(GLONASS, 1), message(GPS, 1, last=True)]
    assert [found[:2] for found in grouped(messages)] == [(0, [GPS]), (1, [GLONASS, GPS])]


@pytest.mark.parametrize("flagged", [(), (GPS, GLONASS, GALILEO)])
def test_a_stream_that_flags_none_or_all_is_soon_whole_and_prompt(flagged):
    kinds = [GPS, GLONASS, GALILEO]
    found = grouped(seconds(6, kinds, flagged))
    assert [second for second, _, _ in found] == list(range(6))
    assert found[2:] == [(second, kinds, 3 * second + 3) for second in range(2, 6)]


@pytest.mark.parametrize("is_recording", [False, True])
def test_a_station_that_sent_beside_the_first_never_takes_its_place(is_recording):
    both = [message(GPS, second, True, station) for second in range(3) for station in (5, 9)]
    later = [message(GALILEO, second, True, 9) for second in range(3, 100)]
    found = grouped([*both, *later, message(GPS, 100, True, 5)], is_recording)
    assert [(second, kinds) for second, kinds, _ in found] == [(second, [GPS]) for second in (0, 1, 2, 100)]


@pytest.mark.parametrize("is_recording", [False, True])
def test_a_station_that_begins_after_the_first_can_be_another_recording_but_not_live(is_recording):
    messages = [message(GPS, second, True, 5 if second < 3 else 9) for second in range(15)]
    assert [second for second, _, _ in grouped(messages, is_recording)] == [0, 1, 2] + [13, 14] * is_recording


@pytest.mark.parametrize("rover_sends_rawx", [False, True])
def test_when_only_a_base_still_sends_the_advice_says_so(rover_sends_rawx):
    stream, (first, *rest) = Stream(), simulated_epochs()
    stream.feed(simulate()[0].rawx if rover_sends_rawx else b"".join(msm_frames(first, station=1)))
    before = replace(stream.counts)
    assert not stream.feed(b"".join(part for epoch in rest for part in msm_frames(epoch, station=2)))
    assert "may be a base station's" in diagnose_stream(stream.counts.since(before))


@pytest.mark.parametrize("sent_ms", [1000 * WEEK_S - 9000, 2**30 - 9000])
def test_beidous_time_in_the_first_seconds_of_a_week(sent_ms):
    assert Grouper(StreamCounts()).add(Msm(BEIDOU, 0, sent_ms, False, b""), 18)[0].tow_ms == 5000


def test_the_week_steps_on_and_the_stream_overrules_a_given_date():
    calendar = Calendar()
    calendar.claim("G01", Claim(352 * WEEK_S + 604_000, era_weeks=1024))
    assert calendar.week_at(604_700) == 0  # ten bits are no date
    calendar = Calendar(2300.5 * WEEK_S + 86_400)
    assert calendar.week_at(604_798) == 2300
    calendar.claim("G01", Claim(352 * WEEK_S + 604_000, era_weeks=1024))
    assert [calendar.week_at(tow_s) for tow_s in (604_799, 0, 1)] == [2400, 2401, 2401]


def test_old_sets_do_not_move_the_date():
    calendar = Calendar()
    for source, week, tow_s in (("E01", 2400, 9000), ("E02", 2400, 9600), ("E03", 2390, 9000), ("E04", 2380, 300_000)):
        calendar.claim(source, Claim(week * WEEK_S + tow_s))
        assert calendar.week_at(10_000) == 2400
    calendar.claim("E09", Claim(2000 * WEEK_S + 200_000))
    assert calendar.week_at(200_000) == 2000  # another recording


def test_message_1013_gives_the_date_and_the_leap_seconds():
    first, second, third = simulated_epochs()[:3]
    parts = [*msm_frames(first), date_frame(first.time_s, leap_s=255), *msm_frames(second)]
    found = epochs_in(b"".join([*parts, date_frame(second.time_s), *msm_frames(third)]))
    assert [(epoch.week, epoch.leap_s) for epoch in found] == [(0, None), (first.week, None), (first.week, 18)]


def mixed(msm_first, rawx_until=20, offsets_m=0.0, late_s=0):
    parts = []
    for index, (simulated, epoch) in enumerate(zip(simulate(), simulated_epochs(), strict=True)):
        other = replace(epoch, code_m=epoch.code_m + offsets_m * np.cos(epoch.channels), tow_s=epoch.tow_s - late_s)
        both = [b"".join(msm_frames(other)), simulated.rawx * (index < rawx_until)]
        parts += [simulated.pages, *(both if msm_first else both[::-1])]
    return b"".join(parts)


def is_msm(epoch):
    return not epoch.code_sigma_m.any()


@pytest.mark.parametrize("msm_first", [False, True])
def test_with_both_protocols_each_epoch_comes_once_however_the_bytes_are_split(msm_first):
    data, stream = mixed(msm_first), Stream()
    found = epochs_in(data)
    assert [round(epoch.tow_s) for epoch in found] == [round(epoch.tow_s) for epoch in simulated_epochs()]
    assert [is_msm(epoch) for epoch in found] == [msm_first] + 19 * [False]
    assert not msm_first or not found[1].lock_s.any()

    def summary(events):
        return [event.code_m.tobytes() if isinstance(event, Epoch) else type(event) for event in events]

    pieces = [event for start in range(0, len(data), 37) for event in stream.feed(data[start : start + 37])]
    assert summary(pieces) == summary(Stream().feed(data)) and stream.counts.epochs == 20


def test_msm_stand_in_for_the_same_receivers_rawx_only():
    same = epochs_in(mixed(False, rawx_until=10))
    assert [is_msm(epoch) for epoch in same] == 10 * [False] + 8 * [True] and same[-1].week == same[0].week
    assert len(epochs_in(mixed(False, rawx_until=10, offsets_m=5.0))) == 10  # a base station, some metres away


def test_a_bases_msm_that_come_very_late_are_not_taken_for_the_rovers():
    stream = Stream()
    stream.expect_recordings()
    found = [event for event in stream.feed(mixed(False, offsets_m=5.0, late_s=100)) if isinstance(event, Epoch)]
    assert len(found) >= 20 and not any(is_msm(epoch) for epoch in found[2:])


def after_rawx_stops(msm_of):
    """The MSM epochs that are passed on, when RAWX stops after 5 s. `msm_of` gives the frames for an epoch."""
    parts = []
    for index, (simulated, epoch) in enumerate(zip(simulate(), simulated_epochs(), strict=True)):
        parts += [simulated.rawx * (index < 5), *msm_of(index, epoch)]
    return [epoch for epoch in epochs_in(b"".join(parts)) if is_msm(epoch)]


def apart(epoch, metres):
    return replace(epoch, code_m=epoch.code_m + metres * np.cos(epoch.channels))


def test_a_base_does_not_stand_in_for_a_rover_that_has_left_its_side():
    assert not after_rawx_stops(lambda index, epoch: msm_frames(apart(epoch, 10.0 * index)))


def test_a_base_does_not_inherit_the_trust_in_the_rovers_own_msm():
    def both(index, epoch):
        return msm_frames(epoch, station=1) * (index < 5) + msm_frames(apart(epoch, 150.0), station=2)

    assert not after_rawx_stops(both)


@pytest.mark.parametrize("follows_rates", [False, True])
@pytest.mark.parametrize(("metres", "stands_in"), [(0.0, True), (3.0, False)])
def test_a_moved_tag_excuses_no_distance(follows_rates, metres, stands_in):
    def moved(_, epoch):
        code_m = epoch.code_m + 0.008 * epoch.rate_m_s * follows_rates
        return msm_frames(apart(replace(epoch, tow_s=epoch.tow_s + 0.008, code_m=code_m), metres))

    assert bool(after_rawx_stops(moved)) == stands_in


@pytest.mark.parametrize("is_recording", [False, True])
def test_msm_that_begin_long_after_rawx_can_be_another_recording_but_not_live(is_recording):
    stream = Stream()
    if is_recording:
        stream.expect_recordings()
    later = [replace(epoch, tow_s=epoch.tow_s + 100) for epoch in simulated_epochs()]
    events = stream.feed(b"".join([simulate()[0].rawx, *(part for epoch in later for part in msm_frames(epoch))]))
    assert [is_msm(epoch) for epoch in events] == [False] + 20 * is_recording * [True]
