"""One axis's protection levels against its true errors: the counts of a Stanford diagram."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from rtraim.gnss.almanac import Floats

SMALLEST_M, LARGEST_M = 0.1, 1e8  # whatever lies beyond is drawn at the edge
_CELLS_PER_DECADE = 25


class Comparison:
    def __init__(self) -> None:
        self.cells: Counter[tuple[bool, int, int]] = Counter()  # safe or not, the error's cell, the level's cell
        self.safe = 0
        self.misleading = 0  # safe, with an error over the level
        self.hazardous = 0  # of those, with an error over the limit too
        self.not_safe = 0
        self.worst_ratio = 0.0  # of error to level, while safe
        self.worst_error_m = 0.0  # while safe

    def add(self, errors_m: Floats, levels_m: Floats, limits_m: Floats, safe: NDArray[np.bool_]) -> None:
        known = np.isfinite(errors_m + levels_m)
        errors_m, levels_m, limits_m, safe = errors_m[known], levels_m[known], limits_m[known], safe[known]
        self.cells.update(zip(safe.tolist(), _cells(errors_m), _cells(levels_m), strict=True))
        misleading = safe & (errors_m > levels_m)
        self.safe += int(safe.sum())
        self.not_safe += int((~safe).sum())
        self.misleading += int(misleading.sum())
        self.hazardous += int((misleading & (errors_m > limits_m)).sum())
        self.worst_ratio = float(error_ratios(errors_m, levels_m)[safe].max(initial=self.worst_ratio))
        self.worst_error_m = float(errors_m[safe].max(initial=self.worst_error_m))


def error_ratios(errors_m: Floats, levels_m: Floats) -> Floats:
    return np.asarray(errors_m / np.maximum(levels_m, 1e-9))


def cell_centres_m(cells: NDArray[np.int64]) -> Floats:
    return np.asarray(10 ** ((cells + 0.5) / _CELLS_PER_DECADE))


def _cells(values_m: Floats) -> list[int]:
    return list(np.floor(_CELLS_PER_DECADE * np.log10(values_m.clip(SMALLEST_M, LARGEST_M))).astype(int).tolist())
