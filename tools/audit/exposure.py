"""What goes unmonitored at any time in one exposure, while satellites come and go.

Which satellites a mode leaves out is read off the discs: their residuals do not move its centre.
"""

import math

import numpy as np

from rtraim.integrity.engine import Engine
from rtraim.integrity.records import CENTRE_ENU_M, RESIDUAL_M, Memory, Sky
from tools.audit.faults import faults_of
from tools.audit.subsets import rows_of
from tools.skies import without

_NUDGE_M, _UNMOVED_M = 0.01, 1e-10


def unmonitored_over_charged(
    engine: Engine, whole: Sky, random: np.random.Generator, epochs: int, dropout: float
) -> tuple[float, int]:
    """For an engine with discs and no HAL. Also gives how many of the epochs had a level."""
    count, t_exp_h = len(whole.priors), engine.settings.budget.t_exp_h
    faults, memory = faults_of(whole.priors, t_exp_h), None
    always_monitored, charged = np.ones(len(faults.faulty), np.bool_), []
    for time_s in np.linspace(0, 3600 * t_exp_h, epochs, endpoint=False).tolist():
        lost = random.random(count) < dropout
        sky, bits = without(whole, lost), [1 << index for index in np.flatnonzero(~lost).tolist()]
        decision = engine.decide(sky, memory, time_s)
        if decision is None:
            continue
        if math.isfinite(decision.hpl_m):
            modes = _left_out(engine, sky, memory, time_s, random) @ np.array(bits, np.uint64)
            always_monitored &= faults.inside(modes.tolist(), visible=sum(bits)).any(axis=1)
            charged.append(decision.p_not_monitored)
        memory = decision.memory
    return faults.chance_of_others(always_monitored) / min(charged, default=math.inf), len(charged)


def _left_out(engine: Engine, sky: Sky, memory: Memory, time_s: float, random: np.random.Generator) -> np.ndarray:
    """[term, satellite]"""
    columns = []
    for index in range(len(sky.priors)):
        rows = sky.rows.copy()
        rows[:, RESIDUAL_M] = _NUDGE_M * random.uniform(0.5, 1, len(rows)) * rows_of(rows, 1 << index)
        nudged = engine.decide(sky._replace(rows=rows), memory, time_s)
        assert nudged is not None and nudged.discs is not None and not nudged.excluded
        columns.append(np.abs(nudged.discs[:, CENTRE_ENU_M] + nudged.fit[:3]).max(axis=1) < _UNMOVED_M)
    return np.column_stack(columns).astype(np.uint64)
