"""The books of one exclusion option: which faults there are, what each costs, and what may be spent.

The engine is a black box. It names the satellites that each mode removes, and its share of the budget. Subsets,
probabilities and the unmonitored risk are worked out again.
"""

import math
from collections.abc import Sequence

import numpy as np

from rtraim.integrity.engine import Engine
from rtraim.integrity.records import B_NOM_M, RESIDUAL_M, VAR_INT_M2, Evaluation, Sky
from tools.audit.faults import faults_of
from tools.audit.gaussian import Floats, beyond
from tools.audit.subsets import estimator

HORIZONTAL, VERTICAL = [0, 1], [2]
_BIAS_ANGLES = np.linspace(0, np.pi, 36, endpoint=False)


class Books:
    """Term 0 is the option's own solution; then come its observable modes."""

    def __init__(self, engine: Engine, sky: Sky, excluded: int) -> None:
        self._engine, self._rows, self._excluded = engine, sky.rows, excluded
        self._model, self._budget = engine.fault_model(sky.priors, sky.groups), engine.settings.budget
        self.claim = self._ask_engine(np.zeros(len(sky.rows)))
        masks = [excluded, *engine.modes(sky.rows, self._model, excluded)["removed"].tolist()]
        solved = [(mask, subset) for mask in masks if (subset := estimator(sky.rows, mask)) is not None]
        self._removed, self._subsets = [mask for mask, _ in solved], [subset for _, subset in solved]
        if len(solved) != 1 + self.claim.fault_modes:
            raise AssertionError("the engine does not monitor the modes that can be observed")

        self._faults = faults = faults_of(sky.priors, self._budget.t_exp_h)
        listed = [0, *engine.modes(sky.rows, self._model)["removed"].tolist()]
        observable = [mask for mask in listed if estimator(sky.rows, mask) is not None] if excluded else self._removed
        self._monitored = np.asarray(faults.inside(observable).any(axis=1))
        self.p_not_monitored = faults.chance_of_others(self._monitored)
        self._inside = faults.inside(self._removed)[self._monitored]

    def allowed(self, axes: list[int]) -> float:
        """For each sample. What the engine sets aside for unmonitored faults is not there to be spent."""
        budget, unmonitored = self._budget, max(self.p_not_monitored, self.claim.p_not_monitored)
        whole, share = (budget.phmi_hor, budget.phmi_vert)[axes == VERTICAL], self.claim.shares[axes == VERTICAL]
        return share * whole * (1 - unmonitored / budget.phmi) / budget.n_es_int

    def _over_budget(self, axes: list[int], chances: Sequence[float]) -> float:
        """`chances` bound an error beyond the level under any fault that a term removes, so each takes its least."""
        risks = self._faults.chance[self._monitored] * np.where(self._inside, chances, 1.0).min(axis=1)
        if self._engine.settings.exposure_bound:  # a fault costs at most its chance of occurring at all
            risks[1:] = np.minimum(risks, self._faults.exposure_chance[self._monitored] / self._budget.n_es_int)[1:]
        return float(risks.sum() / allowed) if (allowed := self.allowed(axes)) > 0 else math.inf

    def _nominal_beyond(self, radius_m: float, error: Floats) -> float:
        """For an error [axis, row] that no fault reaches, with the worst signs of the nominal biases."""
        towards = np.column_stack([np.cos(_BIAS_ANGLES), np.sin(_BIAS_ANGLES)])[:, : len(error)]
        biases_m = np.sign(towards @ error) * self._rows[:, B_NOM_M]
        return float(beyond(radius_m, biases_m @ error.T, (error * self._rows[:, VAR_INT_M2]) @ error.T).max())

    def _probe_m(self) -> Floats:
        return np.asarray(10 * np.cos(np.arange(len(self._rows)) ** 2.0))

    def _ask_engine(self, residuals_m: Floats) -> Evaluation:
        rows = self._rows.copy()
        rows[:, RESIDUAL_M] = residuals_m
        found = self._engine.evaluate(rows, self._model, self._excluded)
        if found is None:
            raise ValueError("this option has no solution")
        return found


def total_shares(engine: Engine, sky: Sky) -> float:
    """Of all the options, on the axis where it is larger. The measurements pick the option, so it may not pass 1."""
    model = engine.fault_model(sky.priors, sky.groups)
    shares = [found.shares for option in model.options if (found := engine.evaluate(sky.rows, model, option))]
    return float(np.sum(shares, axis=0).max())
