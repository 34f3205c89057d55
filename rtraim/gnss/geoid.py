"""The height of the geoid above the WGS-84 ellipsoid, by EGM96 (NGA and NASA; public domain).

egm96.npy holds decimetres at every half degree, from 90° S and 180° W to 90° N and 180° E. tools/geoid.py makes it.
"""

from functools import cache
from pathlib import Path

import numpy as np

GRID_FILE = "egm96.npy"
STEPS_PER_DEG, STEPS_PER_M = 2, 10
_ROWS, _COLUMNS = 180 * STEPS_PER_DEG + 1, 360 * STEPS_PER_DEG + 1


def geoid_height_m(lat_deg: float, lon_deg: float) -> float:
    """Bilinear between the four nearest nodes. The first call reads the grid."""
    y = (min(max(lat_deg, -90.0), 90.0) + 90) * STEPS_PER_DEG
    x = (lon_deg + 180) % 360 * STEPS_PER_DEG
    row, column = min(int(y), _ROWS - 2), min(int(x), _COLUMNS - 2)
    northward, eastward = y - row, x - column
    grid, node = load_grid(), row * _COLUMNS + column
    south = grid[node] * (1 - eastward) + grid[node + 1] * eastward
    north = grid[node + _COLUMNS] * (1 - eastward) + grid[node + _COLUMNS + 1] * eastward
    return (south * (1 - northward) + north * northward) / STEPS_PER_M


@cache
def load_grid() -> memoryview:
    """A memoryview gives plain integers, several times faster than an array gives scalars."""
    return memoryview(np.load(Path(__file__).with_name(GRID_FILE)).astype(np.int16).ravel())
