"""What observation and navigation files of RINEX 3 and 4 have in common."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from rtraim.errors import InputError
from rtraim.gnss.constellations import SATELLITE_NUMBERS

MAX_HEADER_LINES = 5000
_VERSION_LABEL = "RINEX VERSION / TYPE"
_KINDS = {"O": "observation", "N": "navigation"}

NumberedLines = Iterator[tuple[int, str]]


class Header(NamedTuple):
    version: float
    records: list[tuple[str, str]]  # label and contents


def is_rinex(head: str) -> bool:
    return _VERSION_LABEL in head.upper() or is_hatanaka(head)


def is_hatanaka(head: str) -> bool:
    return "CRINEX VERS" in head.upper()


def split_record(line: str) -> tuple[str, str]:
    return line[60:].strip().upper(), line[:60]


def read_header(name: str, lines: NumberedLines, kind: str) -> Header:
    """`kind` is the type letter that the file must have."""
    records = []
    for number, line in lines:
        label, contents = split_record(line)
        if label == "END OF HEADER":
            break
        if number > MAX_HEADER_LINES:
            raise InputError(f"{name} has no END OF HEADER in {MAX_HEADER_LINES} lines; is it a RINEX file?")
        records.append((label, contents))
    else:
        raise InputError(f"{name} has no END OF HEADER; it is cut short, or it is not a RINEX file")
    first = next((contents for label, contents in records if label == _VERSION_LABEL), "")
    try:
        version = number_in(first[:9])
    except ValueError:
        version = math.nan
    if not 3 <= version < 5:
        found = f"RINEX {version:g}" if version > 0 else "not a RINEX file"
        raise InputError(f"{name} is {found}; rtraim reads RINEX 3 and 4 (gfzrnx or RTKLIB's convbin can convert)")
    if (found := first[20:21].upper()) != kind:
        cure = "pass it with --nav" if found == "N" else "pass it as the input" if found == "O" else "check the file"
        raise InputError(f"{name} is not a RINEX {_KINDS[kind]} file but of type {found!r}; {cure}")
    return Header(version, records)


def number_in(text: str) -> float:
    """NaN for a blank field. Fortran writes exponents with a D."""
    return float(text.upper().replace("D", "E")) if text.strip() else math.nan


def satellite_in(text: str) -> str | None:
    """A GPS or Galileo satellite, or None."""
    letter, digits = text[:1].upper(), text[1:3].strip()
    known = digits.isascii() and digits.isdigit() and int(digits) in SATELLITE_NUMBERS.get(letter, ())
    return f"{letter}{int(digits):02d}" if known else None
