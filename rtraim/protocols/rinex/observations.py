"""A streaming reader of RINEX 3 and 4 observation files."""

import math
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from rtraim.errors import InputError
from rtraim.gnss.constellations import WAVELENGTH_M, Signal
from rtraim.gnss.observations import Epoch, Observation
from rtraim.gnss.time import WEEK_S, from_calendar
from rtraim.protocols.rinex.header import NumberedLines, number_in, read_header, satellite_in, split_record
from rtraim.ranging.error_model import REFERENCE_CN0_DBHZ

# Band and attribute, in order of preference.
_CODES: dict[str, dict[Signal, tuple[str, ...]]] = {
    "G": {
        Signal.L1CA: ("1C",),
        Signal.L1P: ("1W", "1P", "1Y"),
        Signal.L2C: ("2L", "2X", "2S"),
        Signal.L2P: ("2W", "2P", "2Y", "2D"),
        Signal.L5Q: ("5Q", "5X"),
        Signal.L5I: ("5I",),
    },
    "E": {Signal.E1: ("1C", "1X", "1B"), Signal.E5A: ("5Q", "5X", "5I"), Signal.E5B: ("7Q", "7X", "7I")},
}
_SEMI_CODELESS = (Signal.L1P, Signal.L2P)  # their C/N0 holds a squaring loss that says little of the code
_FIELD_CHARS, _VALUE_CHARS, _NAME_CHARS = 16, 14, 3
_POWER_FAILURE, _LAST_EVENT, _SLIP_RECORDS = 1, 5, 6
_SLIPPED, _HALF_CYCLE = 1, 2  # loss-of-lock bits


class _Columns(NamedTuple):
    """Where the fields of one signal start on a line."""

    signal: Signal
    code: int
    phase: int | None
    strength: int | None


def read_observations(name: str, lines: Iterable[str]) -> Iterator[Epoch]:
    numbered = ((number, line) for number, line in enumerate(lines, 1) if line.strip())
    records = read_header(name, numbered, "O").records
    _refuse_unsupported(name, records)
    types = _observation_types(records, {})
    columns = _columns(types)
    for number, line in numbered:
        try:
            if not line.startswith(">"):
                raise ValueError("an epoch must start with '>'")
            flag, count = int(line[31:32]), int(line[32:35])
            body = list(islice(numbered, count))
            if len(body) < count:
                return  # the recording stopped in the middle of its last epoch
            if flag <= _POWER_FAILURE:
                yield _epoch(line, iter(body), columns, flag == _POWER_FAILURE)
            elif flag <= _LAST_EVENT:
                records = [split_record(text) for _, text in body]
                _refuse_unsupported(name, records)
                columns = _columns(_observation_types(records, types))
            elif flag != _SLIP_RECORDS:
                raise ValueError(f"{flag} is not an epoch flag")
        except InputError:
            raise
        except (ValueError, OverflowError) as error:
            raise InputError(f"{name}, epoch at line {number}: {error}; repair or cut the file there") from None


def _refuse_unsupported(name: str, records: list[tuple[str, str]]) -> None:
    for label, contents in records:
        if label == "TIME OF FIRST OBS" and contents[48:51].strip().upper() not in ("", "GPS", "GAL", "QZS"):
            raise InputError(f"{name} is in {contents[48:51]} time; write it again in GPS time")
        if label == "SYS / SCALE FACTOR" and contents[:1] in _CODES and contents[2:6].strip() not in ("", "1"):
            raise InputError(f"{name} scales its observations (SYS / SCALE FACTOR); write it again without")


def _observation_types(records: list[tuple[str, str]], types: dict[str, list[str]]) -> dict[str, list[str]]:
    """Updates `types`: an event in mid-file may declare new ones."""
    system = ""
    for label, contents in records:
        if label == "SYS / # / OBS TYPES":
            if contents[:1].strip():
                system = contents[0].upper()
                types[system] = []
            types.setdefault(system, []).extend(contents[6:].upper().split())
    return types


def _columns(types: dict[str, list[str]]) -> dict[str, list[_Columns]]:
    columns: dict[str, list[_Columns]] = {}
    for system, signals in _CODES.items():
        starts = {kind: _NAME_CHARS + _FIELD_CHARS * index for index, kind in enumerate(types.get(system, []))}
        columns[system] = [
            _Columns(
                signal,
                starts[f"C{code}"],
                starts.get(f"L{code}", starts.get("L1C") if signal is Signal.L1P else None),
                starts.get("S1C" if signal in _SEMI_CODELESS else f"S{code}"),
            )
            for signal, codes in signals.items()
            for code in codes
            if f"C{code}" in starts
        ]
    return columns


def _epoch(line: str, body: NumberedLines, columns: dict[str, list[_Columns]], power_failure: bool) -> Epoch:
    year, month, day, hour, minute = (int(text) for text in line[1:18].split())
    week, tow_s = divmod(from_calendar(year, month, day, hour, minute, 0), WEEK_S)
    observations: dict[str, dict[Signal, Observation]] = {}
    for _, text in body:
        if text.startswith(">"):
            raise ValueError("it has fewer satellites than it declares")
        if satellite := satellite_in(text):
            signals = observations[satellite] = {}
            for where in columns[satellite[0]]:
                if where.signal not in signals and (found := _observation(text, where, power_failure)):
                    signals[where.signal] = found
    return Epoch.of(int(week), tow_s + float(line[18:29]), observations)


def _observation(line: str, where: _Columns, power_failure: bool) -> Observation | None:
    code_m = _value(line, where.code)
    if math.isnan(code_m):
        return None
    loss_of_lock = _digit(line, where.phase, 0)
    usable_phase = not loss_of_lock & _HALF_CYCLE
    phase_m = _value(line, where.phase) * WAVELENGTH_M[where.signal] if usable_phase else math.nan
    cn0_dbhz = _value(line, where.strength)
    if not 0 < cn0_dbhz < 100:
        indicator = 0 if where.signal in _SEMI_CODELESS else _digit(line, where.code, 1)  # in steps of 6 dB
        cn0_dbhz = 6 * indicator + 3 if indicator else REFERENCE_CN0_DBHZ
    lock_s = 0.0 if power_failure or loss_of_lock & _SLIPPED else math.inf
    return Observation(code_m, phase_m, cn0_dbhz, 0.0, lock_s, 0)


def _value(line: str, start: int | None) -> float:
    """NaN if it is missing, which RINEX writes as blanks or as zero, or if the line ends inside it."""
    if start is None or len(line) < start + _VALUE_CHARS:
        return math.nan
    return number_in(line[start : start + _VALUE_CHARS]) or math.nan


def _digit(line: str, start: int | None, index: int) -> int:
    text = "" if start is None else line[start + _VALUE_CHARS + index :][:1]
    return int(text) if text.strip() else 0
