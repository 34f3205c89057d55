"""Iterated weighted least squares, with the integrity tests inside the iteration.

The last step of the iteration is the integrity engine's own solution, so the position that is
reported is exactly the one that the levels bound.
"""

import math
from collections.abc import Mapping

import numpy as np

from rtraim.gnss.frames import LocalFrame, Vector, to_geodetic
from rtraim.gnss.ionosphere import Klobuchar
from rtraim.gnss.observations import Unused
from rtraim.integrity.engine import Engine
from rtraim.integrity.records import (
    CLOCK,
    LOS_ENU,
    RESIDUAL_M,
    SKY_COLUMNS,
    VAR_ACC_M2,
    VAR_INT_M2,
    Decision,
    Memory,
    Sky,
    Step,
    with_clock_states,
)
from rtraim.integrity.settings import MAX_SATELLITES
from rtraim.monitor.disturbance import Disturbance
from rtraim.monitor.motion import motion
from rtraim.monitor.report import Reason
from rtraim.monitor.solution import Failure, Solution
from rtraim.ranging.roster import Ranges
from rtraim.ranging.sky import SkyBuilder, View

_COLD_START_ITERATIONS = 10
_COLD_START_STEP_M = 10.0
# Steps within these leave a few centimetres of linearisation error at most, mostly the troposphere's.
_LINEAR_HORIZONTAL_M, _LINEAR_VERTICAL_M = 300.0, 10.0
_LOWEST_HEIGHT_M, _HIGHEST_HEIGHT_M = -5_000.0, 100_000.0
_START_LIFETIME_S = 60.0
_LATEST_S = 60.0  # a longer step back in time begins another recording


class Solver:
    """Carries the last position and the exclusion hold from one epoch to the next."""

    def __init__(self, engine: Engine, builder: SkyBuilder, max_passes: int) -> None:
        self._engine, self._builder, self._max_passes = engine, builder, max_passes
        self._disturbance = Disturbance()
        self._start: Vector | None = None
        self._time_s = -math.inf
        self._memory: Memory = None
        self._memory_s = -math.inf

    def solve(self, ranges: Ranges, time_s: float, klobuchar: Klobuchar | None) -> Solution | Failure:
        start = self._start if 0 <= time_s - self._time_s <= _START_LIFETIME_S else None
        self._start, self._time_s = None, time_s
        # Time that goes back erases the holds and the ledger, so a late epoch counts as of the newest one's time.
        decided_s = self._memory_s if 0 < self._memory_s - time_s <= _LATEST_S else time_s
        start = start or self._cold_start(ranges)
        if start is None:
            return _failure(
                len(ranges.roster.entries), len(set(ranges.roster.clocks[0].tolist())), ranges.roster.unused
            )
        for _ in range(self._max_passes):
            view = self._builder.view(ranges, LocalFrame(start), time_s, klobuchar)
            seating = view.seating
            sky = self._builder.sky(view) if len(seating.names) >= 4 else None
            if sky is None or (decision := self._engine.decide(sky, self._memory, decided_s)) is None:
                return _failure(len(seating.names), len({entry.clocks[0] for entry in seating.entries}), seating.unused)
            start = view.frame.from_enu(*decision.likeliest)
            if _is_small(decision.likeliest) and _is_near_ground(view.frame.origin.height_m):
                self._start = start
                return self._solution(view, sky, decision, decided_s)
        self._start = start if _is_near_ground(to_geodetic(start).height_m) else None
        return Failure((Reason.NO_CONVERGENCE,), seating.unused)

    def _solution(self, view: View, sky: Sky, decision: Decision, decided_s: float) -> Solution | Failure:
        seating, fit, widened = view.seating, decision.fit, None
        if seating.is_uncombined and decision.consistent:
            widening = self._disturbance.widening(sky, seating.design, fit, decided_s)
            if widening > 1:
                widened = self._engine.decide(self._builder.sky(view, widening), self._memory, decided_s)
                if widened is None:
                    return Failure((Reason.TOO_FEW_SATELLITES,), seating.unused)
        self._memory, self._memory_s = decision.memory, decided_s
        excluded = seating.with_those_left_alone(decision.excluded) if decision.excluded else ()
        used = tuple(name for name in seating.names if name not in excluded) if excluded else seating.names
        position_m = view.frame.from_enu(fit.east_m, fit.north_m, fit.up_m)
        moving = motion(view, decision.excluded, self._engine.kernel)
        return Solution(view, sky, decision, widened, position_m, to_geodetic(position_m), used, excluded, moving)

    def _cold_start(self, ranges: Ranges) -> Vector | None:
        """Unweighted, from the Earth's centre, on one range each, with no atmosphere: good to some tens of metres."""
        satellites_m, ranges_m = ranges.position_m[:MAX_SATELLITES], ranges.range_m[0, :MAX_SATELLITES]
        if len(ranges_m) < 4:
            return None
        rows, position_m = np.zeros((len(ranges_m), SKY_COLUMNS)), np.zeros(3)
        rows[:, VAR_INT_M2] = rows[:, VAR_ACC_M2] = 1.0
        rows[:, CLOCK] = ranges.roster.clocks[0, :MAX_SATELLITES]
        rows = with_clock_states(rows)
        for _ in range(_COLD_START_ITERATIONS):
            lines_m = satellites_m - position_m
            distances_m = np.sqrt(np.square(lines_m).sum(axis=1))
            rows[:, LOS_ENU] = lines_m / distances_m[:, None]  # any frame will do
            rows[:, RESIDUAL_M] = ranges_m - distances_m
            if (fit := self._engine.kernel.fit(rows, 0)) is None:
                return None
            position_m += fit[:3]
            if math.hypot(*fit[:3]) < _COLD_START_STEP_M:
                x_m, y_m, z_m = position_m.tolist()
                return x_m, y_m, z_m
        return None


def _failure(satellites: int, clocks: int, unused: Mapping[str, Unused]) -> Failure:
    enough = satellites >= 3 + max(1, clocks)
    return Failure((Reason.NO_CONVERGENCE if enough else Reason.TOO_FEW_SATELLITES,), unused)


def _is_small(step: Step) -> bool:
    return math.hypot(step.east_m, step.north_m) < _LINEAR_HORIZONTAL_M and abs(step.up_m) < _LINEAR_VERTICAL_M


def _is_near_ground(height_m: float) -> bool:
    return _LOWEST_HEIGHT_M < height_m < _HIGHEST_HEIGHT_M
