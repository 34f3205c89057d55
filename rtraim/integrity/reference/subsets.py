"""Weighted least squares for many subsets of one sky; eqs. (3) and (4)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rtraim.integrity.records import (
    B_CONT_M,
    B_NOM_M,
    LOS_ENU,
    PRIOR_ROW,
    RESIDUAL_M,
    SATELLITE,
    STATES,
    VAR_ACC_M2,
    VAR_INT_M2,
    Fit,
    Floats,
)

OBSERVABILITY_LIMIT = 1e9  # on a subset's condition, trace(position covariance)·Σ weights
_DEPENDENT = 1e-11  # a state with no more of its weight left, once the earlier states are known, is dropped
_LARGEST_INPUT, _SMALLEST_VARIANCE_M2 = 1e12, 1e-12
POSITION = slice(-3, None)  # among the unknowns

Masks = NDArray[np.uint64] | Sequence[int]


@dataclass(frozen=True)
class Subsets:
    """Each array's first axis is the subset. Those of an unobservable subset mean nothing."""

    estimators: Floats  # S⁽ᵏ⁾ as [subset, axis, row]
    corrections: Floats  # of all unknowns, from the all-in-view solution
    chi_square: Floats
    freedom: NDArray[np.intp]
    condition: Floats  # infinite if singular

    @property
    def observable(self) -> NDArray[np.bool_]:
        return self.condition < OBSERVABILITY_LIMIT

    @property
    def steps_m(self) -> Floats:
        return self.corrections[:, POSITION]


class Geometry:
    """A sky's rows, with the all-in-view solution taken out of the residuals so that large clocks cost no precision."""

    def __init__(self, rows: Floats) -> None:
        self.rows = rows
        self._design = np.hstack([rows[:, STATES], -rows[:, LOS_ENU]])
        self._products = (self._design[:, :, None] * self._design[:, None, :]).reshape(len(rows), -1)
        self._bits = np.array([0 if n == PRIOR_ROW else 1 << int(n) for n in rows[:, SATELLITE]], dtype=np.uint64)
        self.everything = int(np.bitwise_or.reduce(self._bits))
        self._solution, self.residuals_m = np.zeros(self._design.shape[1]), rows[:, RESIDUAL_M]
        for _ in range(2):  # the second pass removes the rounding of the first
            all_in_view = self.solve([0])
            self._solution = self._solution + all_in_view.corrections[0]
            self.residuals_m = self.residuals_m - self._design @ all_in_view.corrections[0]
        self.observable = bool(all_in_view.observable[0])

    @property
    def step_m(self) -> Floats:
        return self._solution[POSITION]

    def kept(self, removed: Masks) -> NDArray[np.bool_]:
        """[subset, row]"""
        return np.asarray(np.array(removed, dtype=np.uint64)[:, None] & self._bits == 0)

    def solve(self, removed: Masks) -> Subsets:
        kept, unknowns = self.kept(removed), self._design.shape[1]
        weights = kept / self.rows[:, VAR_INT_M2]
        covariance, solved = _invert((weights @ self._products).reshape(-1, unknowns, unknowns))
        freedom = kept.sum(axis=1) - solved.sum(axis=1)
        trace_m2 = np.trace(covariance[:, POSITION, POSITION], axis1=1, axis2=2)
        condition = trace_m2 * (weights @ self.rows[:, LOS_ENU].any(axis=1))
        condition[~solved[:, POSITION].all(axis=1) | (freedom < 0)] = np.inf
        covariance[condition >= OBSERVABILITY_LIMIT] = 0.0

        corrections = (covariance @ ((weights * self.residuals_m) @ self._design)[:, :, None])[:, :, 0]
        chi_square = (weights * (self.residuals_m - corrections @ self._design.T) ** 2).sum(axis=1)
        estimators = (covariance[:, POSITION] @ self._design.T) * weights[:, None, :]
        return Subsets(estimators, corrections, chi_square, freedom, condition)

    def describe(self, subset: Subsets, estimator: Floats) -> Fit:
        """The first of `subset`, with the position that `estimator` gives."""
        residuals_m = self.residuals_m - self._design @ subset.corrections[0]
        east_m, north_m, up_m = (self.step_m + subset.steps_m[0] + estimator @ residuals_m).tolist()
        covariance = ((estimator * self.rows[:, VAR_ACC_M2]) @ estimator.T).tolist()
        variances_m2 = (covariance[0][0], covariance[1][1], covariance[2][2], covariance[0][1])
        states, chi_square = (self._solution + subset.corrections[0])[:-3], float(subset.chi_square[0])
        return Fit(east_m, north_m, up_m, *variances_m2, chi_square, int(subset.freedom[0]), states, residuals_m)


def geometry_of(rows: Floats) -> Geometry | None:
    """None if a value is out of range, or if all in view have no solution."""
    valid = (
        len(rows) >= 3
        and (np.abs(rows) <= _LARGEST_INPUT).all()
        and (rows[:, [VAR_INT_M2, VAR_ACC_M2]] >= _SMALLEST_VARIANCE_M2).all()
        and (rows[:, [B_NOM_M, B_CONT_M]] >= 0).all()
        and np.isin(rows[:, SATELLITE], np.arange(PRIOR_ROW, 64)).all()
    )
    return geometry if valid and (geometry := Geometry(rows)).observable else None


def _invert(normal: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    """Inverts each normal matrix by the sweep operator, and tells which unknowns it could solve.

    The others, such as a clock that has lost its satellites, get rows and columns of zeros.
    """
    least = np.maximum(_DEPENDENT * np.diagonal(normal, axis1=1, axis2=2), 1e-100)
    solved = np.empty(least.shape, dtype=np.bool_)
    for unknown in range(normal.shape[1]):
        column = normal[:, unknown].copy()
        solved[:, unknown] = column[:, unknown] > least[:, unknown]
        per_pivot = 1 / np.where(solved[:, unknown], column[:, unknown], np.inf)
        scaled = column * per_pivot[:, None]
        normal -= scaled[:, :, None] * column[:, None, :]
        normal[:, unknown] = normal[:, :, unknown] = scaled
        normal[:, unknown, unknown] = -per_pivot
    return -normal, solved
