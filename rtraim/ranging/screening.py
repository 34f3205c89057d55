"""Finds codes that cannot be ranges, such as those of a false lock.

An offset common to all ranges, or to a band, belongs to a receiver clock, and phones have large ones.
"""

import numpy as np

from rtraim.gnss.arrays import Bools, Floats, Ints

_SHORTEST_M, _USUAL_M = 1.0e7, 2.3e7
_USUAL_SPREAD_M = 1.0e7
_LARGEST_CLOCK_M = 1.0e9
_MAX_BAND_DIFFERENCE_M = 1000.0


def is_range(code_m: Floats, longest_m: Floats) -> Bools:
    plausible = (code_m > _SHORTEST_M) & (code_m < longest_m)
    if np.count_nonzero(plausible) * 2 > len(code_m):
        return plausible
    given = np.isfinite(code_m) & (code_m != 0)
    clock_m = _median(code_m[given]) - _USUAL_M if given.any() else 0.0
    if not _USUAL_SPREAD_M < abs(clock_m) < _LARGEST_CLOCK_M:
        return plausible
    return np.asarray(given & (code_m - clock_m > _SHORTEST_M) & (code_m - clock_m < longest_m))


def bands_agree(difference_m: Floats, kinds: Ints) -> Bools:
    """`kinds` is the same for differences between the same two signals."""
    agree = np.abs(difference_m) < _MAX_BAND_DIFFERENCE_M
    if np.count_nonzero(agree) == len(agree):
        return agree
    for kind in set(kinds[~agree & np.isfinite(difference_m)].tolist()):
        peers = (kinds == kind) & np.isfinite(difference_m)
        common = np.abs(difference_m[peers] - _median(difference_m[peers])) < _MAX_BAND_DIFFERENCE_M
        if int(common.sum()) > max(1, len(common) // 2, int(agree[peers].sum())):
            agree[peers] = common
    return agree


def _median(values: Floats) -> float:
    return float(sorted(values.tolist())[len(values) // 2])
