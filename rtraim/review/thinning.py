"""A table that stays small however long the run is, and keeps every peak.

Neighbouring reports share a bin. Of each bin only some rows are kept: the first, the last, and those where a watched
column is lowest, highest or first unknown. Kept rows are whole and unchanged, so whatever is drawn did happen, then.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from rtraim.gnss.almanac import Floats

Table = NDArray[np.void]  # named columns of floats; `number` counts the reports from 0

_FEWEST_TO_THIN = 20_000


def empty_table(columns: Sequence[str], rows: int = 0) -> Table:
    return np.full(rows, np.nan, dtype=[(name, float) for name in columns])


def bin_width(reports: int, bins: int) -> int:
    """A power of two, so that wider bins are unions of narrower ones, and thinning twice loses no peak."""
    return 1 << max(0, -(-reports // bins) - 1).bit_length()


def thinned(table: Table, width: int, watched: Sequence[str], apart: Sequence[str] = ()) -> Table:
    """Rows that differ in a column of `apart` never share a bin."""
    if width == 1 or not len(table):
        return table
    keys = [table["number"] // width, *(table[name] for name in apart)]
    order = np.lexsort(keys)
    is_first = np.ones(len(table), dtype=bool)
    is_first[1:] = np.any([np.diff(key[order]) != 0 for key in keys], axis=0)
    starts, groups = np.flatnonzero(is_first), np.cumsum(is_first) - 1
    keep = is_first | np.roll(is_first, -1)
    for name in watched:
        values: Floats = table[name][order]
        lowest, highest = np.fmin.reduceat(values, starts)[groups], np.fmax.reduceat(values, starts)[groups]
        for wanted in (values == lowest, values == highest, np.isnan(values)):
            found = np.flatnonzero(wanted)
            keep[found[np.diff(groups[found], prepend=-1) != 0]] = True
    return table[np.sort(order[keep])]


class ThinnedTable:
    """Takes rows in the order of their numbers."""

    def __init__(self, columns: Sequence[str], bins: int, watched: Sequence[str], apart: Sequence[str]) -> None:
        self._bins, self._watched, self._apart = bins, watched, apart
        self._parts = [empty_table(columns)]
        self._waiting = 0
        self.width = 1

    def add(self, rows: Table, reports: int) -> None:
        self.width = bin_width(reports, self._bins)
        self._parts.append(thinned(rows, self.width, self._watched, self._apart))
        self._waiting += len(self._parts[-1])
        if self._waiting > max(_FEWEST_TO_THIN, len(self._parts[0]) // 4):
            self.rows()

    def rows(self) -> Table:
        if len(self._parts) > 1:
            self._parts = [np.concatenate(self._parts)]
            self._parts, self._waiting = [thinned(self._parts[0], self.width, self._watched, self._apart)], 0
        return self._parts[0]
