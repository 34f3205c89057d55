"""Numbers that a filter keeps for each of many signals, of which an epoch has a few."""

from collections.abc import Sequence

import numpy as np

from rtraim.gnss.arrays import Floats, Ints


class Recall:
    """While the same `keys` come again, as they do in most epochs, nothing is copied."""

    def __init__(self, size: int, initial: Sequence[float]) -> None:
        self._table = np.repeat(np.array(initial)[:, None], size, axis=1)
        self._keys: Ints = np.empty(0, np.intp)
        self._values: Sequence[Floats] = list(self._table[:, :0])

    def load(self, keys: Ints) -> Sequence[Floats]:
        if keys is not self._keys:
            self._table[:, self._keys] = self._values
            self._keys, self._values = keys, list(self._table.take(keys, axis=1))
        return self._values

    def store(self, *values: Floats) -> None:
        """For the keys last loaded."""
        self._values = values
