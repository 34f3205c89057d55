"""Carrier smoothing of codes, and the check of each code against its carrier."""

import math
from typing import NamedTuple

import numpy as np

from rtraim.gnss.arrays import Bools, Floats, Ints
from rtraim.gnss.constellations import MILLISECOND_M
from rtraim.ranging.recall import Recall

SMOOTHING_S = 100.0
_BAND_MEMORY_S = 300.0
_MISMATCH_DOUBT_S = 5.0
_JUMP_HALF_LIFE_S = 1.0  # a code that follows its carrier again is as good as one newly acquired
_WEIGHT_FLOOR_M2 = 1.0  # keeps the weights equal where the error model says nothing of signal quality


class Samples(NamedTuple):
    """Arrays of one shape, with an entry for each filter."""

    keys: Ints
    code_m: Floats
    step_m: Floats  # how far the carrier says that the code has moved; NaN starts the filter again
    claimed_m2: Floats  # the code's variance, from what the receiver says of the signal
    variance_m2: Floats  # the same, raised by what the other band shows
    blind_s: Floats | None = None  # for how long the step leaves out the ionosphere's change; None if it has none
    bearable_m: Floats | float = 0.0  # a code that leaves its carrier by less loses weight, and stays in use


class Smoothed(NamedTuple):
    range_m: Floats
    code_variance_m2: Floats
    age_s: Floats
    lag_s: Floats  # how many seconds of the ionosphere's change the filter has missed
    usable: Bools  # False for a while after a code has left its carrier


class Smoother:
    """Each code sample is weighted by its inverse variance, so a fade does little harm; the variance is averaged
    along with it, and does not fall as 1/n, since multipath is slow.
    """

    def __init__(self, size: int, mismatch_sigmas: float, mismatch_floor_m: float) -> None:
        self._recall = Recall(size, (math.nan, 0.0, 0.0, 0.0, 0.0, 0.0, -math.inf))
        self._mismatch_sigmas, self._mismatch_floor_m = mismatch_sigmas, mismatch_floor_m
        self._time_s = -math.inf

    def update(self, samples: Samples, time_s: float, clock_reset: bool) -> Smoothed:
        keys, code_m, step_m, claimed_m2, sample_m2, blind_s, bearable_m = samples
        (range_m, weight, variance_m2, age_s, lag_s, jump_m, doubted_until_s), seen_s = self._recall.load(keys)
        step_s = min(time_s - self._time_s, SMOOTHING_S)
        surprise_m = code_m - (range_m + step_m)
        if not isinstance(seen_s, float):
            surprise_m[seen_s != self._time_s] = np.nan  # a filter that missed an epoch starts again
        self._time_s = time_s

        jump_m = jump_m * (time_s < doubted_until_s)
        if np.count_nonzero(np.abs(surprise_m) > self._mismatch_floor_m):
            # Some receivers step the code by whole milliseconds and leave the phase. Follow the code.
            surprise_m -= MILLISECOND_M * np.rint(surprise_m / MILLISECOND_M)
            limit_m = np.maximum(self._mismatch_sigmas * np.sqrt(claimed_m2 + variance_m2), self._mismatch_floor_m)
            left_carrier = np.abs(surprise_m) > limit_m
            doubted_until_s = np.where(left_carrier, time_s + _MISMATCH_DOUBT_S, doubted_until_s)
            jump_m = np.where(left_carrier, np.hypot(jump_m, surprise_m), jump_m)
            surprise_m[left_carrier] = np.nan
        goes_on = surprise_m == surprise_m  # not NaN
        surprise_m[~goes_on] = 0.0

        sample_weight = 1 / (sample_m2 + _WEIGHT_FLOOR_M2)
        if clock_reset:  # where it left code and carrier in step, keep the range but not the trust in it
            weight, kept, age_s = sample_weight, goes_on * 1.0, np.zeros_like(age_s)
            variance_m2 = np.maximum(sample_m2, kept * variance_m2)
        else:
            old_weight = weight * goes_on * (1 - step_s / SMOOTHING_S)
            weight = old_weight + sample_weight
            kept = old_weight / weight
            variance_m2 = sample_m2 + kept * (variance_m2 - sample_m2)
            age_s = (age_s + step_s) * goes_on
        range_m = code_m - kept * surprise_m
        if blind_s is not None:
            lag_s = kept * (lag_s + blind_s)
        self._recall.store(time_s, range_m, weight, variance_m2, age_s, lag_s, jump_m, doubted_until_s)
        if np.count_nonzero(jump_m):
            since_s = np.minimum(time_s - doubted_until_s, 0.0) + _MISMATCH_DOUBT_S
            variance_m2 = variance_m2 + np.square(jump_m * 0.5 ** (since_s / _JUMP_HALF_LIFE_S))
        return Smoothed(range_m, variance_m2, age_s, lag_s, jump_m <= bearable_m)


class BandDrift:
    """The ionosphere moves a satellite's two codes apart slowly, so anything faster is the error of one of them.

    This memory needs no carrier and outlives a restart of the smoothing, which is when a fade does most harm.
    """

    def __init__(self, size: int) -> None:
        self._recall = Recall(size, (0.0, 0.0))

    def floored_m2(self, keys: Ints, difference_m: Floats, gain: Floats, claimed_m2: Floats, time_s: float) -> Floats:
        """The variance of the iono-free code: as claimed, but at least (gain · drift)²."""
        (usual_m, weight), seen_s = self._recall.load(keys)
        remembered = np.maximum(1 - (time_s - seen_s) / _BAND_MEMORY_S, 0.0)
        drift_m = (difference_m - usual_m) * (remembered > 0)
        variance_m2 = np.maximum(claimed_m2, np.square(gain * drift_m))
        old_weight = weight * remembered
        weight = old_weight + 1 / (variance_m2 + _WEIGHT_FLOOR_M2)
        self._recall.store(time_s, difference_m - drift_m * old_weight / weight, weight)
        return variance_m2
