"""GPS time. An instant is `time_s`, the seconds since 1980-01-06; a float holds that to 0.3 µs."""

from bisect import bisect_right
from datetime import UTC, datetime, timedelta

WEEK_S = 604_800
GPS_EPOCH = datetime(1980, 1, 6, tzinfo=UTC)
GALILEO_WEEK_OFFSET = 1024
PLAUSIBLE_WEEKS = range(1024, 10_000)  # 1999 to 2171; a receiver that does not know the week says 0

# GPS − UTC was 12 s until the first of these dates, and grew by one at each.
_LEAPS_BEFORE = 12
_LEAP_DATES = [(1999, 1), (2006, 1), (2009, 1), (2012, 7), (2015, 7), (2017, 1)]
_LEAPS_UTC_S = [(datetime(year, month, 1, tzinfo=UTC) - GPS_EPOCH).total_seconds() for year, month in _LEAP_DATES]
_LEAPS_GPS_S = [utc_s + _LEAPS_BEFORE + count for count, utc_s in enumerate(_LEAPS_UTC_S, 1)]


def leap_seconds(time_s: float) -> int:
    """GPS − UTC, for input that does not state it."""
    return _LEAPS_BEFORE + bisect_right(_LEAPS_GPS_S, time_s)


def to_utc(time_s: float, leap_s: int | None = None) -> datetime:
    """To the nearest millisecond."""
    leap_s = leap_seconds(time_s) if leap_s is None else leap_s
    return GPS_EPOCH + timedelta(milliseconds=round((time_s - leap_s) * 1000))


def from_utc(moment: datetime) -> float:
    elapsed_s = (moment - GPS_EPOCH).total_seconds()
    return elapsed_s + _LEAPS_BEFORE + bisect_right(_LEAPS_UTC_S, elapsed_s)


def from_calendar(year: int, month: int, day: int, hour: int, minute: int, second: float) -> float:
    """A date and time that are already on the GPS scale."""
    return (datetime(year, month, day, hour, minute, tzinfo=UTC) - GPS_EPOCH).total_seconds() + second


def iso_8601(moment: datetime) -> str:
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def nearest_time_s(tow_s: float, near_s: float) -> float:
    """The instant with this time of week that is closest to `near_s`."""
    return tow_s + WEEK_S * round((near_s - tow_s) / WEEK_S)


def nearest_week(truncated: int, modulus: int, near_week: int) -> int:
    return truncated + modulus * round((near_week - truncated) / modulus)
