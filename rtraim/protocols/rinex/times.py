"""RINEX's time systems and leap seconds (RINEX 3.05, section 4.1)."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from rtraim.gnss.time import WEEK_S, from_calendar, leap_seconds
from rtraim.protocols.flaws import quoted
from rtraim.protocols.rinex.header import Record, Source

BEIDOU_LAG_S, BEIDOU_FIRST_WEEK = 14, 1356
UTC = "GLO"  # RINEX's name for it: the three hours of GLONASS time are taken off

_LAGS_S = {"GPS": 0, "GAL": 0, "QZS": 0, "IRN": 0, "BDT": BEIDOU_LAG_S}  # behind GPS time
_OTHER_NAMES = {"UTC": UTC, "BDS": "BDT", "GST": "GAL", "GPST": "GPS", "QZSS": "QZS"}
_OF_SYSTEM = {"R": UTC, "C": "BDT"}  # in a file of one system that names none
_LAST_LEAP_S = from_calendar(2017, 1, 1, 0, 0, 0)
_MAX_NEW_LEAPS = 5
_DAY_S = 86_400


@dataclass(frozen=True)
class TimeScale:
    """What a header says of time."""

    system: str = "GPS"
    leap_s: int | None = None  # as written: in a BeiDou file it may be BDT − UTC
    coming: tuple[int, int, int] | None = None  # the leap seconds after the end of this week and day

    def stated_leap_s(self, time_s: float) -> int | None:
        """GPS − UTC by the header, unless that cannot be: writers leave zeros and stale values there."""
        if self.leap_s is None:
            return None
        known_s = leap_seconds(time_s)
        most_s = known_s + _MAX_NEW_LEAPS * (time_s > _LAST_LEAP_S)
        for lag_s, first_week, first_day in ((0, 0, 1), (BEIDOU_LAG_S, BEIDOU_FIRST_WEEK, 0)):
            leap_s = self.leap_s + lag_s
            if self.coming and abs(self.coming[0] - self.leap_s) == 1:
                after_s, week, day = self.coming[0] + lag_s, self.coming[1] + first_week, self.coming[2] - first_day
                if 0 <= time_s - (week * WEEK_S + (day + 1) * _DAY_S + after_s) < 26 * WEEK_S:
                    leap_s = after_s
            if known_s <= leap_s <= most_s:
                return leap_s
        return None

    def lag_s(self, written_s: float, system: str | None = None) -> int:
        """What turns a time as written into GPS time."""
        if (system := system or self.system) != UTC:
            return _LAGS_S[system]
        # The second before a leap is still written with the old count.
        about_s = written_s + leap_seconds(written_s)
        about_s += leap_seconds(about_s + 1) - leap_seconds(about_s) if written_s % _DAY_S < 1 else 0
        return self.stated_leap_s(about_s) or leap_seconds(about_s)


def default_scale(system: str) -> TimeScale:
    return TimeScale(_OF_SYSTEM.get(system, "GPS"))


def updated_scale(scale: TimeScale, records: Sequence[Record], source: Source) -> TimeScale:
    for line, label, contents in records:
        if label == "TIME OF FIRST OBS" and (word := re.search(r"[A-Z]\S*", contents.upper())):
            system = _OTHER_NAMES.get(word[0], word[0])
            if system in _LAGS_S or system == UTC:
                scale = replace(scale, system=system)
            else:
                source.flaw(line, f"{quoted(word[0])} is not a time system; {scale.system} is assumed")
        elif label == "LEAP SECONDS":
            if not re.match(r"\s*-?\d{1,3}(\s|$)", contents, re.ASCII):
                source.flaw(line, "the leap seconds are unreadable")
                continue
            now, *more = map(int, re.findall(r"-?\d{1,6}", contents, re.ASCII))
            scale = replace(scale, leap_s=now, coming=(more[0], more[1], more[2]) if len(more) == 3 else None)
    return scale


def written_time(year: int, month: int, day: int, hour: int, minute: int, second: float) -> tuple[int, float]:
    """Whole minutes as seconds since the GPS epoch, and the seconds apart, so that no digit is lost."""
    if year < 100:
        year += 1900 if year >= 80 else 2000
    if not (0 <= second < 61 and math.isfinite(second)):
        raise ValueError("the seconds are out of range")
    return int(from_calendar(year, month, day, hour, minute, 0)), second
