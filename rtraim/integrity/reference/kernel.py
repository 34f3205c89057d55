"""The kernel's interface, in NumPy."""

import math
from typing import NamedTuple

import numpy as np

from rtraim.integrity.exposure import History
from rtraim.integrity.fault_model import FaultModel
from rtraim.integrity.records import (
    LOS_ENU,
    VAR_ACC_M2,
    VAR_INT_M2,
    Decision,
    Evaluation,
    Fit,
    Floats,
    Levels,
    Memory,
    Sky,
    Unaimed,
    line_of_sight_enu,
)
from rtraim.integrity.reference.epoch import Epoch
from rtraim.integrity.reference.exclusion import choose, least_hpl_m
from rtraim.integrity.reference.prediction import worst_levels
from rtraim.integrity.reference.subsets import geometry_of


class _Memory(NamedTuple):
    time_s: float = -math.inf
    held: frozenset[int] = frozenset()  # these stay out until the measurements have not called for it for a while
    held_until_s: float = -math.inf
    history: History = History()


class ReferenceKernel:
    name = "numpy"

    def fit(self, rows: Floats, excluded: int) -> Fit | None:
        geometry = geometry_of(rows)
        if geometry is None or not (solved := geometry.solve([excluded])).observable[0]:
            return None
        return geometry.describe(solved, solved.estimators[0])

    def evaluate(self, rows: Floats, model: FaultModel, option: int) -> Evaluation | None:
        geometry = geometry_of(rows)
        found = Epoch(geometry, model).option(option) if geometry else None
        return found.evaluate() if found else None

    def decide(self, sky: Sky, model: FaultModel, memory: Memory, time_s: float) -> Decision | None:
        if (geometry := geometry_of(sky.rows)) is None or not math.isfinite(time_s):
            return None
        past = memory if isinstance(memory, _Memory) and memory.time_s <= time_s else _Memory()
        epoch = Epoch(geometry, model, sky.satellites, past.history, time_s)
        held = sum(1 << index for index, number in enumerate(sky.satellites) if number in past.held)
        choice = choose(epoch, held if time_s < past.held_until_s else 0)

        found, after = choice.evaluation, past._replace(time_s=time_s)
        if choice.exclusion_needed:
            excluded = frozenset(number for index, number in enumerate(sky.satellites) if choice.excluded >> index & 1)
            after = after._replace(held=excluded, held_until_s=time_s + model.settings.hold_s)
        least_m = least_hpl_m(found)
        if (
            choice.consistent and least_m <= model.settings.limits.hal_m and least_m < math.inf
        ):  # else nothing is promised
            after = after._replace(history=epoch.history)
        return Decision(
            excluded=choice.excluded,
            consistent=choice.consistent,
            test_ratio=choice.test_ratio,
            fit=found.fit,
            likeliest=choice.likeliest,
            hpl_m=found.hpl_m,
            vpl_m=found.vpl_m,
            emt_m=found.emt_m,
            p_not_monitored=found.p_not_monitored,
            p_unlisted=epoch.p_unlisted,
            fault_modes=found.fault_modes,
            limited_by=found.limited_by,
            modes_shed=epoch.modes_shed,
            solver_capped=found.solver_capped,
            trials_capped=choice.trials_capped,
            memory=after,
            discs=found.discs,
        )

    def worst_levels(self, skies: Floats, model: FaultModel, levels: Floats) -> None:
        for rows, worst in zip(skies, levels, strict=True):
            geometry = geometry_of(rows)
            worst[:] = np.maximum(worst, worst_levels(Epoch(geometry, model))) if geometry else math.inf

    def levels_from_angles(self, sky: Unaimed, model: FaultModel, angles_deg: Floats) -> Levels:
        rows, levels = sky.rows.copy(), np.zeros((1, 4))
        rows[:, LOS_ENU] = los_enu = line_of_sight_enu(*angles_deg[:, list(sky.places)])
        rows[:, [VAR_INT_M2, VAR_ACC_M2]] += np.interp(los_enu[:, 2], *sky.local)[:, None]
        self.worst_levels(rows[None], model, levels)
        return Levels(*levels[0].tolist())
