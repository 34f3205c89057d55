"""How far each carrier has moved since the epoch before, where that can be believed."""

import math

import numpy as np

from rtraim.gnss.arrays import Bools, Floats
from rtraim.gnss.observations import Epoch

_MAX_PHASE_M = 1e10
_LONGEST_STEP_S = 100.0
_GAP_PERIODS = 2.5
_SLIP_M, _SLIP_M_PER_S = 0.10, 0.005  # on the difference of two: under one cycle, over the ionosphere's drift


class Carriers:
    def __init__(self) -> None:
        self._before: Epoch | None = None
        self._time_s = -math.inf
        self._period_s = math.inf

    def steps_m(self, epoch: Epoch, time_s: float) -> Floats:
        """For each of the epoch's channels; NaN after a gap, a loss of lock or a change of half cycle."""
        before, step_s = self._before, time_s - self._time_s
        self._before, self._time_s = epoch, time_s
        is_gap = step_s > min(_LONGEST_STEP_S, _GAP_PERIODS * max(1.0, self._period_s))
        self._period_s = min(step_s, 1.5 * self._period_s)  # it follows a faster rate at once, a slower one gradually
        if before is None or is_gap or not before.channels.size:
            return np.full(len(epoch.channels), np.nan)

        kept = (epoch.lock_s > 0) & (np.abs(epoch.phase_m) < _MAX_PHASE_M)
        phase_m, lock_s, half_cycle = before.phase_m, before.lock_s, before.half_cycle
        if epoch.channels is not before.channels:
            places = before.channels.searchsorted(epoch.channels)
            kept &= before.channels.take(places, mode="clip") == epoch.channels
            phase_m, lock_s, half_cycle = [old.take(places, mode="clip") for old in (phase_m, lock_s, half_cycle)]
        kept &= (epoch.lock_s >= lock_s) & (epoch.half_cycle == half_cycle)
        steps_m = epoch.phase_m - phase_m
        steps_m[~kept] = np.nan
        return steps_m


def has_slipped(difference_m: Floats, step_s: float) -> Bools:
    """From the difference between the steps of a satellite's two carriers; False where that is not known."""
    return np.abs(difference_m) > _SLIP_M + _SLIP_M_PER_S * step_s
