"""Cuts the body of an observation file into epochs, each with one line for each satellite.

An epoch runs up to the next line that opens one. Its declared count is only a check, so a wrong one costs nothing.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from rtraim.gnss.constellations import SATELLITE_IDS
from rtraim.protocols.flaws import quoted
from rtraim.protocols.rinex.header import (
    SATELLITE_SPELLINGS,
    Numbered,
    Source,
    is_satellite,
    split_record,
)
from rtraim.protocols.rinex.layout import MAX_TYPES, Layout, updated
from rtraim.protocols.rinex.times import written_time

NAME_CHARS, FIELD_CHARS = 3, 16
MAX_EPOCH_LINES = 5000

_MAX_LINE_CHARS = NAME_CHARS + FIELD_CHARS * MAX_TYPES
_POWER_FAILURE, _SLIP_RECORDS = 1, 6  # epoch flags; those between them are events
_DATE = r"(\d{4}|\d\d?) +(\d\d?) +(\d\d?) +(\d\d?) +(\d\d?) +(\d\d?(?:\.\d*)?|\.\d+)"
_OPENING = re.compile(rf"\s*>? *(?:{_DATE})? +([0-6])( +\d{{1,3}}|\d{{3}})(?![.\d]*\.\d{{3}}\b)", re.ASCII)
_DATED = re.compile(rf".? ?>? *{_DATE} ", re.ASCII)
_EVENT_2 = re.compile(r" {27,29}[2-5][ \d]{2}\d\s*$", re.ASCII)
_UNUSED_SATELLITE = re.compile(r"[GERCJSI]\d\d", re.ASCII)
_LIST_START, _LIST_END, _LINE_CHARS_2 = 32, 68, 80  # of RINEX 2


class EpochText(NamedTuple):
    line: int
    minute_s: int  # GPS time, in two parts
    second: float
    power_failure: bool
    layout: Layout
    satellites: dict[str, Numbered]  # each line in the form of RINEX 3

    @property
    def time_s(self) -> float:
        return self.minute_s + self.second


class EpochCutter:
    def __init__(self, source: Source, layout: Layout) -> None:
        self._source, self.layout = source, layout

    def epochs(self) -> Iterator[EpochText]:
        """Up to the next header."""
        old = self.layout.version < 3
        for (number, line), body in self._blocks(old):
            opening = _OPENING.match(line, 0, _LINE_CHARS_2)
            if not opening:
                self._source.flaw(number, f"{quoted(line)} does not open an epoch; all up to the next is left out")
                continue
            flag, count = int(opening[7]), int(opening[8])
            if _POWER_FAILURE < flag < _SLIP_RECORDS:
                self._take_records(body)
                continue
            try:
                year, month, day, hour, minute = map(int, opening.groups()[:5])
                minute_s, second = written_time(year, month, day, hour, minute, float(opening[6]))
            except (ValueError, TypeError):
                self._source.flaw(number, f"{quoted(line)} has no valid date; the epoch is left out")
                continue
            if flag == _SLIP_RECORDS:
                self._source.flaws.remark(f"{self._source.name} lists repaired cycle slips, which are not needed")
                continue
            layout = self.layout
            if old:
                satellites = self._satellites_2(number, line[opening.end() :], body, count)
            else:
                satellites = self._satellites(number, body, count)
            if satellites is not None:
                minute_s += layout.scale.lag_s(minute_s + min(second, 59))
                yield EpochText(number, minute_s, second, flag == _POWER_FAILURE, layout, satellites)

    def _blocks(self, old: bool) -> Iterator[tuple[Numbered, list[Numbered]]]:
        opening, body = None, list[Numbered]()
        for numbered in self._source:
            number, line = numbered
            if len(line) > _MAX_LINE_CHARS:
                numbered = number, line = number, line[:_MAX_LINE_CHARS]
            if "RINEX" in line and self._source.ends_at(number, line):
                break
            if old:
                opens = bool(_DATED.match(line, 0, _LINE_CHARS_2) or _EVENT_2.match(line))
            else:
                opens = line[:NAME_CHARS] not in SATELLITE_SPELLINGS and (
                    line[:1] == ">" or bool(_DATED.match(line, 0, _LINE_CHARS_2))
                )
            if (opens and not split_record(number, line)) or (opening is None and line.strip()):
                if opening:
                    yield opening, body
                opening, body = numbered, []
            elif len(body) < MAX_EPOCH_LINES:
                if old or line:
                    body.append(numbered)
            elif line.strip():
                self._source.flaw(number, f"an epoch has over {MAX_EPOCH_LINES} lines")
        if opening:
            yield opening, body

    def _take_records(self, body: list[Numbered]) -> list[Numbered]:
        """Applies the header records among these lines. The others are flaws."""
        records = [(split_record(number, line), number, line) for number, line in body if line.strip()]
        if stray := [(number, line) for record, number, line in records if not record]:
            self._source.flaw(stray[0][0], f"{quoted(stray[0][1])} is out of place, and is left out")
        if found := [record for record, _, _ in records if record and record.label != "COMMENT"]:
            self.layout = updated(self.layout, found, self._source)
        return stray

    def _satellites(self, start: int, body: list[Numbered], count: int) -> dict[str, Numbered]:
        satellites = {pair[1][:NAME_CHARS]: pair for pair in body}
        others = satellites.keys() - SATELLITE_IDS.keys()
        if len(satellites) == len(body) == count and all(map(_UNUSED_SATELLITE.fullmatch, others)):
            for name in others:
                del satellites[name]
            return satellites

        body = [(number, _aligned(line)) for number, line in body if line.strip()]
        lines = [pair for pair in body if _is_named(pair[1])]
        stray = self._take_records([pair for pair in body if not _is_named(pair[1])])
        distinct = len({line[:NAME_CHARS] for _, line in lines})
        if count not in (len(lines), len(lines) + len(stray), distinct):
            self._source.flaw(start, f"the epoch declares {count} satellites and has {len(lines)}")
        if len(lines) > count and distinct < len(lines) and _merged(lines)[1]:
            # The next epoch has lost its opening line, and its ranges must not pass for this one's.
            self._source.flaw(lines[count][0], "these satellites have no epoch, and are left out")
            lines = lines[:count]
        return self._joined(lines)

    def _satellites_2(self, start: int, listed: str, body: list[Numbered], count: int) -> dict[str, Numbered] | None:
        """Lines are matched to satellites by counting, so an epoch with a line too many or too few is lost."""
        each, continued = -(-self.layout.type_count * FIELD_CHARS // _LINE_CHARS_2), max(0, count - 1) // 12
        body = _without_padding(body, continued + each * count)
        if len(body) != continued + each * count:
            self._source.flaw(start, f"the epoch has {len(body)} lines for {count} satellites, and is left out")
            return None
        width = _LIST_END - _LIST_START
        listed = listed[:width].ljust(width) + "".join(
            line[_LIST_START:_LIST_END].ljust(width) for _, line in body[:continued]
        )
        names = [listed[NAME_CHARS * index :][:NAME_CHARS] for index in range(count)]
        if listed[NAME_CHARS * count :].strip() or sum(not is_satellite(name) for name in names) > 1:
            self._source.flaw(start, "the list of satellites is unreadable; the epoch is left out")
            return None
        lines = []
        for index, name in enumerate(names):
            own = body[continued + each * index :][:each]
            if not is_satellite(name):
                self._source.flaw(start, f"{quoted(name)} is not a satellite")
            elif own:
                lines.append((own[0][0], name + "".join(line[:_LINE_CHARS_2].ljust(_LINE_CHARS_2) for _, line in own)))
        return self._joined(lines)

    def _joined(self, lines: list[Numbered]) -> dict[str, Numbered]:
        satellites, conflicts = _merged(lines)
        for number, name in conflicts:
            self._source.flaw(number, f"{name} has two different values in one epoch, and is left out of it")
        return satellites


def _is_named(line: str) -> bool:
    """A blank may stand for GPS's letter, but so starts the rest of a line that was broken in two."""
    return is_satellite(line[:NAME_CHARS]) and (line[0] != " " or line[NAME_CHARS:][:1] == " ")


def _aligned(line: str) -> str:
    """A satellite's line that is indented by a column or two, put back."""
    stripped = line.lstrip()
    return stripped if line[:1] == " " and is_satellite(stripped[:NAME_CHARS]) else line


def _without_padding(body: list[Numbered], expected: int) -> list[Numbered]:
    """In RINEX 2 a blank line is five missing values, so only those that cannot be that are taken out."""
    if len(body) <= expected:
        return body
    if len(body) >= 2 * expected and not any(line.strip() for _, line in body[: 2 * expected : 2]):
        body = body[1::2]  # line ends that were doubled
    return body if any(line.strip() for _, line in body[expected:]) else body[:expected]


def _merged(lines: list[Numbered]) -> tuple[dict[str, Numbered], list[tuple[int, str]]]:
    """Some writers give each band a line of its own. Returns also the satellites whose lines disagree."""
    satellites: dict[str, Numbered] = {}
    conflicts: dict[str, int] = {}
    for number, line in lines:
        if not (name := SATELLITE_SPELLINGS.get(line[:NAME_CHARS])):
            continue
        if name not in satellites:
            satellites[name] = number, line
        elif (both := _overlaid(satellites[name][1], line)) is None:
            conflicts.setdefault(name, number)
        else:
            satellites[name] = satellites[name][0], both
    kept = {name: pair for name, pair in satellites.items() if name not in conflicts}
    return kept, [(number, name) for name, number in conflicts.items()]


def _overlaid(first: str, second: str) -> str | None:
    fields = [first[:NAME_CHARS]]
    for start in range(NAME_CHARS, max(len(first), len(second)), FIELD_CHARS):
        one, other = (line[start : start + FIELD_CHARS].ljust(FIELD_CHARS) for line in (first, second))
        if one != other and one[:-2].strip(" 0.") and other[:-2].strip(" 0."):
            return None
        fields.append(one if one[:-2].strip(" 0.") else other)
    return "".join(fields)


def joined_epochs(first: EpochText, second: EpochText) -> EpochText | None:
    """Two records of one instant as one, unless they disagree."""
    satellites, conflicts = _merged([*first.satellites.values(), *second.satellites.values()])
    agree = not conflicts and first.layout.types == second.layout.types
    return first._replace(satellites=satellites) if agree else None
