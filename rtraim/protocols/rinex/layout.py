"""What an observation file's header says of its lines: which field holds what, for each constellation."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from rtraim.gnss.constellations import CONSTELLATIONS, SEMI_CODELESS, Constellation
from rtraim.protocols.rinex.header import SATELLITE_SPELLINGS, Header, Record, Source
from rtraim.protocols.rinex.times import TimeScale, default_scale, updated_scale

MAX_TYPES = 99
FREQUENCY_NUMBERS = range(-7, 14)  # of GLONASS; those above 6 were in use until 2005

_ALL_SYSTEMS = "*"  # RINEX 2 has one list of types
_TYPE = re.compile(r"[A-Z][0-9A-Z]{1,2}")
# RINEX 2's types as band and attribute, for C, for P, and for the others (RINEX 2.11, section 10.1; 2.12 for A to D).
_OF_VERSION_2 = {
    "G": {"1": "1C 1W 1C", "2": "2X 2W 2W", "5": "5X 5X 5X", "A": "1C 1C 1C", "C": "2X 2X 2X"},
    "J": {"1": "1C 1C 1C", "2": "2X 2X 2X", "5": "5X 5X 5X", "A": "1C 1C 1C", "C": "2X 2X 2X"},
    "R": {"1": "1C 1P 1C", "2": "2C 2P 2P", "A": "1C 1C 1C", "D": "2C 2C 2C"},
    "E": {"1": "1X 1X 1X", "5": "5X 5X 5X", "7": "7X 7X 7X"},
    "C": {"1": "2I 2I 2I", "2": "2I 2I 2I", "6": "6I 6I 6I", "7": "7I 7I 7I"},
}


class Columns(NamedTuple):
    """The fields of one way of tracking a signal, counted along a line; -1 for none."""

    slot: int
    code: int
    phase: int
    doppler: int
    strength: int
    semi_codeless: bool


class SystemLayout(NamedTuple):
    signals: list[Columns]  # in order of preference
    divisors: list[float]  # of each field


@dataclass(frozen=True, eq=False)
class Layout:
    version: float
    scale: TimeScale
    types: Mapping[str, Sequence[str]] = field(default_factory=dict)
    factors: Mapping[tuple[str, str], float] = field(default_factory=dict)  # by system and type; no type is all
    frequency_numbers: Mapping[str, int] = field(default_factory=dict)

    @property
    def type_count(self) -> int:
        """Of RINEX 2."""
        return len(self.types.get(_ALL_SYSTEMS, ()))

    @cached_property
    def systems(self) -> dict[str, SystemLayout]:
        return {letter: self._system(row) for letter, row in CONSTELLATIONS.items()}

    def _system(self, row: Constellation) -> SystemLayout:
        key = _ALL_SYSTEMS if self.version < 3 else row.letter
        written = self.types.get(key, ())
        types = [self._current_name(row.letter, kind) for kind in written]

        def field_of(kind: str, code: str) -> int:
            """Another way of tracking the same band serves, where the file has none for this one."""
            same_band = (index for index, name in enumerate(types) if name[:2] == kind + code[0])
            return types.index(kind + code) if kind + code in types else next(same_band, -1)

        signals = [
            Columns(
                slot,
                types.index(f"C{code}"),
                field_of("L", code),
                field_of("D", code),
                (types.index("S1C") if "S1C" in types else -1) if signal in SEMI_CODELESS else field_of("S", code),
                signal in SEMI_CODELESS,
            )
            for slot, (signal, names) in enumerate(row.signals.items())
            for code in names.rinex
            if f"C{code}" in types
        ]
        return SystemLayout(
            signals, [self.factors.get((key, kind), self.factors.get((key, ""), 1)) for kind in written]
        )

    def _current_name(self, letter: str, kind: str) -> str:
        if self.version < 3:
            if not (codes := _OF_VERSION_2.get(letter, {}).get(kind[1:])):
                return ""
            return kind[0].replace("P", "C") + codes.split()[{"C": 0, "P": 1}.get(kind[0], 2)]
        # RINEX 3.02 put B1I in band 1, which 3.04 gave to B1C.
        if letter == "C" and (kind[1:] in ("1I", "1Q") or (kind[1:] == "1X" and self.version < 3.035)):
            return f"{kind[0]}2{kind[2]}"
        return kind


def layout_of(header: Header, previous: Layout | None, source: Source) -> Layout:
    layout = updated(Layout(header.version, default_scale(header.system)), header.records, source)
    return updated(previous, header.records, source) if previous and not layout.types else layout


def updated(layout: Layout, records: Sequence[Record], source: Source) -> Layout:
    """An event in mid-file may declare anything anew."""
    return replace(
        layout,
        scale=updated_scale(layout.scale, records, source),
        types={**layout.types, **_types(records, source)},
        factors={**layout.factors, **_factors(records, source)},
        frequency_numbers={**layout.frequency_numbers, **_frequency_numbers(records, source)},
    )


def _types(records: Sequence[Record], source: Source) -> dict[str, list[str]]:
    types: dict[str, list[str]] = {}
    declared: dict[str, tuple[int, int]] = {}  # the count, and its line
    system = ""
    for line, label, contents in records:
        if label not in ("SYS / # / OBS TYPES", "# / TYPES OF OBSERV"):
            continue
        pattern = r" ?([A-Z]) +(\d{1,3})\b" if label.startswith("SYS") else r"() *(\d{1,3})\b"
        if opening := re.match(pattern, contents.upper(), re.ASCII):
            system, contents = opening[1] or _ALL_SYSTEMS, contents[opening.end() :]
            types[system], declared[system] = [], (int(opening[2]), line)
        elif not system or contents[:4].strip() or len(types[system]) >= declared[system][0]:
            source.flaw(line, "these observation types belong to no system")
            system = ""
            continue
        types[system] += contents.upper().split()
    for system, (count, line) in declared.items():
        if len(types[system]) != count or count > MAX_TYPES or not all(map(_TYPE.fullmatch, types[system])):
            source.flaw(line, f"{count} observation types are declared, but the list is otherwise")
            # Fields are found by counting, so none after a doubtful name can be placed.
            length = 2 if system == _ALL_SYSTEMS else 3
            doubtful = (index for index, kind in enumerate(types[system]) if len(kind) != length and kind != "X1")
            kept = types[system][: next(doubtful, MAX_TYPES)][:MAX_TYPES]
            types[system] = kept + [""] * (min(count, MAX_TYPES) - len(kept))
    return types


def _factors(records: Sequence[Record], source: Source) -> dict[tuple[str, str], float]:
    factors: dict[tuple[str, str], float] = {}
    system, factor = "", 1
    for line, label, contents in records:
        if label not in ("SYS / SCALE FACTOR", "OBS SCALE FACTOR") or not contents.strip():
            continue
        pattern = r" ?([A-Z]) +" if label.startswith("SYS") else r"() *"
        opening = re.match(pattern + r"(1|10|100|1000)\b( +\d+\b)?", contents.upper(), re.ASCII)
        if opening:
            system, factor, contents = opening[1] or _ALL_SYSTEMS, int(opening[2]), contents[opening.end() :]
        elif not system or contents[:8].strip():
            source.flaw(line, "the scale factor is unreadable")
            continue
        factors |= {(system, kind): factor for kind in contents.upper().split() or [""] if len(kind) <= 3}
    return factors


def _frequency_numbers(records: Sequence[Record], source: Source) -> dict[str, int]:
    numbers = {}
    for line, label, contents in records:
        if label == "GLONASS SLOT / FRQ #":
            for name, number in re.findall(r"(R[ \d]\d) *(-?\d{1,3})", contents, re.ASCII):
                if int(number) not in FREQUENCY_NUMBERS:
                    source.flaw(line, f"{number} is not a frequency number")
                elif name in SATELLITE_SPELLINGS:
                    numbers[SATELLITE_SPELLINGS[name]] = int(number)
    return numbers
