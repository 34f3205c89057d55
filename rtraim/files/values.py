"""Numbers, places, dates and durations as people write them. What is ambiguous is refused, not guessed."""

import contextlib
import math
import re
import warnings
from datetime import UTC, datetime

from rtraim.gnss.frames import Geodetic, to_geodetic
from rtraim.gnss.time import PLAUSIBLE_WEEKS, WEEK_S, from_utc

_UNITS_S = {"": 1, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 86_400}
_MAX_HEIGHT_M = 100_000
_LOWEST_RADIUS_M, _HIGHEST_RADIUS_M = 6_345_000, 6_480_000
_ISO = "write it like 2026-03-02T12:00:00Z"


def parse_number(text: str) -> float:
    """With a decimal point or a decimal comma, and no separator of thousands."""
    try:
        value = float(text.strip().replace("\u2212", "-").replace(",", ".").replace("_", "?"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f"{text.strip()!r} is not a number; write it like -1234.5")
    return value


def parse_angle(text: str, hemispheres: str) -> float:
    """Decimal degrees, signed or with one of two letters, such as "NS"."""
    bare = text.strip().upper().replace("°", "")
    letter = next((end for end in (bare[:1], bare[-1:]) if end and end in hemispheres), "")
    try:
        value_deg = parse_number(bare.strip(letter))
    except ValueError:
        raise ValueError(
            f"{text.strip()!r} is not in decimal degrees; write it like -33.86 or 33.86{hemispheres[1]}"
        ) from None
    if letter and value_deg < 0:
        raise ValueError(f"{text!r} has both a sign and a hemisphere; keep one")
    return -value_deg if letter == hemispheres[1] else value_deg


def make_place(lat: str, lon: str, height: str | None) -> Geodetic:
    """Without a height, that of the place is NaN."""
    lat_deg, lon_deg = parse_angle(lat, "NS"), parse_angle(lon, "EW")
    height_m = math.nan if height is None else parse_number(height)
    if abs(lat_deg) > 90 or not -180 <= lon_deg <= 360 or abs(height_m) > _MAX_HEIGHT_M:
        raise ValueError(
            f"{lat_deg:g}, {lon_deg:g}, {height_m:g} is not on Earth; give latitude and longitude in degrees, "
            "in that order, and height in metres"
        )
    return Geodetic(lat_deg, lon_deg - 360 * (lon_deg > 180), height_m)


def make_ecef_place(x: str, y: str, z: str) -> Geodetic:
    x_m, y_m, z_m = map(parse_number, (x, y, z))
    if not _LOWEST_RADIUS_M < math.hypot(x_m, y_m, z_m) < _HIGHEST_RADIUS_M:
        raise ValueError(f"{x_m:g}, {y_m:g}, {z_m:g} is not on Earth; give ECEF X, Y and Z in metres")
    return to_geodetic((x_m, y_m, z_m))


def parse_place(text: str, needs_height: bool = False) -> Geodetic:
    """LAT,LON[,HEIGHT], or ECEF X,Y,Z, which their size tells apart."""
    parts = text.split(";" if ";" in text else ",") if re.search("[,;]", text) else text.split()
    if len(parts) not in ((3,) if needs_height else (2, 3)):
        raise ValueError(f"{text!r} is not LAT,LON{',HEIGHT' if needs_height else '[,HEIGHT]'}, like -33.86,151.21,40")
    with contextlib.suppress(ValueError):
        if len(parts) == 3 and max(abs(parse_number(part)) for part in parts[:2]) > 360:
            return make_ecef_place(*parts)
    return make_place(parts[0], parts[1], parts[2] if len(parts) == 3 else "0")


def parse_duration_s(text: str) -> float:
    match = re.fullmatch(r"(\d{1,12}(?:[.,]\d+)?) ?([a-z]*)", text.strip().lower())
    if not match or match[2] not in _UNITS_S or not parse_number(match[1]):
        raise ValueError(f"{text!r} is not a duration; write it like 90, 90s, 15m, 2h or 1d")
    return parse_number(match[1]) * _UNITS_S[match[2]]


def parse_time_s(text: str) -> float:
    """GPS time from a date and time, which is UTC unless it states an offset."""
    try:
        moment = datetime.fromisoformat(text.strip().upper())
    except ValueError:
        moment = _parse_other_spelling(text.strip())
    time_s = from_utc(moment if moment.tzinfo else moment.replace(tzinfo=UTC))
    if time_s // WEEK_S not in PLAUSIBLE_WEEKS:
        raise ValueError(f"{text!r} is not between 1999 and 2171; {_ISO}")
    return time_s


def _parse_other_spelling(text: str) -> datetime:
    from dateutil import parser

    if not re.search(r"(?<![\d.:])\d{4}(?!\d)|\d\.\d{4}(?!\d)", text) or re.search(r"(?i)(GMT|UTC) ?[-+]", text):
        raise ValueError(f"{text!r} is not a date with a four-digit year and a plain offset; {_ISO}")
    # A year first is followed by the month, and dots put the day first; other orders depend on the country.
    day_first = (False,) if re.match(r"\d{4}", text) else (True,) if re.match(r"\d\d?\.", text) else (False, True)
    try:
        with warnings.catch_warnings(action="error"):  # an unknown time zone is only a warning
            readings = {
                parser.parse(text, default=datetime(year, month, month, tzinfo=UTC), dayfirst=first)
                for first in day_first
                for year, month in ((2001, 1), (2002, 3))  # readings differ if a part of the date is missing
            }
    except (ValueError, ArithmeticError, Warning):
        raise ValueError(f"{text!r} is not a date and time; {_ISO}") from None
    if len(readings) > 1:
        raise ValueError(f"{text!r} could be more than one date; {_ISO}")
    return readings.pop()
