"""Numbers that a filter keeps for each of many signals, of which an epoch has a few."""

import math
from collections.abc import Sequence

import numpy as np

from rtraim.gnss.arrays import Floats, Ints


class Recall:
    """While the same `keys` come again, as they do in most epochs, nothing is copied."""

    def __init__(self, size: int, initial: Sequence[float]) -> None:
        self._table = np.repeat(np.array(initial)[:, None], size, axis=1)
        self._seen_s = np.full(size, -np.inf)
        self._keys: Ints = np.empty(0, np.intp)
        self._values: Sequence[Floats] = list(self._table[:, :0])
        self._time_s = -math.inf

    def load(self, keys: Ints) -> tuple[Sequence[Floats], Floats | float]:
        """The numbers, and when they were stored: one time for all, if the keys are the last ones again."""
        if keys is self._keys:
            return self._values, self._time_s
        self._table[:, self._keys], self._seen_s[self._keys] = self._values, self._time_s
        self._keys = keys
        return list(self._table.take(keys, axis=1)), self._seen_s.take(keys)

    def store(self, time_s: float, *values: Floats) -> None:
        """For the keys last loaded. It must follow each load."""
        self._values, self._time_s = values, time_s
