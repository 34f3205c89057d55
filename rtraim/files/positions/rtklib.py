"""RTKLIB's solution files, .pos (RTKLIB 2.4.2 manual, appendix B.1)."""

import math
import re
from collections.abc import Sequence
from datetime import timedelta
from enum import Enum

from rtraim.errors import InputError
from rtraim.files.positions.points import Gap, NumberedLines, Points, week_time_s
from rtraim.files.values import make_ecef_place, make_place, parse_number
from rtraim.gnss.frames import Geodetic, LocalFrame, to_ecef, to_geodetic
from rtraim.gnss.time import GPS_EPOCH, WEEK_S, from_calendar, from_utc

_COLUMN_LINE = re.compile(r"^%\s*(GPST|UTC|JST)\W+(latitude\(deg|latitude\(d|x-ecef|e-baseline)", re.MULTILINE | re.I)
_SOLUTION_LINE = re.compile(r"(\d{4}/\d\d/\d\d \d\d:\d\d:|\d{4}[ \t]+\d+)[\d.]*([ \t]+-?[\d.]+){5}")
_SEPARATORS = re.compile(r"[\s,;|]+")
_AHEAD_OF_UTC_S = {"UTC": 0, "JST": 9 * 3600}
_NO_SOLUTION, _FIXED, _PPP, _WORST_QUALITY = 0, 1, 6, 7
_FEWEST_DECIMALS_OF_DEGREES = 7  # degrees are written with nine, and metres with four


class _Form(Enum):
    DEGREES = "latitude(deg"
    SEXAGESIMAL = "latitude(d"
    ECEF = "x-ecef"
    BASELINE = "e-baseline"


def is_rtklib(head: str) -> bool:
    return bool(_COLUMN_LINE.search(head) or re.match(r"\s*% *program", head) or _SOLUTION_LINE.match(head.lstrip()))


def read_rtklib(lines: NumberedLines, points: Points) -> None:
    header = _Header(points)
    for number, line in lines:
        with points.line(number):
            if line.lstrip().startswith("%"):
                header.take(line.strip())
            elif line.strip():
                _add_solution(_SEPARATORS.split(line.strip()), header, points)
    if not header.form:
        points.notes.append("it has no header, so its times are taken as GPS time and its heights as ellipsoidal")
    if header.above_geoid:
        points.notes.append("its heights are above a geoid that it does not name; write ellipsoidal ones")


class _Header:
    """What the comment lines have said so far. Files that were joined may change it midway."""

    def __init__(self, points: Points) -> None:
        self._name = points.name
        self.time_system = "GPST"
        self.form: _Form | None = None
        self.base: LocalFrame | None = None
        self.above_geoid = False

    def take(self, line: str) -> None:
        if columns := _COLUMN_LINE.match(line):
            self.time_system, self.form = columns[1].upper(), _Form(columns[2].lower())
        elif datum := re.search(r"lat/lon/height=(\w+)/(\w+)", line, re.I):
            if datum[1].upper() != "WGS84":
                raise InputError(f"{self._name} is in the {datum[1]} datum; write it in WGS84")
            self.above_geoid = datum[2].lower() != "ellipsoidal"
        elif re.match(r"% *ref pos *:", line):
            self.base = None
            cells = _SEPARATORS.split(line.partition(":")[2].strip())
            if len(cells) >= 3:
                self.base = LocalFrame(to_ecef(_place(_form_of(cells), cells, None)))


def _add_solution(cells: Sequence[str], header: _Header, points: Points) -> None:
    time_s, rest = _time_s(cells, header.time_system), cells[2:]
    form = header.form or _form_of(rest)
    quality_at = 7 if form is _Form.SEXAGESIMAL else 3
    if len(rest) <= quality_at or not rest[quality_at].isdecimal() or int(rest[quality_at]) > _WORST_QUALITY:
        raise ValueError("it is not a time, a position and a quality Q")
    if (quality := int(rest[quality_at])) == _NO_SOLUTION:
        raise Gap("it has no solution")
    place = _place(form, rest, header.base)
    if header.above_geoid and form in (_Form.DEGREES, _Form.SEXAGESIMAL):
        place = place._replace(height_m=math.nan)
    points.add(time_s, place, coarse=quality not in (_FIXED, _PPP))


def _time_s(cells: Sequence[str], system: str) -> float:
    if len(cells) < 5:
        raise ValueError("it is cut short")
    if "/" not in cells[0]:
        written_s = week_time_s(parse_number(cells[0]), parse_number(cells[1]))
    elif parts := re.fullmatch(r"(\d{4})/(\d\d?)/(\d\d?) (\d\d?):(\d\d):([0-6]\d(?:\.\d*)?)", " ".join(cells[:2])):
        year, month, day, hour, minute = map(int, parts.groups()[:5])
        written_s = week_time_s(*divmod(from_calendar(year, month, day, hour, minute, float(parts[6])), WEEK_S))
    else:
        raise ValueError(f"{' '.join(cells[:2])!r} is not a time like 2026/03/02 12:00:00.000")
    if system not in _AHEAD_OF_UTC_S:
        return written_s
    return from_utc(GPS_EPOCH + timedelta(seconds=written_s - _AHEAD_OF_UTC_S[system]))


def _form_of(cells: Sequence[str]) -> _Form:
    """For numbers that no heading describes."""
    if len(cells) >= 7 and "." not in cells[0] + cells[1]:
        return _Form.SEXAGESIMAL
    if len(cells[0].partition(".")[2]) >= _FEWEST_DECIMALS_OF_DEGREES:
        return _Form.DEGREES
    return _Form.ECEF


def _place(form: _Form, cells: Sequence[str], base: LocalFrame | None) -> Geodetic:
    if form is _Form.SEXAGESIMAL:
        return make_place(_degrees(*cells[:3]), _degrees(*cells[3:6]), cells[6])
    if form is _Form.DEGREES:
        return make_place(*cells[:3])
    if form is _Form.ECEF:
        return make_ecef_place(*cells[:3])
    if base is None:
        raise ValueError("a baseline needs the header's ref pos; write latitude, longitude and height instead")
    return make_place(*map(str, to_geodetic(base.from_enu(*map(parse_number, cells[:3])))))


def _degrees(degrees: str, minutes: str, seconds: str) -> str:
    """The sign is taken from the text, since half a degree south is written -0 30 00."""
    if not (0 <= parse_number(minutes) < 60 and 0 <= parse_number(seconds) <= 60):
        raise ValueError(f"{degrees} {minutes} {seconds} is not in degrees, minutes and seconds")
    size = abs(parse_number(degrees)) + parse_number(minutes) / 60 + parse_number(seconds) / 3600
    return str(-size if degrees.startswith("-") else size)
