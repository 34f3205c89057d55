"""Turns RTCM 3 frames into epochs and navigation records."""

from rtraim.gnss.observations import Epoch
from rtraim.gnss.time import WEEK_S
from rtraim.navigation.bits import take
from rtraim.navigation.records import NavigationRecord
from rtraim.navigation.store import MAX_WAITING
from rtraim.protocols.counts import StreamCounts
from rtraim.protocols.rtcm.calendar import Calendar, Claim
from rtraim.protocols.rtcm.ephemerides import EPHEMERIS_TYPES, UndatedSet, read_ephemeris
from rtraim.protocols.rtcm.framing import Frame
from rtraim.protocols.rtcm.grouping import Group, Grouper
from rtraim.protocols.rtcm.msm import join, read_header

_SYSTEM_PARAMETERS, _SYSTEM_PARAMETERS_BYTES = 1013, 9
_LEGACY_OBSERVATIONS = frozenset((1001, 1002, 1003, 1004, 1009, 1010, 1011, 1012))
_GPS_EPOCH_MJD = 44_244
_PLAUSIBLE_LEAPS_S = range(13, 60)  # 255 means not known


class RtcmDecoder:
    def __init__(self, counts: StreamCounts, near_s: float | None = None) -> None:
        self.calendar = Calendar(near_s)
        self._counts, self._grouper = counts, Grouper(counts)
        self._undated: dict[bytes, UndatedSet] = {}  # by payload: a satellite's next set must not hide a flag

    @property
    def is_gathering(self) -> bool:
        """Whether an epoch has begun and not ended."""
        return self._grouper.is_gathering

    def expect_recordings(self) -> None:
        self._grouper.joins_recordings = True

    def take(self, frame: Frame) -> list[tuple[Epoch, int]]:
        """The epochs that the frame ends, each with its station."""
        kind, payload, _ = frame
        self._counts.rtcm_frames += 1
        if message := read_header(kind, payload):
            self._counts.rtcm_other_observations += kind % 10 < 4
            groups = self._grouper.add(message, self.calendar.leap_s)
            return [(epoch, group.messages[0].station) for group in groups if (epoch := self._epoch(group))]
        if kind in EPHEMERIS_TYPES and (found := read_ephemeris(kind, payload)):
            self._counts.rtcm_sets += 1
            self._undated[payload] = self._undated.pop(payload, found)  # a repeat goes to the end
            if len(self._undated) > MAX_WAITING:
                del self._undated[next(iter(self._undated))]
            if found.claim:
                self.calendar.claim(found.satellite, found.claim)
        elif kind == _SYSTEM_PARAMETERS and len(payload) >= _SYSTEM_PARAMETERS_BYTES:
            self._take_date(int.from_bytes(payload[:_SYSTEM_PARAMETERS_BYTES]))
        self._counts.rtcm_other_observations += kind in _LEGACY_OBSERVATIONS
        return []

    def sets_at(self, epoch: Epoch) -> list[NavigationRecord]:
        """A set's times are cut short too, so it waits here for an epoch with a date, of either protocol."""
        now_s = epoch.time_s
        if now_s is None:
            return []
        self.calendar.follow(now_s, epoch.leap_s)
        waiting, self._undated = self._undated.values(), {}
        return [found.dated(now_s, self.calendar.leap_s) for found in waiting]

    def _epoch(self, group: Group) -> Epoch | None:
        readable = [message for message in group.messages if message.is_readable]
        if not readable:
            return None
        tow_s = group.tow_ms / 1000
        return join(readable, self.calendar.week_at(tow_s), tow_s, self.calendar.stated_leap_s)

    def _take_date(self, bits: int) -> None:
        size = 8 * _SYSTEM_PARAMETERS_BYTES
        day, second, leap_s = (take(bits, size, *field) for field in ((24, 16), (40, 17), (62, 8)))
        if leap_s in _PLAUSIBLE_LEAPS_S:
            self.calendar.stated_leap_s = leap_s
        self.calendar.claim("1013", Claim((day - _GPS_EPOCH_MJD) * WEEK_S / 7 + second))
