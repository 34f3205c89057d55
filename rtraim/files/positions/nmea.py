"""NMEA 0183: positions from GGA, GNS and RMC, and dates from RMC and ZDA.

pynmeagps checks the sums, but does not read the fields: it takes a missing hemisphere for north.
"""

import math
import re
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

from rtraim.files.positions.points import Gap, NumberedLines, Points
from rtraim.files.values import make_place, parse_number
from rtraim.gnss.frames import Geodetic
from rtraim.gnss.time import GPS_EPOCH, from_utc

DAY_S = 86_400
_SENTENCE = re.compile(r"\$([A-Z]{2}(GGA|GNS|RMC|ZDA),[^$*]*)(?:\*([0-9A-Fa-f]{2}))?")
_FIELDS = {"GGA": 12, "GNS": 11, "RMC": 10, "ZDA": 5}
_GGA_MEASURED, _GGA_RTK_FIXED = ("1", "2", "3", "4", "5", "8", "9"), "4"


def is_nmea(head: str) -> bool:
    return bool(re.search(r"\$(G[A-Z]|BD|QZ|IN)[A-Z]{3},", head))


def read_nmea(lines: NumberedLines, points: Points) -> None:
    """Whatever stands around the sentences, such as a logger's time stamps, is passed over."""
    from pynmeagps import calc_checksum

    log = _Log(points)
    for number, line in lines:
        for content, kind, checksum in _SENTENCE.findall(line):
            with points.line(number):
                fields = content.split(",")
                if checksum.upper() != calc_checksum(content) or len(fields) < _FIELDS[kind]:
                    raise ValueError(f"the {kind} is cut short, or its checksum is wrong")
                log.take(kind, fields)
    log.finish()


class _Log:
    """Counts the seconds from the first midnight on, and moves them to their day once a date is heard."""

    def __init__(self, points: Points) -> None:
        self._points = points
        self._clock_s = math.nan
        self._dated = False
        self._best: tuple[Geodetic, bool] | None = None  # of the sentences of this time
        self._had_gap = False

    def take(self, kind: str, fields: Sequence[str]) -> None:
        if not fields[1]:
            self._points.gaps += kind == "GGA"
            return
        of_day_s = _time_of_day_s(fields[1])
        days = 0 if math.isnan(self._clock_s) else round((self._clock_s - of_day_s) / DAY_S)
        if (clock_s := of_day_s + days * DAY_S) != self._clock_s:
            self._close_epoch()
            self._clock_s = clock_s
        if midnight := _date(kind, fields):
            self._set_clock((midnight - GPS_EPOCH).total_seconds() + of_day_s)
        try:
            if kind != "ZDA" and (kind != "RMC" or not self._best):
                self._best = _fix(kind, fields)
        except Gap:
            self._had_gap = True

    def finish(self) -> None:
        self._close_epoch()
        values = self._points.values
        if not self._dated:
            self._points.period_s = DAY_S
            return
        for index in range(0, len(values), 4):
            values[index] = from_utc(GPS_EPOCH + timedelta(seconds=values[index]))

    def _set_clock(self, utc_s: float) -> None:
        if not self._dated:
            for index in range(0, len(self._points.values), 4):
                self._points.values[index] += utc_s - self._clock_s
        self._dated, self._clock_s = True, utc_s

    def _close_epoch(self) -> None:
        if self._best:
            self._points.add(self._clock_s, *self._best)
        else:
            self._points.gaps += self._had_gap
        self._best, self._had_gap = None, False


def _time_of_day_s(text: str) -> float:
    if not (parts := re.fullmatch(r"([01]\d|2[0-3])([0-5]\d)([0-6]\d(?:\.\d*)?)", text)):
        raise ValueError(f"{text!r} is not a time like 120000.00")
    # In 1/1024 s, which adds to whole days exactly, so that the sentences of one epoch compare equal.
    return 3600 * int(parts[1]) + 60 * int(parts[2]) + round(1024 * float(parts[3])) / 1024


def _date(kind: str, fields: Sequence[str]) -> datetime | None:
    """A receiver without a fix may send a date that it has made up, such as one in 1980."""
    if kind == "RMC" and fields[2] == "A" and fields[9]:
        written = f"{fields[9][:4]}20{fields[9][4:]}"
    elif kind == "ZDA" and fields[4] > "2000":
        written = "".join(fields[2:5])
    else:
        return None
    if not re.fullmatch(r"\d{4}2[01]\d\d", written):
        raise ValueError(f"{written!r} is not a day, a month and a year")
    return datetime(int(written[4:]), int(written[2:4]), int(written[:2]), tzinfo=UTC)


def _fix(kind: str, fields: Sequence[str]) -> tuple[Geodetic, bool]:
    """The place, and whether it is coarse."""
    if kind == "GGA":
        valid, fixed, heights = fields[6] in _GGA_MEASURED, fields[6] == _GGA_RTK_FIXED, (fields[9], fields[11])
    elif kind == "GNS":
        valid, fixed, heights = bool(set(fields[6]) & set("ADPRFS")), "R" in fields[6], (fields[9], fields[10])
    else:
        mode = fields[12] if len(fields) > 12 else ""
        valid, fixed, heights = fields[2] == "A" and mode not in ("E", "M", "N"), mode == "R", ("", "")
    lat, north_south, lon, east_west = fields[3:7] if kind == "RMC" else fields[2:6]
    if not (valid and lat and lon):
        raise Gap
    # The altitude is above the geoid, and says nothing about the ellipsoid without the geoid's height.
    height = str(sum(map(parse_number, heights))) if all(heights) else None
    return make_place(_degrees(lat, north_south, "NS"), _degrees(lon, east_west, "EW"), height), not fixed


def _degrees(text: str, hemisphere: str, hemispheres: str) -> str:
    if not (parts := re.fullmatch(r"(\d{1,3})([0-6]\d(?:\.\d*)?)", text)) or hemisphere not in tuple(hemispheres):
        raise ValueError(f"{text},{hemisphere} is not in degrees and minutes with a hemisphere")
    return f"{int(parts[1]) + float(parts[2]) / 60:.11f}{hemisphere}"
