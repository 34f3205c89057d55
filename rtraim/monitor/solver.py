"""Iterated weighted least squares, with the integrity tests inside the iteration.

The last step of the iteration is the integrity engine's own solution, so the position that is
reported is exactly the one that the levels bound.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rtraim.gnss.frames import Geodetic, LocalFrame, Vector, to_geodetic
from rtraim.integrity import records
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
    Step,
    with_clock_states,
)
from rtraim.integrity.settings import MAX_SATELLITES
from rtraim.ranging.ranging import Ranging
from rtraim.ranging.sky import Sky, SkyBuilder

_COLD_START_ITERATIONS = 10
_COLD_START_STEP_M = 10.0
# Steps within these leave a few centimetres of linearisation error at most, mostly the troposphere's.
_LINEAR_HORIZONTAL_M, _LINEAR_VERTICAL_M = 300.0, 10.0
_LOWEST_HEIGHT_M, _HIGHEST_HEIGHT_M = -5_000.0, 100_000.0
_START_LIFETIME_S = 60.0


@dataclass(frozen=True, slots=True)
class Solution:
    sky: Sky
    decision: Decision
    position: Geodetic
    converged: bool
    used: tuple[str, ...]
    excluded: tuple[str, ...]


class Solver:
    """Carries the last position and the exclusion hold from one epoch to the next."""

    def __init__(self, engine: Engine, builder: SkyBuilder, max_passes: int) -> None:
        self._engine, self._builder = engine, builder
        self._max_passes = max_passes
        self._start: Vector | None = None
        self._time_s = -math.inf
        self._memory: Memory = None

    def solve(self, rangings: Sequence[Ranging], time_s: float) -> Solution | Sky | None:
        """Without a solution: the sky that failed, or None if there was not even a point to start from."""
        start = self._start if 0 <= time_s - self._time_s <= _START_LIFETIME_S else None
        self._start, self._time_s = None, time_s
        start = start or self._cold_start(rangings[:MAX_SATELLITES])
        if start is None:
            return None
        for _ in range(self._max_passes):
            sky = self._builder.build(rangings, LocalFrame(start))
            if len(sky.rows) < 4:
                return sky
            names = [ranging.satellite for ranging in sky.rangings]
            numbers = [128 * (name[0] != "G") + int(name[1:]) for name in names]
            problem = records.Sky(with_clock_states(sky.rows), numbers, sky.priors)
            decision = self._engine.decide(problem, self._memory, time_s)
            if decision is None:
                return sky
            start = sky.frame.from_enu(*decision.likeliest[:3])
            if converged := _is_small(decision.likeliest):
                break

        assert decision is not None  # there is always a pass
        position = to_geodetic(sky.frame.from_enu(*decision.fit[:3]))
        converged = converged and _LOWEST_HEIGHT_M < sky.frame.origin.height_m < _HIGHEST_HEIGHT_M
        excluded = tuple(name for row, name in enumerate(names) if decision.excluded >> row & 1)
        if _LOWEST_HEIGHT_M < position.height_m < _HIGHEST_HEIGHT_M:
            self._start = start
        if converged:
            self._memory = decision.memory
        excluded = _with_those_left_alone(sky, excluded) if excluded else excluded
        used = tuple(name for name in names if name not in excluded)
        return Solution(sky, decision, position, converged, used, excluded)

    def _cold_start(self, rangings: Sequence[Ranging]) -> Vector | None:
        """Unweighted, from the Earth's centre, with no atmosphere: good to some tens of metres."""
        if len(rangings) < 4:
            return None
        pairs = list(dict.fromkeys(ranging.pair for ranging in rangings))
        satellites_m = np.array([(ranging.x_m, ranging.y_m, ranging.z_m) for ranging in rangings])
        ranges_m = np.array([ranging.range_m for ranging in rangings])
        rows, position_m = np.zeros((len(rangings), SKY_COLUMNS)), np.zeros(3)
        rows[:, [VAR_INT_M2, VAR_ACC_M2]] = 1.0
        rows[:, CLOCK] = [pairs.index(ranging.pair) for ranging in rangings]
        for _ in range(_COLD_START_ITERATIONS):
            distances_m = np.linalg.norm(satellites_m - position_m, axis=1)
            rows[:, LOS_ENU] = (satellites_m - position_m) / distances_m[:, None]  # any frame will do
            rows[:, RESIDUAL_M] = ranges_m - distances_m
            fit = self._engine.kernel.fit(with_clock_states(rows), 0)
            if fit is None:
                return None
            position_m += fit[:3]
            if math.hypot(*fit[:3]) < _COLD_START_STEP_M:
                x_m, y_m, z_m = position_m.tolist()
                return x_m, y_m, z_m
        return None


def _with_those_left_alone(sky: Sky, excluded: tuple[str, ...]) -> tuple[str, ...]:
    """Of two satellites on one clock, either may be the faulty one, and the one that is left moves nothing."""
    left = Counter(ranging.pair for ranging in sky.rangings if ranging.satellite not in excluded)
    return tuple(r.satellite for r in sky.rangings if r.satellite in excluded or left[r.pair] == 1)


def _is_small(step: Step) -> bool:
    return math.hypot(step.east_m, step.north_m) < _LINEAR_HORIZONTAL_M and abs(step.up_m) < _LINEAR_VERTICAL_M
