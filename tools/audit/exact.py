"""The true risk at a level: each mode's worst fault against that mode's own test, by numerical integration.

The engine is a black box here. Its estimator is read off its answers to unit residuals; subsets,
thresholds and budgets are worked out again from the textbook formulas.
"""

import math
from itertools import combinations

import numpy as np
from scipy.special import ndtri

from rtraim.integrity.engine import Engine
from rtraim.integrity.records import B_CONT_M, B_NOM_M, LOS_ENU, RESIDUAL_M, STATES, VAR_ACC_M2, VAR_INT_M2, Evaluation
from tools.audit.gaussian import ErrorAndTest, Floats, beyond
from tools.skies import Sky

HORIZONTAL, VERTICAL = [0, 1], [2]
_NEGLIGIBLE = 1e-4  # of the budget: a mode whose crude bound is below this is charged that bound
_THRESHOLD_FLOOR_M = 1e-4


class OptionAudit:
    """One exclusion option of one sky."""

    def __init__(self, engine: Engine, sky: Sky, excluded: int = 0) -> None:
        self._engine, self._rows, self._excluded = engine, sky.rows, excluded
        self._model, settings = engine.fault_model(sky.priors), engine.settings
        count, budget = len(sky.rows), settings.budget
        self.claim = self._ask_engine(np.zeros(count))
        self._estimator = np.array([self._ask_engine(unit).fit[:3] for unit in np.eye(count)]).T

        observable = [mask for mask in self._model.modes()["removed"].tolist() if _solve(sky.rows, mask) is not None]
        p_not_monitored = _chance_of_other_faults(sky, observable, budget.t_exp_h)
        self._share = self._model.share * (1 - p_not_monitored / budget.phmi) / budget.n_es_int
        self._modes, self._lost_risk = [], 0.0
        for removed, prior, prior_exposure in self._model.modes(excluded).tolist():
            cap = prior_exposure / budget.n_es_int if settings.exposure_bound else prior
            if (subset := _solve(sky.rows, removed)) is not None:
                self._modes.append((removed, prior, cap, subset))
            elif excluded:
                self._lost_risk += min(prior, cap)
        tests = max(1, len(self._modes)) * budget.n_es_cont
        self._k = -ndtri(np.array([budget.pfa_hor / 4, budget.pfa_hor / 4, budget.pfa_vert / 2]) / tests)
        self._check_that_these_are_the_engines_tests()

    def risk_over_budget(self, axes: list[int], level_m: float) -> float:
        budget = self._engine.settings.budget
        allowed = self._share * (budget.phmi_hor if axes == HORIZONTAL else budget.phmi_vert)
        sigma_m, b_nom_m, estimator = (
            np.sqrt(self._rows[:, VAR_INT_M2]),
            self._rows[:, B_NOM_M],
            self._estimator[axes],
        )
        biases_m = np.sign(_directions(len(axes), 36) @ estimator) * b_nom_m
        risk = self._lost_risk + beyond(level_m, biases_m @ estimator.T, (estimator * sigma_m**2) @ estimator.T).max()
        for removed, prior, cap, subset in self._modes:
            # The error is the subset's, which the fault does not touch, plus a separation that passed.
            room_m = level_m - np.linalg.norm(self._thresholds_m(subset)[axes] + np.abs(subset[axes]) @ b_nom_m)
            crude = math.exp(-(max(0.0, room_m) ** 2) / (2 * ((subset[axes] * sigma_m) ** 2).sum()))
            matters = prior * crude > _NEGLIGIBLE * allowed
            risk += min(cap, prior * (self._worst_fault(axes, level_m, removed, subset) if matters else crude))
        return float(risk / allowed) if allowed > 0 else math.inf

    def _worst_fault(self, axes: list[int], level_m: float, removed: int, subset: Floats) -> float:
        sigma_m = np.sqrt(self._rows[:, VAR_INT_M2])
        error, test = self._estimator[axes], (self._estimator - subset)[axes]
        joint = ErrorAndTest(error * sigma_m, test * sigma_m, self._thresholds_m(subset)[axes])
        # A fault moves the error and the separation alike, within the span of the faulty satellites' columns.
        span, strengths, _ = np.linalg.svd(error[:, _members(removed, len(sigma_m))], full_matrices=False)
        span = span[:, strengths > 1e-9]

        def chance(angles: Floats, sizes_m: Floats) -> Floats:
            towards = np.column_stack([np.cos(angles), np.sin(angles)])[:, : span.shape[1]] @ span.T
            biases_m = np.sign(towards @ subset[axes]) * self._rows[:, B_NOM_M]
            pushes_m = sizes_m[:, None] * towards
            return joint.unseen_beyond(level_m, pushes_m + biases_m @ error.T, pushes_m + biases_m @ test.T)

        angles = np.linspace(0, np.pi, 12, endpoint=False) if span.shape[1] == 2 else np.zeros(1)
        sizes_m, worst = np.linspace(0, 1.2 * level_m, 25), 0.0
        for _ in range(4):  # a grid, then closer and closer about its highest point
            grid = [axis.ravel() for axis in np.meshgrid(angles, sizes_m)]
            chances = chance(*grid)
            worst, best = max(worst, chances.max()), chances.argmax()
            angles, sizes_m = (
                axis[best] + (old[1] - old[0]) * np.linspace(-1, 1, 7) if len(old) > 1 else old
                for axis, old in zip(grid, (angles, sizes_m), strict=True)
            )
        return worst

    def _thresholds_m(self, subset: Floats) -> Floats:
        test = subset - self._estimator
        thresholds_m = self._k * np.sqrt(test**2 @ self._rows[:, VAR_ACC_M2]) + np.abs(test) @ self._rows[:, B_CONT_M]
        return np.asarray(np.maximum(thresholds_m, _THRESHOLD_FLOOR_M))

    def _check_that_these_are_the_engines_tests(self) -> None:
        residuals_m = 10 * np.cos(np.arange(len(self._rows)) ** 2.0)
        ratios = [np.abs((s - self._estimator) @ residuals_m) / self._thresholds_m(s) for *_, s in self._modes]
        if not math.isclose(np.max(ratios, initial=0), self._ask_engine(residuals_m).test_ratio, rel_tol=1e-5):
            raise AssertionError("the engine does not run the tests that its levels assume")

    def _ask_engine(self, residuals_m: Floats) -> Evaluation:
        rows = self._rows.copy()
        rows[:, RESIDUAL_M] = residuals_m
        found = self._engine.evaluate(rows, self._model, self._excluded)
        if found is None:
            raise ValueError("this option has no solution")
        return found


def _members(mask: int, count: int) -> list[bool]:
    return [bool(mask >> index & 1) for index in range(count)]


def _directions(dimensions: int, count: int) -> Floats:
    angles = np.linspace(0, np.pi, count, endpoint=False)
    return np.column_stack([np.cos(angles), np.sin(angles)]) if dimensions == 2 else np.ones((1, 1))


def _solve(rows: Floats, removed: int) -> Floats | None:
    """The position rows of (GᵀWG)⁻¹GᵀW, or None if the subset is singular."""
    kept = ~np.array(_members(removed, len(rows)))
    design = np.hstack([-rows[:, LOS_ENU], rows[:, STATES][:, rows[kept, STATES].any(axis=0)]])
    root_weights = kept / np.sqrt(rows[:, VAR_INT_M2])
    weighted = design * root_weights[:, None]
    if np.linalg.matrix_rank(weighted, rtol=2e-5) < design.shape[1]:
        return None
    return np.asarray(np.linalg.pinv(weighted)[:3] * root_weights)


def _chance_of_other_faults(sky: Sky, monitored: list[int], t_exp_h: float) -> float:
    """That, over the exposure, the faulty satellites are not all inside one monitored mode."""
    events = [(1 << index, prior.p_sat * (1 + t_exp_h / prior.mfd_sat_h)) for index, prior in enumerate(sky.priors)]
    for name, prior in {prior.constellation: prior for prior in sky.priors}.items():
        members = sum(1 << index for index, other in enumerate(sky.priors) if other.constellation == name)
        events.append((members, prior.p_const * (1 + t_exp_h / prior.mfd_const_h)))
    none, covered = math.prod(1 - p for _, p in events), [1.0]
    for chosen in (chosen for size in (1, 2, 3) for chosen in combinations(events, size)):
        faulty = int(np.bitwise_or.reduce([np.uint64(mask) for mask, _ in chosen]))
        if any(faulty & mode == faulty for mode in monitored):
            covered.append(math.prod(p / (1 - p) for _, p in chosen))
    return 1 - none * math.fsum(covered)
