"""Tests the ionosphere's model against the satellites that have two bands.

When they contradict it, the epoch is decided a second time with wider sigmas, and the larger levels are reported.
That can only raise a level, so the choice, although it is made from residuals, takes nothing from the risk bound.
"""

import math

import numpy as np

from rtraim.integrity.records import VAR_INT_M2, Fit, Sky
from rtraim.ranging.rows import IONOSPHERE_STATES, Design

_CONTRADICTS_SIGMAS = 2.0
_WITNESS_SHARE = 0.2  # one satellite alone may be faulty, and on a full sky a few are always fading
_WIDENINGS = (2.0, 3.0, 4.0, 6.0, 8.0, 12.0, 16.0)
_HOLD_S = 300.0  # a front that has left one line of sight is on its way to the next


class Disturbance:
    def __init__(self) -> None:
        self._widening, self._since_s = 1.0, -math.inf

    def widening(self, sky: Sky, design: Design, fit: Fit, time_s: float) -> float:
        """By how much the sigmas must grow to cover what has been seen lately; 1 while the model holds."""
        if not 0 <= time_s - self._since_s <= _HOLD_S:
            self._widening = 1.0
        seen = max(map(abs, fit.states[-IONOSPHERE_STATES:].tolist()))
        if len(rows := design.second_rows) > 1:
            squares = np.square(fit.residuals_m.take(rows)) / sky.rows[:, VAR_INT_M2].take(rows)
            witnesses = max(2, math.ceil(_WITNESS_SHARE * len(rows)))
            seen = max(seen, math.sqrt(sorted(squares.tolist())[-witnesses]))
        if seen > _CONTRADICTS_SIGMAS:
            needed = next((widening for widening in _WIDENINGS if widening >= seen), _WIDENINGS[-1])
            if needed >= self._widening:
                self._widening, self._since_s = needed, time_s
        return self._widening
