"""Cuts the body of a navigation file into records, and reads their numbers. Each line shows its own version."""

import math
import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field

from rtraim.protocols.flaws import quoted
from rtraim.protocols.rinex.header import Header, Source, is_number, number_in
from rtraim.protocols.rinex.times import written_time

COLUMNS = 4
GARBLED = math.inf  # stands for a field that cannot be read, as NaN does for a blank one

_FIELD_CHARS, _INDENT, _INDENT_2 = 19, 4, 3
_ROW_CHARS = COLUMNS * _FIELD_CHARS
_MAX_ROWS, _MAX_LINE_CHARS = 24, 200
_MAX_SHIFT = 4  # columns
_BLANK = " " * _FIELD_CHARS
_STARTS = range(0, _ROW_CHARS, _FIELD_CHARS)
_EXPONENTS = str.maketrans("Dd", "ee")

_DATE = re.compile(r" +(\d{4}|\d\d?) +(\d\d?) +(\d\d?) +(\d\d?) +(\d\d?) +(\d\d?(?:\.\d(?!\d))?)(?![\d.])", re.ASCII)
_NAME = re.compile(r" {0,2}([GERCJSI]) ?(\d\d?)(?!\d)", re.ASCII | re.IGNORECASE)
_NUMBER_2 = re.compile(r"() {0,2}(\d\d?)(?= +\S{1,4} +\S\S? )", re.ASCII)
_MARKER = re.compile(r"\s*>\s*([A-Z]{3}) +([A-Z])[ \d]{0,2} +(\w+) *(\w*)\s*$", re.ASCII)
_USUAL_ROW = re.compile(r"(?:(?:[ -]\d| [ -])\.\d{12}[DEde][+-]\d\d| {19})*", re.ASCII)
_FLOAT = re.compile(r"[+-]?\d?\.(\d+)[DEde][+-]\d\d(?:\d(?!\.))?", re.ASCII)


@dataclass(slots=True)
class RecordText:
    line: int
    system: str = ""  # a constellation's letter; nothing if it is not known
    number: int | None = None  # the satellite's
    kind: str = "EPH"  # this and the next two are as RINEX 4 announces them
    message: str = ""
    subtype: str = ""
    written_s: float = math.nan  # its date, on the time scale of its system
    values: "array[float]" = field(default_factory=lambda: array("d"))  # four to a line; the date takes the first place
    has_moved: bool = False  # some numbers are out of their columns
    ends_blank: bool = False  # a blank line follows, which may be its last
    is_last: bool = False  # of its file


def record_texts(source: Source, header: Header) -> Iterator[RecordText]:
    """Up to the next header. A record runs to the next line that opens one, however many lines it should have."""
    text, indent = None, _INDENT
    for number, line in source:
        if "RINEX" in line and source.ends_at(number, line):
            break
        if not (line := line[:_MAX_LINE_CHARS].rstrip(" \t\0\x1a")) or line.endswith("COMMENT"):
            if text and not line:
                text.ends_blank = True
            continue
        announced = text if text and not text.values else None
        if line.lstrip().startswith(">"):
            yield from [text] if text else ()
            text, indent = _announced(number, line, source), _INDENT
            continue
        name = _NAME.match(line) or (None if header.version >= 3 else _NUMBER_2.match(line))
        if name:
            system = name[1].upper() or header.system
            if not (announced and announced.kind == "EPH" and announced.system == system):
                yield from [text] if text else ()
                text = RecordText(number, system)
            assert text is not None
            text.number, indent = int(name[2]), _INDENT if name[1] else _INDENT_2
            line = _without_date(text, line, name.end(), indent)
        elif announced:
            line = _without_date(announced, line, _INDENT - 1, indent)
        elif text is None or _DATE.search(line, 0, _INDENT + _FIELD_CHARS + _MAX_SHIFT):
            yield from [text] if text else ()
            source.flaw(number, f"{quoted(line)} does not open a record; all up to the next is left out")
            text = RecordText(number)
        elif not _FLOAT.search(line) and not all(map(is_number, line.split())):
            source.flaw(number, f"{quoted(line)} is not part of a record, and is left out")
            continue
        assert text is not None
        text.ends_blank = False
        if len(text.values) < _MAX_ROWS * COLUMNS:
            text.values.extend(_row(text, line, indent))
    if text:
        text.is_last = True
        yield text


def _announced(number: int, line: str, source: Source) -> RecordText:
    if words := _MARKER.match(line.upper()):
        return RecordText(number, words[2], None, words[1], words[3], words[4])
    source.flaw(number, f"{quoted(line)} does not announce a record")
    return RecordText(number)


def _without_date(text: RecordText, line: str, start: int, indent: int) -> str:
    end = indent + _FIELD_CHARS
    if date := _DATE.match(line, start):
        end = date.end()
        year, month, day, hour, minute = map(int, date.groups()[:5])
        try:
            text.written_s = sum(written_time(year, month, day, hour, minute, float(date[6])))
        except ValueError:
            text.written_s = math.nan
    return " " * end + line[end:]


def _row(text: RecordText, line: str, indent: int) -> list[float]:
    cells = line[indent : indent + _ROW_CHARS].ljust(_ROW_CHARS)
    if _USUAL_ROW.fullmatch(cells) and not line[:indent].strip() and not line[indent + _ROW_CHARS :][:1].isdigit():
        cells = cells.translate(_EXPONENTS)
        return [math.nan if (cell := cells[at : at + _FIELD_CHARS]) == _BLANK else float(cell) for at in _STARTS]
    by_column = [_cell(cells[at : at + _FIELD_CHARS]) for at in _STARTS]
    if GARBLED not in by_column and not line[:indent].strip() and len(line) <= indent + _ROW_CHARS:
        return by_column
    if moved := _moved(line, indent):
        text.has_moved = True
        return moved
    # Beside a flaw, a number without an exponent may be a piece of one that has slid out of its field.
    whole = [bool(_FLOAT.fullmatch(cell := cells[at : at + _FIELD_CHARS].lstrip())) or not cell for at in _STARTS]
    return [value if is_whole else GARBLED for value, is_whole in zip(by_column, whole, strict=True)]


def _cell(cell: str) -> float:
    """Numbers are set to the right, so one that ends early was cut short."""
    if cell == _BLANK:
        return math.nan
    value = number_in(cell) if is_number(cell) and cell[-1] != " " else GARBLED
    return value if math.isfinite(value) else GARBLED


def _moved(line: str, indent: int) -> list[float] | None:
    """Numbers that are whole but out of place. One that has lost or gained a digit is not like the others."""
    numbers = list(_FLOAT.finditer(line))
    decimals = {len(found[1]) for found in numbers} | ({12} if len(numbers) == 1 else set())
    if _FLOAT.sub("", line).strip() or len(decimals) != 1 or len(numbers) > COLUMNS:
        return None
    if len({found[0].lstrip("+-")[0] == "." for found in numbers}) > 1:
        return None
    places = [(found.end() - indent) / _FIELD_CHARS - 1 for found in numbers]
    shifts = {round((place - round(place)) * _FIELD_CHARS) for place in places}
    columns = list(map(round, places))
    if len(shifts) > 1 or not 0 < abs(shifts.pop()) <= _MAX_SHIFT or columns[0] < 0 or columns[-1] >= COLUMNS:
        return None
    row = [math.nan] * COLUMNS
    for column, found in zip(columns, numbers, strict=True):
        row[column] = value if math.isfinite(value := number_in(found[0])) else GARBLED
    return row
