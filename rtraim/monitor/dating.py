"""Where the week comes from, for a stream that does not state it."""

from contextlib import suppress
from datetime import date

from rtraim.errors import ConfigError
from rtraim.gnss.time import PLAUSIBLE_WEEKS, WEEK_S, from_calendar


def noon_s(day: object) -> float:
    """The GPS time of noon on a day given as YYYY-MM-DD."""
    with suppress(ValueError):
        found = date.fromisoformat(str(day))
        time_s = from_calendar(found.year, found.month, found.day, 12, 0, 0)
        if int(time_s // WEEK_S) in PLAUSIBLE_WEEKS:
            return time_s
    raise ConfigError(f"date must be a day from 2000 on, written like 2024-08-18, not {str(day)!r}")
