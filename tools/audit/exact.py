"""The true risk at a level that rests on tests: each mode's worst fault against its own test, by integration."""

import math

import numpy as np
from scipy.special import ndtri

from rtraim.integrity.engine import Engine
from rtraim.integrity.records import B_CONT_M, B_NOM_M, VAR_ACC_M2, VAR_INT_M2, Sky
from tools.audit.gaussian import ErrorAndTest, Floats
from tools.audit.option import HORIZONTAL, VERTICAL, Books
from tools.audit.subsets import rows_of

_NEGLIGIBLE = 1e-4  # of the budget: a mode whose crude bound is below this is charged that bound
_THRESHOLD_FLOOR_M = 1e-4


class OptionAudit(Books):
    """The engine's estimator is read off its answers to unit residuals. The thresholds are the textbook's."""

    def __init__(self, engine: Engine, sky: Sky, excluded: int = 0) -> None:
        super().__init__(engine, sky, excluded)
        self._estimator = np.array([self._ask_engine(unit).fit[:3] for unit in np.eye(len(sky.rows))]).T
        budget, tests = self._budget, max(1, self.claim.fault_modes) * self._budget.n_es_cont
        self._k = -ndtri(np.array([budget.pfa_hor / 4, budget.pfa_hor / 4, budget.pfa_vert / 2]) / tests)
        self._check_that_these_are_the_engines_tests()

    def risk_over_budget(self, axes: list[int], level_m: float) -> float:
        chances, sigma_m = [self._nominal_beyond(level_m, self._estimator[axes])], np.sqrt(self._rows[:, VAR_INT_M2])
        modes = self._engine.modes(self._rows, self._model, self._excluded)
        priors = dict(modes[["removed", "prior"]].tolist())  # only to spare work
        for removed, subset in zip(self._removed[1:], self._subsets[1:], strict=True):
            # The error is the subset's, which the fault does not touch, plus a separation that passed.
            passed_m = self._thresholds_m(subset)[axes] + np.abs(subset[axes]) @ self._rows[:, B_NOM_M]
            room_m = max(0.0, level_m - float(np.linalg.norm(passed_m)))
            crude = math.exp(-(room_m**2) / (2 * ((subset[axes] * sigma_m) ** 2).sum()))
            matters = priors[removed] * crude > _NEGLIGIBLE * self.allowed(axes)
            chances.append(self._worst_fault(axes, level_m, removed, subset) if matters else crude)
        return self._over_budget(axes, chances)

    def ratios(self) -> tuple[float, float]:
        return self.risk_over_budget(HORIZONTAL, self.claim.hpl_m), self.risk_over_budget(VERTICAL, self.claim.vpl_m)

    def _worst_fault(self, axes: list[int], level_m: float, removed: int, subset: Floats) -> float:
        sigma_m = np.sqrt(self._rows[:, VAR_INT_M2])
        error, test = self._estimator[axes], (self._estimator - subset)[axes]
        joint = ErrorAndTest(error * sigma_m, test * sigma_m, self._thresholds_m(subset)[axes])
        # A fault moves the error and the separation alike, within the span of the faulty satellites' columns.
        span, strengths, _ = np.linalg.svd(error[:, rows_of(self._rows, removed)], full_matrices=False)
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
        residuals_m = self._probe_m()
        ratios = [np.abs((s - self._estimator) @ residuals_m) / self._thresholds_m(s) for s in self._subsets[1:]]
        if not math.isclose(np.max(ratios, initial=0), self._ask_engine(residuals_m).test_ratio, rel_tol=1e-5):
            raise AssertionError("the engine does not run the tests that its levels assume")
