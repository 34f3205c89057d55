"""The kinds of array that pass between the stages."""

from collections.abc import Iterable
from itertools import chain

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]


def float_columns(rows: Iterable[Iterable[float]], width: int) -> Floats:
    """As np.array(rows).T, but contiguous, right for no rows, and faster: nothing has to discover the shape."""
    return np.fromiter(chain.from_iterable(rows), np.float64).reshape(-1, width).T.copy()


def int_columns(rows: Iterable[Iterable[int]], width: int) -> Ints:
    return np.fromiter(chain.from_iterable(rows), np.intp).reshape(-1, width).T.copy()
