"""Positions over time: a route or a truth file in CSV, or the RTK-fixed solutions of a UBX log."""

import csv
import re
import struct
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from rtraim.errors import InputError
from rtraim.files.opening import InputFile
from rtraim.files.values import make_place, parse_number, parse_time_s
from rtraim.gnss.almanac import Floats
from rtraim.gnss.frames import Geodetic
from rtraim.gnss.time import PLAUSIBLE_WEEKS, WEEK_S, from_calendar, nearest_time_s
from rtraim.protocols.ubx.framing import NAV_PVT, Framer

TRUTH_HEADER = "gps_week,gps_tow_s,lat_deg,lon_deg,height_m"
MAX_POINTS = 20_000_000
_MAX_LINES_BEFORE_HEADER = 30
_COLUMNS = {  # each with the names that it goes by, in lower case and without punctuation
    "time": ("utc", "time", "timeutc", "utctime", "datetime", "timestamp"),
    "date": ("date",),
    "week": ("gpsweek", "week"),
    "tow": ("gpstows", "gpstow", "tow", "tows"),
    "lat": ("latdeg", "lat", "latitude", "latitudedeg"),
    "lon": ("londeg", "lon", "long", "lng", "longitude", "longitudedeg"),
    "height": ("heightm", "height", "alt", "altm", "altitude", "altitudem"),
}
# iTOW, year, month, day, fixType, flags, lon, lat, height
_PVT = struct.Struct("<IHBB12xBB2xiii")
_FIX_OK, _RTK_FIXED = 1, 2

Point = tuple[float, Geodetic]


@dataclass(frozen=True)
class Track:
    times_s: Floats  # rising
    places: Floats  # latitude, longitude and height


def load_route(path: str | Path) -> Track:
    with InputFile(path) as file:
        return _collect(file.name, _csv_points(file.name, file.lines(), needs_height=False))


def load_truth(path: str | Path) -> Track:
    with InputFile(path) as file:
        if file.is_receiver_log:
            return _collect(file.name, _receiver_points(file, rtk_only=True))
        return _collect(file.name, _csv_points(file.name, file.lines(), needs_height=True))


def load_receiver_track(path: str | Path, rtk_only: bool) -> Track:
    with InputFile(path) as file:
        return _collect(file.name, _receiver_points(file, rtk_only))


def _collect(name: str, points: Iterator[Point]) -> Track:
    values = array("d")
    for time_s, place in islice(points, MAX_POINTS + 1):
        values.extend((time_s, *place))
    table = np.array(values).reshape(-1, 4)
    if not 0 < len(table) <= MAX_POINTS:
        raise InputError(f"{name} must hold from 1 to {MAX_POINTS} positions; check the file")
    table = table[np.argsort(table[:, 0], kind="stable")]
    return Track(table[:, 0], table[:, 1:])


def _receiver_points(file: InputFile, rtk_only: bool) -> Iterator[Point]:
    framer, found = Framer(), False
    for kind, payload in (frame for chunk in file.chunks() for frame in framer.feed(chunk)):
        if kind != NAV_PVT or len(payload) < _PVT.size:
            continue
        tow_ms, year, month, day, _, flags, lon, lat, height_mm = _PVT.unpack_from(payload)
        if flags & _FIX_OK and (flags >> 6 == _RTK_FIXED or not rtk_only) and 1999 < year < 2171 and 1 <= month <= 12:
            found, day_s = True, from_calendar(year, month, 1, 12, 0, 86_400 * (day - 1))
            yield nearest_time_s(tow_ms / 1000, day_s), Geodetic(lat / 1e7, lon / 1e7, height_mm / 1000)
    if not found:
        raise InputError(f"{file.name} has no RTK-fixed UBX-NAV-PVT to serve as truth; give LAT,LON,HEIGHT instead")


def _csv_points(name: str, lines: Iterator[str], needs_height: bool) -> Iterator[Point]:
    numbered = enumerate(lines, 1)
    delimiter, columns, width = _find_header(name, islice(numbered, _MAX_LINES_BEFORE_HEADER), needs_height)
    for number, line in numbered:
        try:
            cells = _cells(line, delimiter)
            if not any(cells) or line.lstrip().startswith("#"):
                continue
            if any(cells[width:]) or len(cells) <= max(columns.values()):
                raise ValueError(f"{len(cells)} cells under {width} headings; quote numbers that have a decimal comma")
            yield _point({column: cells[index] for column, index in columns.items()})
        except ValueError as error:
            raise InputError(f"{name}, line {number}: {error}") from None


def _find_header(name: str, lines: Iterator[tuple[int, str]], needs_height: bool) -> tuple[str, dict[str, int], int]:
    needed = {"lat", "lon", "height"} if needs_height else {"lat", "lon"}
    for _, line in lines:
        for delimiter in ",;\t|":
            headings = [re.sub("[^a-z]", "", cell.lower()) for cell in _cells(line[:2000], delimiter)]
            columns = {key: index for key, names in _COLUMNS.items() for index, h in enumerate(headings) if h in names}
            if needed <= set(columns) and ({"time", "date"} & set(columns) or {"week", "tow"} <= set(columns)):
                if repeated := [key for key in needed if sum(heading in _COLUMNS[key] for heading in headings) > 1]:
                    raise InputError(f"{name} has two columns for {repeated[0]}; keep one")
                return delimiter, columns, len(headings)
    raise InputError(
        f"{name} has no header line that rtraim knows; name the columns utc,lat_deg,lon_deg,height_m or {TRUTH_HEADER}"
    )


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]
    except csv.Error:
        return [line]


def _point(cells: dict[str, str]) -> Point:
    if "." in cells["lat"] and (mixed := [key for key in ("tow", "height") if "," in cells.get(key, "")]):
        raise ValueError(f"{cells[mixed[0]]!r} has a comma among decimal points; write it like 1234.5")
    if "week" in cells and "tow" in cells:
        week, tow_s = parse_number(cells["week"]), parse_number(cells["tow"])
        if int(week) not in PLAUSIBLE_WEEKS or not 0 <= tow_s <= WEEK_S:
            raise ValueError(f"week {week:g}, second {tow_s:g} is not a GPS time; give the full week number")
        time_s = week * WEEK_S + tow_s
    else:
        time_s = parse_time_s(f"{cells.get('date', '')} {cells.get('time', '')}")
    return time_s, make_place(cells["lat"], cells["lon"], cells.get("height", "0"))
