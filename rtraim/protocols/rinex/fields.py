"""Reads the fields of many observation lines at once. A field is a number as F14.3, and two digits of flags."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rtraim.gnss.arrays import Floats, Ints
from rtraim.protocols.flaws import quoted
from rtraim.protocols.rinex.epoch_text import FIELD_CHARS, NAME_CHARS
from rtraim.protocols.rinex.header import Numbered, Source

SLIPPED, HALF_CYCLE = 1, 2  # bits of the loss-of-lock indicator

_VALUE_CHARS, _POINT = 14, 10
_REGULAR = re.compile(r"( *-?\d*\.\d{3}| {14})[ \d]{2}", re.ASCII)
_LOOSE = re.compile(r" +[+-]?(\d+\.\d*|\.\d+) *| +-?\d+", re.ASCII)
_SHIFTS = (1, -1, 2, -2)
_ACCIDENTS = 2  # more odd lines than this in a batch are the way of its writer

# A field's shape is its characters' classes as one number in base 5, and so one look-up tells whether it is regular.
_BLANK, _MINUS, _DIGIT, _DOT, _OTHER = range(5)
_CLASSES = bytes({32: _BLANK, 45: _MINUS, 46: _DOT}.get(c, _DIGIT if 48 <= c <= 57 else _OTHER) for c in range(256))
_DIGITS = bytes(c - 48 if 48 <= c <= 57 else 0 for c in range(256))
_SHAPE_WEIGHTS = 5.0 ** np.arange(FIELD_CHARS)
_THOUSANDTHS = np.array([*10.0 ** np.arange(_POINT + 2, 2, -1), 0, 100, 10, 1, 0, 0])
_NUMBERS = [f"{sign + '0' * digits:>{_POINT}}.000" for sign in ("", "-") for digits in range(_POINT + 1 - len(sign))]
_SAMPLES = [number + flags for number in (*_NUMBERS, " " * _VALUE_CHARS) for flags in ("  ", "0 ", " 0", "00")]
_SHAPES, _SIGNS = np.array(
    sorted((np.dot(list(s.encode().translate(_CLASSES)), _SHAPE_WEIGHTS), -1 if "-" in s else 1) for s in _SAMPLES)
).T.copy()


class Fields(NamedTuple):
    """A row for each line and a column for each field asked for."""

    values: Floats  # NaN if missing, which RINEX writes as blanks or as zero
    loss_of_lock: Ints
    strength: Ints  # the indicator, in steps of 6 dB; 0 if there is none


def read_fields(lines: Sequence[Numbered], wanted: Sequence[int], source: Source) -> Fields:
    end = NAME_CHARS + FIELD_CHARS * (max(wanted) + 1)
    text = "".join([line[NAME_CHARS:end].ljust(end - NAME_CHARS) for _, line in lines]).encode("ascii", "replace")
    chosen = np.frombuffer(text, f"V{FIELD_CHARS}").reshape(len(lines), -1)[:, wanted].tobytes()
    size = len(lines), len(wanted)

    shapes = np.frombuffer(chosen.translate(_CLASSES), np.uint8).reshape(-1, FIELD_CHARS) @ _SHAPE_WEIGHTS
    nearest = np.searchsorted(_SHAPES, shapes).clip(max=len(_SHAPES) - 1)
    digits = np.frombuffer(chosen.translate(_DIGITS), np.uint8).reshape(-1, FIELD_CHARS)
    values = (digits @ _THOUSANDTHS * _SIGNS[nearest] / 1000).reshape(size)  # exact up to the division
    loss_of_lock, strength = (digits[:, column].astype(np.intp).reshape(size) for column in (-2, -1))

    irregular = np.flatnonzero((_SHAPES[nearest] != shapes).reshape(size).any(axis=1)).tolist()
    for row in irregular:
        fields = _irregular(*lines[row], wanted, source, is_a_habit=len(irregular) > _ACCIDENTS)
        values[row], loss_of_lock[row], strength[row] = zip(*fields, strict=True)
    values[values == 0] = np.nan
    return Fields(values, loss_of_lock, strength)


def _irregular(
    number: int, line: str, wanted: Sequence[int], source: Source, is_a_habit: bool
) -> list[tuple[float, int, int]]:
    """One odd line may have lost a digit or a field, so only a writer's habits are read where they stand."""

    def cut(text: str, shift: int = 0) -> list[str]:
        starts = (NAME_CHARS + FIELD_CHARS * index + shift for index in wanted)
        return [text[start : start + FIELD_CHARS].ljust(FIELD_CHARS) for start in starts]

    for shift in _SHIFTS * is_a_habit:
        if all(map(_REGULAR.fullmatch, fields := cut(" " * NAME_CHARS + line[NAME_CHARS:], shift))):
            source.flaw(number, "the values are out of their columns, and are read where they stand")
            return list(map(_regular, fields))

    fields = cut(line)
    odd = [field for field in fields if not _REGULAR.fullmatch(field)]
    cut_short = len(line.rstrip()) == len(line) and 0 < (len(line) - NAME_CHARS) % FIELD_CHARS < _VALUE_CHARS
    if is_a_habit and not cut_short and all(map(_is_loose, odd)):
        source.flaw(number, f"{quoted(odd[0])} is not written with three decimals, and is read as it stands")
        # What stands for a flag there may be a decimal, or the reverse, so no such phase counts as unbroken.
        return [(float(f[:_VALUE_CHARS]), SLIPPED, 0) if f in odd else _regular(f) for f in fields]
    source.flaw(number, f"{quoted(odd[0])} is not an observation, and is left out")
    return [(math.nan, 0, 0) if field in odd else _regular(field) for field in fields]


def _regular(field: str) -> tuple[float, int, int]:
    value, loss_of_lock, strength = (text.strip() or "0" for text in (field[:_VALUE_CHARS], *field[_VALUE_CHARS:]))
    return float(value), int(loss_of_lock), int(strength)


def _is_loose(field: str) -> bool:
    """A whole number with other decimals, as opposed to a piece of one that has slid out of its field."""
    value, flags = field[:_VALUE_CHARS], field[_VALUE_CHARS:]
    point = value.find(".")
    in_place = flags == "  " if point < 0 else point == _POINT or (point > 4 and value[-1] != " ")
    return in_place and bool(_LOOSE.fullmatch(value) and re.fullmatch(r"[ 0-9]{2}", flags))
