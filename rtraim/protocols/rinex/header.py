"""What all RINEX files have in common: numbered lines, headers, numbers and satellites' names."""

import math
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from rtraim.errors import InputError
from rtraim.gnss.constellations import SATELLITES
from rtraim.protocols.flaws import Flaws, quoted

MAX_HEADER_LINES = 5000
VERSION_LABEL = "RINEX VERSION / TYPE"
LABEL_COLUMN = 60
OBSERVATIONS, NAVIGATION = "O", "N"

_END_LABEL = "END OF HEADER"
_TYPES_LABELS = {"SYS / # / OBS TYPES": 3.04, "# / TYPES OF OBSERV": 2.11}
# The labels that are read, which are found in any column, and those that would be taken for them.
_LABELS = (
    *(VERSION_LABEL, _END_LABEL, *_TYPES_LABELS, "SYS / SCALE FACTOR", "OBS SCALE FACTOR", "TIME OF FIRST OBS"),
    *("GLONASS SLOT / FRQ #", "LEAP SECONDS", "IONOSPHERIC CORR", "ION ALPHA", "ION BETA", "COMMENT"),
)
_LABEL_SHAPE = re.compile(r"[A-Z#][A-Z0-9 #/:,\-]*[A-Z]{2}[A-Z0-9 #/:,\-]*")
# The date that opens an epoch or a navigation record, in any version.
_FIRST_DATA = re.compile(r">|([A-Z]?[ \d]\d)? +(\d\d)?\d?\d( [ \d]\d){4}[ \d]+")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([DEde][+-]?\d+)?", re.ASCII)
_KINDS = {OBSERVATIONS: "observation", NAVIGATION: "navigation"}
_SYSTEM_OF_TYPE = {"N": "G", "G": "R", "E": "E", "L": "E", "J": "J", "C": "C", "H": "S"}  # of RINEX 2 navigation files

# Every way to write a satellite that rtraim knows. A blank for the letter is GPS.
SATELLITE_SPELLINGS = {
    letter + number: name
    for name in SATELLITES
    for letter in (name[0], name[0].lower(), *" " * (name[0] == "G"))
    for number in (name[1:], f"{int(name[1:]):2}", f"{int(name[1:]):<2}")
}
_ANY_SATELLITE = re.compile(r"[GERCJSI][ \d]\d", re.ASCII | re.IGNORECASE)

Numbered = tuple[int, str]


class Record(NamedTuple):
    line: int
    label: str
    contents: str


class Header(NamedTuple):
    version: float
    kind: str  # OBSERVATIONS, NAVIGATION, or another type letter
    system: str  # a constellation's letter, or M for mixed
    records: list[Record]


class Source:
    """A file's lines, and where its flaws go. An error of the file itself ends the lines, and waits in `failure`."""

    def __init__(self, name: str, lines: Iterable[str], flaws: Flaws) -> None:
        self.name, self.flaws = name, flaws
        self.failure: InputError | None = None
        self._lines = self._numbered(lines)
        self._returned: list[Numbered] = []

    def _numbered(self, lines: Iterable[str]) -> Iterator[Numbered]:
        try:
            yield from enumerate(lines, 1)
        except InputError as error:
            self.failure = error

    def __iter__(self) -> Iterator[Numbered]:
        returned, self._returned = self._returned, []
        return chain(returned, self._lines)

    def flaw(self, line: int, problem: str) -> None:
        self.flaws.add(self.name, line, problem)

    def put_back(self, number: int, line: str) -> None:
        self._returned = [(number, line)]

    def ends_at(self, number: int, line: str) -> bool:
        """Whether a further file's header starts in this line. It may follow a last line that was cut short."""
        if (column := line.find(VERSION_LABEL)) < 0 or line.rstrip().endswith("COMMENT"):
            return False
        self.put_back(number, line[max(0, column - LABEL_COLUMN) :])
        return True

    def headers(self, kind: str) -> Iterator[Header]:
        """The header of each file that was joined into this one. The caller reads each body up to `ends_at`."""
        header = _read_header(self, kind, None)
        if header.kind != kind:
            cure = {NAVIGATION: "pass it with --nav", OBSERVATIONS: "pass it as the input"}.get(header.kind)
            raise InputError(
                f"{self.name} is not a RINEX {_KINDS[kind]} file but of type {header.kind!r}; "
                f"{cure or 'check the file'}"
            )
        yield header
        while self._returned:
            start, further = self._returned[0][0], _read_header(self, kind, header)
            if further.kind == kind:
                yield (header := further)
                continue
            self.flaw(start, f"a file of type {further.kind!r} is joined on here, and is left out")
            any(self.ends_at(number, line) for number, line in self)


def is_rinex(head: str) -> bool:
    head = head.upper()
    return VERSION_LABEL in head or "PGM / RUN BY / DATE" in head or _END_LABEL in head or is_hatanaka(head)


def is_hatanaka(head: str) -> bool:
    return "CRINEX VERS" in head.upper()


def kind_of(head: str) -> str:
    """OBSERVATIONS, NAVIGATION or another type letter; nothing if the text does not open as RINEX does."""
    records = (split_record(0, line) for line in head.splitlines())
    return next((_identity(r.contents)[1] for r in records if r and r.label == VERSION_LABEL), "")


def split_record(number: int, line: str) -> Record | None:
    """None if the line has no label."""
    label = line[LABEL_COLUMN:].strip().upper()
    if label in _LABELS:
        return Record(number, label, line[:LABEL_COLUMN])
    line = line.rstrip(" \t\0")
    for known in _LABELS:
        if line[-len(known) :].upper() == known:
            return Record(number, known, line[: -len(known)])
    return Record(number, label, line[:LABEL_COLUMN]) if _LABEL_SHAPE.fullmatch(label) else None


def _read_header(source: Source, kind: str, previous: Header | None) -> Header:
    records, unlabelled, ended = [], [], False
    for count, (number, line) in enumerate(source):
        if count >= MAX_HEADER_LINES:
            raise InputError(f"{source.name} has no END OF HEADER in {MAX_HEADER_LINES} lines; is it a RINEX file?")
        if record := split_record(number, line[: 4 * LABEL_COLUMN]):
            if ended := record.label == _END_LABEL:
                break
            records.append(record)
        elif ended := bool(records and _FIRST_DATA.match(line)):
            source.put_back(number, line)
            if previous is None:  # an event in mid-file may repeat a header without it
                source.flaw(number, "END OF HEADER is missing before this line")
            break
        elif line.strip():
            unlabelled.append((number, quoted(line)))
    if not ended and previous is None:
        raise source.failure or InputError(
            f"{source.name} has no END OF HEADER; it is cut short, or it is not a RINEX file"
        )
    for number, text in unlabelled:
        source.flaw(number, f"{text} is not a header record")

    first = next((record for record in records if record.label == VERSION_LABEL), Record(1, "", ""))
    version, found, system = _identity(first.contents)
    declared = next((_TYPES_LABELS[record.label] for record in records if record.label in _TYPES_LABELS), None)
    if declared and (found != OBSERVATIONS or not 1 <= version < 5 or (version < 3) != (declared < 3)):
        source.flaw(first.line, "the version or type is unreadable; the header is that of an observation file")
        return Header(declared, OBSERVATIONS, "M", records)
    if version >= 5 and previous is None:
        raise InputError(f"{source.name} is RINEX {version:g}; rtraim reads RINEX 2 to 4 (gfzrnx can convert)")
    if not (version >= 1 and found.isalpha()):
        source.flaw(first.line, "the version or type is unreadable")
        return Header(version if version >= 1 else math.nan, kind, "M", records)
    return Header(version, found, system, records)


def _identity(contents: str) -> tuple[float, str, str]:
    """The version, the kind and the system. They are told by the spaces between them, since columns slip."""
    words = re.match(r"\s*(\d\S*)\s+(\S.{0,17})(.*)", contents.upper())
    if not words:
        return math.nan, "", "M"
    version = number_in(words[1]) if is_number(words[1]) else math.nan
    kind, system = words[2][0], contents[39:].strip()[:1].upper()
    if version < 3 and kind in _SYSTEM_OF_TYPE and (kind != "C" or "NAV" in words[2]):
        return version, NAVIGATION, _SYSTEM_OF_TYPE[kind]
    if system == "G" and "GLO" in contents[39:].upper():
        system = "R"
    return version, kind, system or "G"


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text.strip()))


def number_in(text: str) -> float:
    """NaN for a blank field. Fortran writes exponents with a D."""
    if not (text := text.strip()):
        return math.nan
    if not _NUMBER.fullmatch(text):
        raise ValueError(f"{quoted(text)} is not a number")
    return float(text.replace("D", "E").replace("d", "e"))


def is_satellite(text: str) -> bool:
    """Whether these three characters name a satellite, even one that rtraim does not use."""
    return text in SATELLITE_SPELLINGS or bool(_ANY_SATELLITE.fullmatch(text))
