"""What goes unmonitored at any time in one exposure, while satellites come and go.

With discs, which satellites a mode leaves out is read off the answers: their residuals do not move its centre.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from rtraim.integrity.engine import Engine
from rtraim.integrity.records import CENTRE_ENU_M, RESIDUAL_M, Memory, Prior, Sky
from rtraim.integrity.settings import MAX_SATELLITES
from tools.audit.faults import faults_of
from tools.audit.subsets import estimator, rows_of
from tools.skies import without

_NUDGE_M, _UNMOVED_M = 0.01, 1e-10


class Watch(NamedTuple):
    """An epoch that had a level."""

    time_s: float
    satellites: dict[int, Prior]  # by their lasting numbers
    modes: frozenset[frozenset[int]]
    charged: float


def watches(engine: Engine, skies: Iterable[tuple[float, Sky]], random: np.random.Generator) -> Iterator[Watch]:
    """For an engine with no HAL. It must have discs, unless its list of modes is the ADD's."""
    memory = None
    for time_s, measured in skies:
        sky = measured._replace(rows=measured.rows.copy())
        sky.rows[:, RESIDUAL_M] = 0
        if (decision := engine.decide(sky, memory, time_s)) is None:
            continue
        if math.isfinite(decision.hpl_m):
            left_out = _listed(engine, sky) if decision.discs is None else _probed(engine, sky, memory, time_s, random)
            modes = frozenset(frozenset(np.array(sky.satellites)[mode].tolist()) for mode in left_out)
            yield Watch(time_s, dict(zip(sky.satellites, sky.priors, strict=True)), modes, decision.p_not_monitored)
        memory = decision.memory


def ever_unmonitored(exposure: Sequence[Watch], t_exp_h: float) -> float:
    """The probability of a fault between the first and the last of these epochs in which no mode removed it."""
    seen = {number: prior for watch in exposure for number, prior in watch.satellites.items()}
    if len(seen) > MAX_SATELLITES:
        raise ValueError(f"this audit follows {MAX_SATELLITES} satellites in one exposure, not {len(seen)}")
    bits = {number: 1 << index for index, number in enumerate(seen)}
    faults = faults_of(tuple(seen.values()), t_exp_h)
    first_s, last_s = np.full(len(faults.faulty), np.inf), np.full(len(faults.faulty), -np.inf)
    for (satellites, modes), alike in groupby(exposure, lambda watch: (watch.satellites.keys(), watch.modes)):
        times_s = [watch.time_s for watch in alike]
        visible, *masks = (sum(bits[number] for number in some) for some in (satellites, *modes))
        missed = ~faults.inside(masks, visible).any(axis=1)
        first_s[missed], last_s[missed] = np.minimum(first_s[missed], times_s[0]), times_s[-1]
    return faults.chance_within(np.maximum(-1, (last_s - first_s) / 3600))


def unmonitored_over_charged(
    engine: Engine, whole: Sky, random: np.random.Generator, epochs: int, dropout: float
) -> tuple[float, int]:
    """Satellites drop out at random. Also gives how many of the epochs had a level."""
    t_exp_h = engine.settings.budget.t_exp_h
    times_s = np.linspace(0, 3600 * t_exp_h, epochs, endpoint=False).tolist()
    skies = [(time_s, without(whole, random.random(len(whole.priors)) < dropout)) for time_s in times_s]
    found = list(watches(engine, skies, random))
    return ever_unmonitored(found, t_exp_h) / min(watch.charged for watch in found) if found else 0.0, len(found)


def _listed(engine: Engine, sky: Sky) -> np.ndarray:
    """[term, satellite]"""
    model = engine.fault_model(sky.priors, sky.groups)
    if model.full_sky:
        raise ValueError("the full-sky list depends on the past, and only discs show it")
    masks = [mask for mask in (0, *model.modes()["removed"].tolist()) if estimator(sky.rows, mask) is not None]
    return np.array([[mask >> index & 1 for index in range(len(sky.priors))] for mask in masks], np.bool_)


def _probed(engine: Engine, sky: Sky, memory: Memory, time_s: float, random: np.random.Generator) -> np.ndarray:
    """[term, satellite]"""
    columns = []
    for index in range(len(sky.priors)):
        rows = sky.rows.copy()
        rows[:, RESIDUAL_M] = _NUDGE_M * random.uniform(0.5, 1, len(rows)) * rows_of(rows, 1 << index)
        nudged = engine.decide(sky._replace(rows=rows), memory, time_s)
        assert nudged is not None and nudged.discs is not None and not nudged.excluded
        columns.append(np.abs(nudged.discs[:, CENTRE_ENU_M] + nudged.fit[:3]).max(axis=1) < _UNMOVED_M)
    return np.column_stack(columns)
