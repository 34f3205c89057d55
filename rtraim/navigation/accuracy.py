"""The URA index, which several systems share."""

from bisect import bisect_left

# The upper end of each index's range, in metres (IS-GPS-200, 20.3.3.3.1.3).
URA_BOUNDS_M = (2.4, 3.4, 4.85, 6.85, 9.65, 13.65, 24, 48, 96, 192, 384, 768, 1536, 3072, 6144)
NO_PREDICTION = len(URA_BOUNDS_M)


def ura_index(metres: float) -> int:
    """Of a nominal figure, as files have it."""
    return bisect_left(URA_BOUNDS_M, metres - 1e-6) if metres >= 0 else NO_PREDICTION


def ura_floor_m(index: float) -> float:
    """Index 0 is the lowest that can be sent, so it does not contradict a smaller figure."""
    return URA_BOUNDS_M[int(index)] if index else 0.0
