"""The disc method: radii from geometry, levels from the measured separations; eqs. (17) to (23)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rtraim.integrity.records import B_CONT_M, B_NOM_M, STEPS_PER_M, VAR_ACC_M2, VAR_INT_M2, Floats
from rtraim.integrity.reference.levels import least_steps
from rtraim.integrity.reference.terms import DIRECTIONS_ENU, POLYGON_AXES, UP

_SMALLEST_SEPARATION_M = 1e-6
_USUAL_SEPARATION = 1.5  # sigmas: discs are sized to end level with each other at this separation
_UNLIKELY_SHARE = 0.02  # of the budget: no disc need be larger than what spends this
_RADII_TRIED = 64


class Spread(NamedTuple):
    """The error of some estimators, in the plane or on the vertical."""

    sigma_m: Floats  # along the major axis
    roundness: Floats  # the minor variance over the major
    bias_m: Floats

    def tail(self, beyond_bias_m: Floats) -> Floats:
        """Ψ of eq. (18): at least the probability that the noise is longer than this."""
        z_squared = np.minimum(beyond_bias_m / self.sigma_m, 1e3) ** 2
        v = np.maximum(z_squared * np.maximum(1 - self.roundness, 1e-12), 1e-100)
        bound = np.exp(-z_squared / 2) * np.minimum(1, np.sqrt(2 / (np.pi * v)) * (1 + self.roundness / v))
        return np.where(beyond_bias_m > 0, bound, 1.0)


def spread(estimators: Floats, variances_m2: Floats, biases_m: Floats, horizontal: bool) -> Spread:
    """Of `estimators` [term, axis, row]; eq. (17)."""
    if not horizontal:
        up = estimators[:, UP]
        sigma_m = np.maximum(np.sqrt(up**2 @ variances_m2), _SMALLEST_SEPARATION_M)
        return Spread(sigma_m, np.zeros(len(up)), np.abs(up) @ biases_m)
    east, north = estimators[:, 0], estimators[:, 1]
    east_m2, north_m2, both_m2 = east**2 @ variances_m2, north**2 @ variances_m2, (east * north) @ variances_m2
    mean_m2, swing_m2 = (east_m2 + north_m2) / 2, np.hypot((east_m2 - north_m2) / 2, both_m2)
    major_m2 = np.maximum(mean_m2 + swing_m2, _SMALLEST_SEPARATION_M**2)
    bias_m = np.zeros(len(east))
    if biases_m.any():
        bias_m = (np.abs(DIRECTIONS_ENU[POLYGON_AXES] @ estimators) @ biases_m).max(axis=1) / math.cos(math.pi / 12)
    return Spread(np.sqrt(major_m2), np.maximum(mean_m2 - swing_m2, 0) / major_m2, bias_m)


@dataclass(frozen=True)
class Discs:
    """Of the plane or of the vertical. Term 0 is fault-free."""

    radius_m: Floats  # −∞ for a mode that is paid for in full; all +∞ if there is no level
    separation: Spread
    capped: bool

    @property
    def largest(self) -> int:
        return int(np.argmax(self.radius_m))

    def _beyond(self, room_m: Floats) -> Floats:
        """Φ: at least the probability that each healthy separation is longer than its room."""
        return np.where(self.radius_m > -np.inf, self.separation.tail(room_m - self.separation.bias_m), 0.0)

    def chance_above(self, level_m: float, reach: float = 0.0) -> float:
        """F of eqs. (22) and (23), for a position that may move `reach` of the way to the largest disc."""
        largest = self.largest
        room_m = level_m - self.radius_m[largest]
        if not room_m > 0:
            return 1.0
        if reach == 0:
            return float(self._beyond(level_m - self.radius_m).sum())
        others_within_m = level_m * np.arange(1, _RADII_TRIED + 1) / _RADII_TRIED
        rooms_m = others_within_m[:, None] - self.radius_m
        rooms_m[:, largest] = np.minimum(level_m - others_within_m + room_m, room_m / max(1 - reach, 1e-12))
        return float(self._beyond(rooms_m).sum(axis=1).min())

    def predicted_m(self, allowed: float) -> float:
        """The least level that least squares passes with no more than this probability."""
        if self.radius_m[0] == np.inf:
            return math.inf
        sigmas = math.sqrt(2 * math.log(len(self.radius_m) / allowed))
        sure_m = (self.radius_m + self.separation.bias_m + sigmas * self.separation.sigma_m).max()
        high = math.ceil(sure_m * STEPS_PER_M) + 1
        return least_steps(lambda level_m: self.chance_above(level_m) <= allowed, high, 64)[0]


def size_discs(
    rows: Floats, estimators: Floats, prior: Floats, cap: Floats, budget: float, horizontal: bool, iterations: int
) -> Discs:
    """Eqs. (19) and (20). Nothing that was measured enters."""
    own = spread(estimators, rows[:, VAR_INT_M2], rows[:, B_NOM_M], horizontal)
    separation = spread(estimators - estimators[0], rows[:, VAR_ACC_M2], rows[:, B_CONT_M], horizontal)
    if not budget > 0:
        return Discs(np.full(len(prior), np.inf), separation, capped=False)
    enough_m = own.sigma_m * np.sqrt(2 * np.log(np.maximum(1, prior * len(prior) / (_UNLIKELY_SHARE * budget))))
    offset_m = own.bias_m + _USUAL_SEPARATION * separation.sigma_m

    def noise_m(level_m: float) -> Floats:
        return np.asarray(np.minimum(enough_m, level_m - offset_m))

    def fits(level_m: float) -> bool:
        return bool(np.minimum(cap, prior * own.tail(noise_m(level_m))).sum() <= budget)

    level_m, capped = least_steps(fits, math.ceil((enough_m + offset_m).max() * STEPS_PER_M), iterations)
    has_disc: NDArray[np.bool_] = prior * own.tail(noise_m(level_m)) < cap
    return Discs(np.where(has_disc, own.bias_m + noise_m(level_m), -np.inf), separation, capped)
