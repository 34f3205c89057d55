"""One exclusion option from end to end: its subsets, tests, position and levels."""

import math
from functools import cached_property

import numpy as np

from rtraim.integrity.records import Evaluation, Floats, Modes, disc_reaches_m, whole_steps
from rtraim.integrity.reference.discs import Discs, size_discs
from rtraim.integrity.reference.estimator import full_shift, largest_fraction, polish_fractions, search_fractions
from rtraim.integrity.reference.levels import LevelSolver, limiting_term
from rtraim.integrity.reference.subsets import Geometry
from rtraim.integrity.reference.terms import EAST, NORTH, UP, Terms, build_terms, mode_caps
from rtraim.integrity.settings import Estimator, HplMethod, Limits, Settings

_INSIDE_LIMIT_M = 0.001
_EDGE_TIE_M = 1e-6  # of two modes that leave the same solution, the first is named


class Solutions:
    """The solutions of an option, which need no budget."""

    def __init__(self, geometry: Geometry, excluded: int, modes: Modes) -> None:
        self.geometry, self.excluded = geometry, excluded
        self.solved = geometry.solve(np.concatenate([np.array([excluded], dtype=np.uint64), modes["removed"]]))
        self.has_solution, self.observable = bool(self.solved.observable[0]), self.solved.observable[1:]
        self.modes, self.lost_modes = modes[self.observable], modes[~self.observable]
        self.estimators = self.solved.estimators[self.solved.observable]  # least squares, then each mode's
        # Rows that each take a clock with them move nothing, however poor the sky is.
        idle = self.solved.freedom[self.solved.observable] == self.solved.freedom[0]
        self.estimators[idle] = self.solved.estimators[0]


class Option:
    def __init__(
        self, subsets: Solutions, settings: Settings, p_not_monitored: float, shares: tuple[float, float]
    ) -> None:
        self._subsets, self._settings, self._p_not_monitored, self._shares = subsets, settings, p_not_monitored, shares
        self._geometry, self._rows, self._modes = subsets.geometry, subsets.geometry.rows, subsets.modes
        self._least_squares = subsets.estimators[0]
        self._fit = self._geometry.describe(subsets.solved, self._least_squares)
        lost_risk = float(mode_caps(subsets.lost_modes, settings).sum()) if subsets.excluded else 0.0
        self._solver = LevelSolver(settings, shares, p_not_monitored, lost_risk)

    def evaluate(self, measured: bool = True) -> Evaluation:
        """Unless the residuals are `measured`, the disc method keeps to least squares."""
        settings, least_squares = self._settings, self._least_squares
        if settings.hpl is HplMethod.DISC:
            return self._by_discs(settings.limits.hal_m if measured else math.inf)
        if settings.estimator is Estimator.LEAST_SQUARES:
            return self._with(least_squares)
        shift = full_shift(self._rows, least_squares, self._subsets.estimators[1:], self._modes, settings.budget)
        if settings.estimator is Estimator.OPTIMISED:
            return self._with(least_squares + shift)

        # Everything that decides the estimator below comes from geometry, never from a test.
        limits, plain, solver = settings.limits, self._with(least_squares), self._solver
        horizontal = limits.hal_m < plain.hpl_m < math.inf
        vertical = 1 < _vertical_cost(plain.vpl_m, plain.emt_m, limits) < math.inf
        if not (horizontal or vertical):
            return plain
        shift *= np.array([[horizontal], [horizontal], [vertical]])

        def terms_at(fractions: Floats) -> Terms:
            return self._terms(least_squares + fractions[:, None] * shift)

        best = search_fractions(lambda tried: _axis_costs(terms_at(tried), solver, limits, horizontal, vertical))
        if horizontal:
            best = polish_fractions(lambda tried: solver.hpl_m(terms_at(tried), settings.hpl), best)
        return self._with(least_squares + best[:, None] * shift)

    @cached_property
    def discs(self) -> tuple[Discs, Discs]:
        """Of the plane and of the vertical."""
        prior, cap = np.append(1.0, self._modes["prior"]), np.append(1.0, mode_caps(self._modes, self._settings))
        estimators, iterations = self._subsets.estimators, self._settings.max_solver_iterations
        return (
            size_discs(self._rows, estimators, prior, cap, self._solver.horizontal_budget, True, iterations),
            size_discs(self._rows, estimators, prior, cap, self._solver.vertical_budget, False, iterations),
        )

    @cached_property
    def reach(self) -> float:
        """λ: how far toward the largest disc the position may move."""
        if self._settings.estimator is Estimator.LEAST_SQUARES:
            return 0.0
        toward, limits_m = self._subsets.estimators[self.discs[0].largest], self._settings.budget.sigma_acc_max_enu_m
        return min(largest_fraction(self._rows, self._least_squares[q], toward[q], limits_m[q]) for q in (EAST, NORTH))

    def _terms(self, estimator: Floats) -> Terms:
        subsets = self._subsets.estimators[1:]
        return build_terms(self._rows, self._fit.residuals_m, estimator, subsets, self._modes, self._settings)

    def _with(self, estimator: Floats) -> Evaluation:
        terms, solver = self._terms(estimator), self._solver
        hpl_m, vpl_m = solver.hpl_m(terms, self._settings.hpl), solver.axis_level_m(terms, UP)
        return self._result(estimator, terms, hpl_m, vpl_m, limiting_term(terms, hpl_m), solver.capped, None)

    def _by_discs(self, hal_m: float) -> Evaluation:
        """Least squares, or as short a move toward the largest disc as brings that within the HAL."""
        (plane, vertical), estimators = self.discs, self._subsets.estimators
        separations = estimators - self._least_squares
        discs = np.column_stack([separations @ self._fit.residuals_m, plane.radius_m, vertical.radius_m])
        estimator, (horizontal_m, vertical_m) = self._least_squares, disc_reaches_m(discs, np.zeros(3))
        toward_m = discs[plane.largest, :3] * (1, 1, 0)
        if hal_m < whole_steps(horizontal_m.max()) < math.inf and (distance_m := math.hypot(*toward_m)) > 0:
            excess_m = max(0.0, horizontal_m[plane.largest] - hal_m + _INSIDE_LIMIT_M)
            fraction = min(self.reach, excess_m / distance_m)
            moved_m = disc_reaches_m(discs, fraction * toward_m)[0]
            if moved_m.max() < horizontal_m.max():
                estimator = estimator + fraction * separations[plane.largest] * np.array([[1], [1], [0]])
                horizontal_m = moved_m
                discs[:, :3] -= fraction * toward_m
        levels_m = whole_steps(horizontal_m.max()), whole_steps(vertical_m.max())
        limiting = int(np.argmax(horizontal_m >= horizontal_m.max() - _EDGE_TIE_M))
        capped = plane.capped or vertical.capped
        return self._result(estimator, self._terms(self._least_squares), *levels_m, limiting, capped, discs)

    def _result(
        self, estimator: Floats, terms: Terms, hpl_m: float, vpl_m: float, term: int, capped: bool, discs: Floats | None
    ) -> Evaluation:
        fit = self._geometry.describe(self._subsets.solved, estimator)
        limited_by = int(self._modes["removed"][term - 1]) & ~self._subsets.excluded if term else 0
        figures = hpl_m, vpl_m, terms.emt_m, terms.test_ratio, self._p_not_monitored
        return Evaluation(fit, *figures, len(self._modes), capped, limited_by, self._shares, discs)


def _vertical_cost(vpl_m: float, emt_m: float, limits: Limits) -> float:
    return math.inf if vpl_m == math.inf else max(vpl_m / limits.val_m, emt_m / limits.emt_m)


def _axis_costs(terms: Terms, solver: LevelSolver, limits: Limits, horizontal: bool, vertical: bool) -> Floats:
    costs = np.zeros(3)
    if horizontal:
        costs[:UP] = solver.axis_level_m(terms, EAST), solver.axis_level_m(terms, NORTH)
    if vertical:
        costs[UP] = _vertical_cost(solver.axis_level_m(terms, UP), terms.emt_m, limits)
    return costs
