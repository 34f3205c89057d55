"""Steps in position and clock that their own rates do not explain."""

import math

from rtraim.gnss.constellations import MILLISECOND_M
from rtraim.gnss.frames import Vector
from rtraim.interference.records import Fix

_ANCHOR_EVERY_S = 0.95  # at a high rate, a jump may be spread over several epochs
_LONGEST_GAP_S = 60.0
_ACCELERATION_M_S2, _LASTING_ACCELERATION_M_S2 = 20.0, 5.0  # 2 g and 0.5 g, unless the vehicle is seen to pull more
_SMALLEST_JUMP_M = 10.0
_POSITION_HOLD_S = 1800.0
_ZERO: Vector = (0.0, 0.0, 0.0)

_SMALLEST_STEP_M = 100.0
_DRIFT_RATE_M_S2 = 6.0  # 20 ppb/s, which a crystal reaches only in a draught or under a blow
_CLOCK_ALERT_S, _CLOCK_HOLD_S = 10.0, 1800.0


class PositionJumps:
    """After a jump it reckons on from the last position before it, and so sees the position come back."""

    def __init__(self) -> None:
        self.jumped_s: float | None = None
        self.is_followed = False  # since the jump, there was no second one, and no gap that could hide the way back
        self._anchor: Fix | None = None
        self._anchor_s = -math.inf
        self._mean_velocity_m_s = _ZERO
        self._last_miss_m_s = math.inf  # where the velocity has just been wrong, as much is allowed again
        self._offset_m, self._jump_m = _ZERO, 0.0

    def restart(self) -> None:
        self._anchor, self.is_followed = None, False

    def update(self, fix: Fix, time_s: float) -> None:
        anchor, step_s = self._anchor, time_s - self._anchor_s
        if anchor is None or (step_s > _LONGEST_GAP_S and self.jumped_s is None):
            self._anchor, self._anchor_s = fix, time_s
            self._mean_velocity_m_s, self._last_miss_m_s = _ZERO, math.inf
            return
        if step_s <= 0:
            return
        (x, y, z), (x0, y0, z0) = fix.position_m, anchor.position_m
        (u, v, w), slack_m = self._expected(fix, anchor, step_s)
        miss_m = x - x0 - u * step_s, y - y0 - v * step_s, z - z0 - w * step_s
        size_m = math.hypot(*miss_m)
        jumped = size_m > _SMALLEST_JUMP_M + slack_m and _is_beyond_levels(miss_m, fix, anchor, slack_m)
        if not jumped:
            # The poor fixes of a receiver that is locking anew must not bridge a jump between two good ones.
            if step_s < _ANCHOR_EVERY_S or fix.hpl_m > anchor.hpl_m + _SMALLEST_JUMP_M + slack_m:
                return
            self._last_miss_m_s = size_m / step_s
            self._mean_velocity_m_s = (x - x0) / step_s, (y - y0) / step_s, (z - z0) / step_s
        self._anchor, self._anchor_s = fix, time_s
        if self.jumped_s is not None:
            a, b, c = self._offset_m
            self._offset_m = a + miss_m[0], b + miss_m[1], c + miss_m[2]
            self.is_followed &= not jumped and slack_m < self._jump_m
            if math.hypot(*self._offset_m) < self._jump_m / 2:
                self.jumped_s = None
        elif jumped:
            self.jumped_s, self.is_followed, self._offset_m, self._jump_m = time_s, True, miss_m, size_m

    def _expected(self, fix: Fix, anchor: Fix, step_s: float) -> tuple[Vector, float]:
        """The mean velocity since the anchor, and how far a manoeuvre can take the position from where that leads."""
        if fix.velocity_m_s and anchor.velocity_m_s:
            (u, v, w), (u0, v0, w0) = fix.velocity_m_s, anchor.velocity_m_s
            mean_m_s = (u + u0) / 2, (v + v0) / 2, (w + w0) / 2
            turn_m_s = max(_largest_turn_m_s(mean_m_s, step_s), 2 * math.hypot(u - u0, v - v0, w - w0))
            doubt_m_s = turn_m_s / 4  # the trapezoid's worst error
        else:
            mean_m_s = self._mean_velocity_m_s
            doubt_m_s = _largest_turn_m_s(mean_m_s, step_s)
        return mean_m_s, max(doubt_m_s, 2 * self._last_miss_m_s) * step_s

    def holds(self, time_s: float) -> bool:
        if self.jumped_s is not None and not self.is_followed and time_s - self.jumped_s > _POSITION_HOLD_S:
            self.jumped_s = None
        return self.jumped_s is not None


def _largest_turn_m_s(velocity_m_s: Vector, step_s: float) -> float:
    """Of the velocity, summed over the step. A vehicle keeps up a hard pull only by circling."""
    lasting_m_s = _ACCELERATION_M_S2 + _LASTING_ACCELERATION_M_S2 * step_s + 4 * math.hypot(*velocity_m_s)
    return min(_ACCELERATION_M_S2 * step_s, lasting_m_s)


def _is_beyond_levels(miss_m: Vector, fix: Fix, anchor: Fix, slack_m: float) -> bool:
    """Within the levels, the solution's own errors may move it: a satellite comes, goes or is excluded."""
    up_m = sum(a * b for a, b in zip(miss_m, fix.position_m, strict=True)) / math.hypot(*fix.position_m)
    level_m = math.sqrt(max(0.0, math.hypot(*miss_m) ** 2 - up_m**2))
    return level_m - slack_m > max(fix.hpl_m, anchor.hpl_m) or abs(up_m) - slack_m > max(fix.vpl_m, anchor.vpl_m)


class ClockSteps:
    """A step alone moves no position, and some receivers make them: it alerts briefly, and then counts as a hint."""

    def __init__(self) -> None:
        self.stepped_s = -math.inf
        self._anchor: Fix | None = None
        self._anchor_s = -math.inf
        self._mean_drift_m_s: float | None = None
        self._step_m = 0.0

    def restart(self) -> None:
        self._anchor = None

    def update(self, fix: Fix, time_s: float) -> None:
        anchor, step_s = self._anchor, time_s - self._anchor_s
        if step_s < _ANCHOR_EVERY_S and anchor is not None:
            return
        self._anchor, self._anchor_s = fix, time_s
        if anchor is None or step_s > _LONGEST_GAP_S or anchor.clock_id != fix.clock_id:
            self._mean_drift_m_s = None
            return
        change_m, drift_m_s = fix.clock_m - anchor.clock_m, self._mean_drift_m_s
        limit_m = _SMALLEST_STEP_M + max(fix.vpl_m, anchor.vpl_m) + _DRIFT_RATE_M_S2 * step_s * step_s
        # Receivers step their clocks by whole milliseconds. Some steer them, and leave the drift in the Doppler.
        miss_m = math.remainder(change_m - (drift_m_s or 0.0) * step_s, MILLISECOND_M)
        if abs(miss_m) > limit_m and fix.drift_m_s is not None and anchor.drift_m_s is not None:
            doppler_m_s = (fix.drift_m_s + anchor.drift_m_s) / 2
            other_m = math.remainder(change_m - doppler_m_s * step_s, MILLISECOND_M)
            if abs(other_m) <= limit_m:
                drift_m_s, miss_m = doppler_m_s, other_m
        if abs(miss_m) <= limit_m or drift_m_s is None:
            self._mean_drift_m_s = (drift_m_s or 0.0) + miss_m / step_s
        elif self.hints(time_s) and abs(self._step_m + miss_m) <= limit_m:
            self.stepped_s = -math.inf
        else:
            self.stepped_s, self._step_m, self._mean_drift_m_s = time_s, miss_m, None

    def alerts(self, time_s: float) -> bool:
        return time_s - self.stepped_s < _CLOCK_ALERT_S

    def hints(self, time_s: float) -> bool:
        return time_s - self.stepped_s < _CLOCK_HOLD_S
