"""The protection-level equations and their solver; eqs. (8) to (15)."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import ndtr

from rtraim.integrity.records import STEPS_PER_M, Floats
from rtraim.integrity.reference.terms import EAST, NORTH, POLYGON_AXES, UP, Terms
from rtraim.integrity.settings import HplMethod, Settings

Risk = Callable[[float], float]  # of a level in metres

_SURE_SIGMAS = 12.0  # Q(12) = 2e-33: no budget is smaller
_RISK_TIE = 1 + 1e-6  # of two modes that leave the same solution, the first is named


def q_bar(z: Floats) -> Floats:
    """The Gaussian upper tail, but 1 for a negative argument."""
    return np.where(z < 0, 1.0, ndtr(-z))


def _total(terms: Terms, fault_free: float, given_fault: Floats) -> float:
    return float(fault_free + np.minimum(terms.cap, terms.prior * given_fault).sum())


def axis_risk(terms: Terms, axis: int) -> Risk:
    """Eq. (9)."""

    def risk(level_m: float) -> float:
        tail = q_bar((level_m - terms.offset_m[:, axis]) / terms.sigma_m[:, axis])
        return _total(terms, 2 * tail[0], tail[1:])

    return risk


def racelis_risk(terms: Terms) -> Risk:
    """Eq. (11)."""
    sigma_m = np.hypot(terms.sigma_m[:, EAST], terms.sigma_m[:, NORTH])
    offset_m = np.hypot(terms.offset_m[:, EAST], terms.offset_m[:, NORTH])

    def risk(level_m: float) -> float:
        tail = q_bar((level_m - offset_m) / sigma_m)
        return 2 * _total(terms, tail[0], tail[1:])

    return risk


def _rectangle_sigmas(terms: Terms) -> Callable[[float], Floats]:
    """Z of eq. (12), for a level."""
    sigma_m, offset_m = terms.sigma_m[:, :UP], terms.offset_m[:, :UP]
    sigma_h_m = np.hypot(sigma_m[:, EAST], sigma_m[:, NORTH])
    along_m = (offset_m * sigma_m).sum(axis=1) / sigma_h_m
    across_m = (offset_m[:, EAST] * sigma_m[:, NORTH] - offset_m[:, NORTH] * sigma_m[:, EAST]) / sigma_h_m
    return lambda level_m: (np.sqrt(np.maximum(0, level_m**2 - across_m**2)) - along_m) / sigma_h_m


def limiting_term(terms: Terms, hpl_m: float) -> int:
    """The term of eq. (13) with the most risk at this level. One that is at its cap does not move the level."""
    risks = 4 * np.append(1.0, terms.prior) * q_bar(_rectangle_sigmas(terms)(hpl_m))
    risks = np.where(risks < np.append(np.inf, terms.cap), risks, 0.0)
    return int(np.argmax(risks * _RISK_TIE >= risks.max()))


def direct_risk(terms: Terms, simple: bool) -> Risk:
    """Eqs. (12) to (14): Blanch and Walter's Eqs. (3) and (5), with the sign under the root corrected."""
    sigma_m, offset_m, sigmas = terms.sigma_m[:, :UP], terms.offset_m[:, :UP], _rectangle_sigmas(terms)

    def risk(level_m: float) -> float:
        z = sigmas(level_m)
        tail = q_bar(z)
        if simple:
            return _total(terms, 4 * tail[0], 4 * tail[1:])
        far_sides = q_bar((sigma_m * z[:, None] + offset_m - offset_m[0]) / sigma_m[0]).sum(axis=1)
        return _total(terms, 4 * tail[0], (2 * tail + far_sides)[1:])

    return risk


def polygon_risk(terms: Terms) -> Risk:
    """Eq. (15)."""

    def risk(level_m: float) -> float:
        side_m = level_m * math.cos(math.pi / 12)
        tail = q_bar((side_m - terms.offset_m[:, POLYGON_AXES]) / terms.sigma_m[:, POLYGON_AXES]).sum(axis=1)
        return _total(terms, 2 * tail[0], tail[1:] + tail[0])

    return risk


class LevelSolver:
    """Solves the equations of one exclusion option. `capped` tells whether any ran out of iterations."""

    def __init__(
        self, settings: Settings, shares: tuple[float, float], p_not_monitored: float, lost_risk: float
    ) -> None:
        budget = settings.budget
        scale = (1 - p_not_monitored / budget.phmi) / budget.n_es_int  # eq. (8)
        self._axis_budgets = (shares[0] * scale * budget.phmi_hor / 2,) * 2 + (shares[1] * scale * budget.phmi_vert,)
        self.horizontal_budget = 2 * self._axis_budgets[EAST] - lost_risk
        self.vertical_budget = self._axis_budgets[UP] - lost_risk
        self._lost_risk = lost_risk
        self._settings = settings
        self.capped = False

    def axis_level_m(self, terms: Terms, axis: int) -> float:
        return self._least_level_m(terms, axis_risk(terms, axis), self._axis_budgets[axis] - self._lost_risk)

    def hpl_m(self, terms: Terms, method: HplMethod) -> float:
        whole_budget = self.horizontal_budget
        match method:
            case HplMethod.BASELINE:
                return math.hypot(self.axis_level_m(terms, EAST), self.axis_level_m(terms, NORTH))
            case HplMethod.RACELIS:
                half_budget = self._axis_budgets[EAST] - 2 * self._lost_risk
                return self._least_level_m(terms, racelis_risk(terms), half_budget)
            case HplMethod.DIRECT_SIMPLE:
                return self._least_level_m(terms, direct_risk(terms, simple=True), whole_budget)
            case HplMethod.DIRECT:
                return self._least_level_m(terms, direct_risk(terms, simple=False), whole_budget)
            case HplMethod.DIRECT_MIN:
                return min(self.hpl_m(terms, HplMethod.BASELINE), self.hpl_m(terms, HplMethod.DIRECT_SIMPLE))
            case HplMethod.POLYGON:
                polygon_m = self._least_level_m(terms, polygon_risk(terms), whole_budget)
                return min(polygon_m, self.hpl_m(terms, HplMethod.DIRECT))
            case HplMethod.DISC:
                raise ValueError("the disc level is not the root of an equation")

    def _least_level_m(self, terms: Terms, risk: Risk, budget: float) -> float:
        high = math.ceil(2 * STEPS_PER_M * (terms.offset_m + _SURE_SIGMAS * terms.sigma_m).max())
        if not (budget > 0 and risk(high / STEPS_PER_M) <= budget):
            return math.inf
        level_m, capped = least_steps(lambda m: risk(m) <= budget, high, self._settings.max_solver_iterations)
        self.capped |= capped
        return level_m


def least_steps(is_enough: Callable[[float], bool], high: int, iterations: int) -> tuple[float, bool]:
    """Bisection below `high` steps, which must be enough. It returns the upper end, and whether it was cut short."""
    low = 0
    for _ in range(iterations - 1):
        if high - low <= 1:
            break
        middle = (low + high) // 2
        low, high = (low, middle) if is_enough(middle / STEPS_PER_M) else (middle, high)
    return high / STEPS_PER_M, high - low > 1
