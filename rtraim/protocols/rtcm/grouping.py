"""Gathers the MSM of one epoch, and tells as early as it can that the last of them has come."""

from typing import NamedTuple

from rtraim.gnss.time import WEEK_S
from rtraim.protocols.counts import StreamCounts
from rtraim.protocols.rtcm.msm import Msm

MAX_MESSAGES = 64  # in an epoch
_DAY_MS, _WEEK_MS = 86_400_000, 1000 * WEEK_S
_GLONASS, _BEIDOU = 108, 112  # a type's first three digits; every other system gives GPS time
_BEIDOU_BEHIND_MS, _MOSCOW_AHEAD_MS = 14_000, 3 * 3_600_000
_STATION_KEPT_MS = 10_000


class Group(NamedTuple):
    tow_ms: int  # in GPS time
    messages: list[Msm]


class _Timed(NamedTuple):
    message: Msm
    tow_ms: int
    is_firm: bool  # GLONASS's time rests on the leap seconds, so it must agree with the others' and cannot overrule it


class Grouper:
    """A flag marks an epoch's last message. Where that one is lost, the next epoch's time ends the epoch.

    Some streams flag too many messages, and filtered ones may flag none. Their habit is learnt in a few epochs.
    """

    def __init__(self, counts: StreamCounts) -> None:
        self.joins_recordings = False
        self._counts = counts
        self._refused: set[int] = set()  # stations heard since the followed one last sent
        self._alongside: set[int] = set()  # stations that sent between the followed one's messages
        self._open: list[_Timed] = []
        self._closed: list[_Timed] = []  # the epoch before
        self._latest: _Timed | None = None
        self._flagged_too_early: set[int] = set()  # types
        self._ending: tuple[int, int] | None = None  # a last message with no flag: its type, and how many of it came
        self._ending_repeats = False

    @property
    def is_gathering(self) -> bool:
        return bool(self._open)

    def add(self, message: Msm, leap_s: int) -> list[Group]:
        """The epochs that this message ends."""
        timed = self._timed(message, leap_s)
        if timed and self._is_of_another_station(timed):
            self._refused.add(message.station)
            self._counts.rtcm_other_station += 1
            return []
        if timed is None or self._is_late(timed):
            if any(message == other.message for other in self._closed):
                self._counts.repeats += message == self._closed[-1].message
            else:
                self._counts.rtcm_stray += 1
            return []
        self._alongside |= self._refused - {message.station}
        self._refused.clear()
        self._latest, groups = timed, []
        if self._begins_another_epoch(timed):
            self._ending_repeats, self._ending = self._ending == self._last_kind(), self._last_kind()
            early = [other for other in self._open if other.tow_ms == timed.tow_ms]
            groups.append(self._close())
            self._open = [other for other in early if other.message.station == message.station]
        self._open.append(timed)
        if not message.more_follow and message.kind not in self._flagged_too_early:
            self._ending, self._ending_repeats = None, False
            groups.append(self._close())
        elif (self._ending_repeats and self._ending == self._last_kind()) or len(self._open) >= MAX_MESSAGES:
            groups.append(self._close())
        return groups

    def _timed(self, message: Msm, leap_s: int) -> _Timed | None:
        system, time = message.kind // 10, message.time
        if system == _GLONASS:
            day, tow_ms = time >> 27, (time & 2**27 - 1) - _MOSCOW_AHEAD_MS + 1000 * leap_s
            if day == 7:  # not known
                if self._latest is None:
                    return None
                day = round((self._latest.tow_ms - tow_ms) / _DAY_MS)
            return _Timed(message, (tow_ms + day * _DAY_MS) % _WEEK_MS, False)
        if system == _BEIDOU:  # some receivers let its time go below zero in the first 14 s of the GPS week
            time = (time + _BEIDOU_BEHIND_MS) % 2**30
            time -= _WEEK_MS * (_WEEK_MS <= time < _WEEK_MS + _BEIDOU_BEHIND_MS)
        return _Timed(message, time, True) if time < _WEEK_MS else None

    def _is_of_another_station(self, timed: _Timed) -> bool:
        """The first one heard is followed: when a rover falls silent, its base's position must not pass for its own.

        Only in a file can a station that begins after the other has ended be another recording.
        """
        latest = self._latest
        if latest is None or latest.message.station == timed.message.station:
            return False
        if not self.joins_recordings or timed.message.station in self._alongside:
            return True
        return (timed.tow_ms - latest.tow_ms + _STATION_KEPT_MS) % _WEEK_MS <= 2 * _STATION_KEPT_MS

    def _is_late(self, timed: _Timed) -> bool:
        if not self._closed or timed.tow_ms != _time_ms(self._closed):
            return False
        if not self._open and all(timed.message.kind != other.message.kind for other in self._closed):
            self._ending, self._ending_repeats = None, False
            if not (last := self._closed[-1].message).more_follow:
                self._flagged_too_early.add(last.kind)
        return True

    def _begins_another_epoch(self, timed: _Timed) -> bool:
        return any(
            other.message.station != timed.message.station
            or (other.is_firm == timed.is_firm and other.tow_ms != timed.tow_ms)
            for other in self._open
        )

    def _last_kind(self) -> tuple[int, int]:
        kind = self._open[-1].message.kind
        return kind, sum(other.message.kind == kind for other in self._open)

    def _close(self) -> Group:
        self._closed, self._open = self._open, []
        tow_ms = _time_ms(self._closed)
        return Group(tow_ms, [timed.message for timed in self._closed if timed.tow_ms == tow_ms])


def _time_ms(messages: list[_Timed]) -> int:
    return next((timed for timed in messages if timed.is_firm), messages[0]).tow_ms
