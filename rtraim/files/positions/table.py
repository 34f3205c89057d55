"""CSV and its kin: a header line that names the columns, and a position on each line after it."""

import csv
import math
import re
from itertools import islice
from typing import NamedTuple

from rtraim.errors import InputError
from rtraim.files.positions.points import Gap, NumberedLines, Points, week_time_s
from rtraim.files.values import make_ecef_place, make_place, parse_number, parse_time_s
from rtraim.gnss.frames import Geodetic
from rtraim.gnss.time import WEEK_S

TRUTH_HEADER = "gps_week,gps_tow_s,lat_deg,lon_deg,height_m"
_MAX_LINES_BEFORE_HEADER = 30
_MAX_HEADER_CHARS = 2000
_COLUMNS = {  # each with the names that it goes by, in lower case and without punctuation
    "time": ("utc", "time", "timeutc", "utctime", "datetime", "timestamp"),
    "date": ("date",),
    "week": ("gpsweek", "week"),
    "tow": ("gpstows", "gpstow", "tow", "tows", "gpssow", "sow"),
    "lat": ("latdeg", "lat", "latitude", "latitudedeg"),
    "lon": ("londeg", "lon", "long", "lng", "longitude", "longitudedeg"),
    "height": ("heightm", "height", "alt", "altm", "altitude", "altitudem", "ellipsoidalheight", "ellipsoidalheightm"),
    **{
        axis: tuple(stem + unit for stem in (axis, f"ecef{axis}", f"{axis}ecef") for unit in ("", "m"))
        for axis in "xyz"
    },
}
_EMPTY = frozenset(("", "-", "na", "n/a", "#n/a", "nan", "none", "null"))


class _Layout(NamedTuple):
    delimiter: str
    columns: dict[str, int]
    width: int


def read_table(lines: NumberedLines, points: Points) -> None:
    delimiter, columns, width = _find_header(points.name, islice(lines, _MAX_LINES_BEFORE_HEADER))
    if "tow" in columns and "week" not in columns:
        points.period_s = WEEK_S
    for number, line in lines:
        cells = _cells(line, delimiter)
        if not any(cells) or line.lstrip().startswith("#"):
            continue
        with points.line(number):
            if any(cells[width:]) or len(cells) <= max(columns.values()):
                raise ValueError(f"{len(cells)} cells under {width} headings; quote numbers that have a decimal comma")
            named = {column: cells[index] for column, index in columns.items()}
            _refuse_mixed_marks(named)
            place = _place(named)
            points.add(_time_s(named), place)


def _find_header(name: str, lines: NumberedLines) -> _Layout:
    for _, line in lines:
        for delimiter in ",;\t| ":
            headings = [re.sub("[^a-z]", "", cell.lower()) for cell in _cells(line[:_MAX_HEADER_CHARS], delimiter)]
            found = {key: index for key, names in _COLUMNS.items() for index, h in enumerate(headings) if h in names}
            if place := _first_present(found, ("lat", "lon", "height"), ("x", "y", "z"), ("lat", "lon")):
                if repeated := [key for key in place if sum(heading in _COLUMNS[key] for heading in headings) > 1]:
                    raise InputError(f"{name} has two columns for {repeated[0]}; keep one")
                time = _first_present(found, ("week", "tow"), ("date", "time"), ("time",), ("tow",), ("date",))
                return _Layout(delimiter, {key: found[key] for key in place + time}, len(headings))
    raise InputError(
        f"{name} has no header line that rtraim knows; name the columns utc,lat_deg,lon_deg,height_m or {TRUTH_HEADER}"
        " (or x_m,y_m,z_m for ECEF)"
    )


def _first_present(found: dict[str, int], *choices: tuple[str, ...]) -> tuple[str, ...]:
    return next((keys for keys in choices if found.keys() >= set(keys)), ())


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.lstrip("#% ").split()
    if '"' not in line:
        return [cell.strip() for cell in line.split(delimiter)]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]
    except csv.Error:
        return [line]


def _refuse_mixed_marks(cells: dict[str, str]) -> None:
    """Beside decimal points a comma parts thousands, and beside decimal commas a point does."""
    first = cells.get("lat") or cells.get("x", "")
    for text in (cells.get(key, "") for key in ("tow", "height", "y", "z")):
        if "." in first and "," in text:
            raise ValueError(f"{text!r} has a comma among decimal points; write it like 1234.5")
        if "," in first and re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text):
            raise ValueError(f"{text!r} has a point among decimal commas; write it like 1234,5")


def _place(cells: dict[str, str]) -> Geodetic:
    needed = [cells[key] for key in (("lat", "lon") if "lat" in cells else "xyz")]
    if empty := [text for text in needed if text.lower() in _EMPTY]:
        unit = "decimal degrees" if "lat" in cells else "metres"
        raise Gap(f"{empty[0]!r} is not in {unit}; fill it in, or remove the line")
    if "lat" not in cells:
        return make_ecef_place(*needed)
    height = cells.get("height", "")
    return make_place(cells["lat"], cells["lon"], None if height.lower() in _EMPTY else height)


def _time_s(cells: dict[str, str]) -> float:
    if "week" in cells:
        return week_time_s(parse_number(cells["week"]), parse_number(cells["tow"]))
    if "tow" in cells:
        if not 0 <= (tow_s := parse_number(cells["tow"])) <= 2 * WEEK_S:  # some writers count on past the week's end
            raise ValueError(f"{tow_s:g} is not a second of the week; give it from 0 to {WEEK_S}")
        return tow_s
    parts = [cells[key] for key in ("date", "time") if key in cells]
    if not all(parts):
        raise ValueError("the time is missing; fill it in, or remove the line")
    return parse_time_s(" ".join(parts)) if parts else math.nan
