"""RINEX wants a satellite's accuracy in metres, but some writers put the index that was broadcast."""

import math
from collections.abc import Callable, Sequence

from rtraim.navigation.accuracy import NO_PREDICTION, ura_index
from rtraim.navigation.galileo.records import NO_SISA, sisa_index
from rtraim.navigation.galileo.sets import LAST_SISA_INDEX

ToIndex = Callable[[float], float]

_BEST_URA_M, _WORST_SISA_M = 2, 6


def ura_reading(written: Sequence[float]) -> tuple[ToIndex, bool]:
    """How to read these figures of one file, and whether it has indices.

    0 and 1 cannot be metres. A merged file may have both forms, and a figure is never better as an index than as
    metres, so all that could be indices are taken for them. Only the usual 2 is spared where few speak against it.
    """
    below = sum(value in range(_BEST_URA_M) for value in written)
    indices = set(range(NO_PREDICTION + 1)) if below else {NO_PREDICTION}
    if 4 * below < written.count(_BEST_URA_M):
        indices.discard(_BEST_URA_M)
    return (lambda value: value if value in indices or math.isnan(value) else ura_index(value)), bool(below)


def sisa_reading(written: Sequence[float]) -> tuple[ToIndex, bool]:
    """The same for Galileo. There an index reads better than metres, so most of the file must have them."""
    stated = [value for value in written if 0 < value < NO_SISA]
    if 2 * sum(value > _WORST_SISA_M and value.is_integer() for value in stated) <= len(stated):
        return (lambda value: value if math.isnan(value) else sisa_index(value)), False
    indices = set(range(1, LAST_SISA_INDEX + 1))
    return (lambda value: value if value in indices or math.isnan(value) else sisa_index(value)), True
