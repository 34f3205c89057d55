"""The optimised estimator: per axis, move the solution toward that of the weakest subset; eq. (16)."""

from collections.abc import Callable

import numpy as np

from rtraim.integrity.records import VAR_ACC_M2, VAR_INT_M2, Floats, Modes
from rtraim.integrity.settings import Budget

_MIN_PRIOR = 1e-11  # a mode less likely than this does not drive the level
_ACCURACY_MARGIN_M = 1e-5
_TIE = 1 + 1e-9  # subsets this close are equally weak, and the first is taken
GRID_STEPS = 8
REFINEMENTS = 6
_COMPASS = np.array([(-1, 0, 0), (1, 0, 0), (0, -1, 0), (0, 1, 0)])


def full_shift(rows: Floats, least_squares: Floats, subsets: Floats, modes: Modes, budget: Budget) -> Floats:
    """λ·δ as [axis, row], with the largest λ up to 1 that the accuracy limits allow."""
    shift = np.zeros_like(least_squares)
    likely = subsets[modes["prior"] >= _MIN_PRIOR]
    if not len(likely):
        return shift
    for axis, sigma_max_m in enumerate(budget.sigma_acc_max_enu_m):
        variance_m2 = likely[:, axis] ** 2 @ rows[:, VAR_INT_M2]
        weakest = likely[np.argmax(variance_m2 * _TIE >= variance_m2.max()), axis]
        shift[axis] = (weakest - least_squares[axis]) * largest_fraction(
            rows, least_squares[axis], weakest, sigma_max_m
        )
    return shift


def largest_fraction(rows: Floats, start: Floats, end: Floats, sigma_max_m: float) -> float:
    """λ: how much of the way from one estimator of an axis to another keeps this accuracy."""
    delta, var_acc_m2 = end - start, rows[:, VAR_ACC_M2]
    alpha, beta = delta**2 @ var_acc_m2, (start * delta) @ var_acc_m2
    chi = start**2 @ var_acc_m2 - (sigma_max_m - _ACCURACY_MARGIN_M) ** 2
    if not chi < 0:
        return 0.0
    return min(1.0, float((np.sqrt(beta**2 - alpha * chi) - beta) / alpha)) if alpha > 0 else 1.0


def search_fractions(costs: Callable[[Floats], Floats]) -> Floats:
    """The fraction of the full shift with the lowest cost, on each axis: a grid, then halved steps.

    The axes do not interact, so one call of `costs` serves all three.
    """
    best, lowest = np.zeros(3), np.full(3, np.inf)

    def consider(fractions: Floats) -> None:
        cost = costs(fractions)
        better = cost < lowest
        best[better], lowest[better] = fractions[better], cost[better]

    step = 1 / GRID_STEPS
    for index in range(GRID_STEPS + 1):
        consider(np.full(3, index * step))
    for _ in range(REFINEMENTS):
        step /= 2
        centre = best.copy()
        consider(np.maximum(0.0, centre - step))
        consider(np.minimum(1.0, centre + step))
    return best


def polish_fractions(hpl_m: Callable[[Floats], float], start: Floats) -> Floats:
    """The lowest level on each axis need not give the lowest HPL, so end with a compass search on the HPL itself.

    Least squares and the full shift are among its starts, so the result is never worse than either.
    """
    starts = [start, np.array([0.0, 0.0, start[2]]), np.array([1.0, 1.0, start[2]])]
    lowest_m, best = min(((hpl_m(fractions), fractions) for fractions in starts), key=lambda pair: pair[0])
    for halvings in range(REFINEMENTS):
        for direction in _COMPASS:
            fractions = np.clip(best + direction / (GRID_STEPS * 2**halvings), 0.0, 1.0)
            if (level_m := hpl_m(fractions)) < lowest_m:
                lowest_m, best = level_m, fractions
    return best
