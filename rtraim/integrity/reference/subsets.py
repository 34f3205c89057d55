"""Weighted least squares for many subsets of one sky; eq. (3)."""

import numpy as np
from numpy.typing import NDArray

from rtraim.integrity.records import CLOCK, LOS_ENU, RESIDUAL_M, VAR_ACC_M2, VAR_INT_M2, Fit, Floats

# A subset is observable while its condition, trace(position covariance)·Σ weights, is below this; eq. (4).
OBSERVABILITY_LIMIT = 1e9


def subset_estimators(sky: Floats, removed: NDArray[np.uint64]) -> tuple[Floats, Floats]:
    """S⁽ᵏ⁾ as [subset, axis, satellite], and each subset's condition, which is infinite if it is singular.

    Taking each clock's weighted mean out of G gives the position rows of (GᵀWG)⁻¹GᵀW without clock
    columns, so a clock that loses all its satellites needs no special case.
    """
    weights = _weights(sky, removed)
    design = _without_clocks(-sky[:, LOS_ENU], sky, weights)
    weighted = np.swapaxes(design * weights[:, :, None], 1, 2)
    eigenvalues, eigenvectors = np.linalg.eigh(weighted @ design)

    kept = weights > 0
    clocks_left = (kept @ _clock_columns(sky) > 0).sum(axis=1)
    singular = (kept.sum(axis=1) < 3 + clocks_left) | (eigenvalues[:, 0] <= 1e-100)
    eigenvalues[singular] = 1.0
    covariance = (eigenvectors / eigenvalues[:, None, :]) @ np.swapaxes(eigenvectors, 1, 2)
    condition = (1 / eigenvalues).sum(axis=1) * weights.sum(axis=1)
    return covariance @ weighted, np.where(singular, np.inf, condition)


def describe_fit(sky: Floats, excluded: int, least_squares: Floats, estimator: Floats) -> Fit:
    weights = _weights(sky, np.array([excluded], dtype=np.uint64))
    misfit_m = sky[:, RESIDUAL_M] + sky[:, LOS_ENU] @ (least_squares @ sky[:, RESIDUAL_M])
    chi_square = weights[0] @ _without_clocks(misfit_m[:, None], sky, weights)[0, :, 0] ** 2
    east_m, north_m, up_m = (estimator @ sky[:, RESIDUAL_M]).tolist()
    covariance = ((estimator * sky[:, VAR_ACC_M2]) @ estimator.T).tolist()
    variances_m2 = (covariance[0][0], covariance[1][1], covariance[2][2], covariance[0][1])
    return Fit(east_m, north_m, up_m, *variances_m2, float(chi_square))


def _weights(sky: Floats, removed: NDArray[np.uint64]) -> Floats:
    gone = (removed[:, None] >> np.arange(len(sky), dtype=np.uint64)) & np.uint64(1)
    return np.where(gone, 0.0, 1 / sky[:, VAR_INT_M2])


def _clock_columns(sky: Floats) -> Floats:
    return np.asarray(sky[:, CLOCK, None] == np.unique(sky[:, CLOCK]), dtype=np.float64)


def _without_clocks(values: Floats, sky: Floats, weights: Floats) -> Floats:
    """`values` [satellite, column] less the weighted mean of each clock, for every subset."""
    clocks = _clock_columns(sky)
    on_clock = np.swapaxes(weights[:, :, None] * clocks, 1, 2)
    means = on_clock @ values / np.maximum(on_clock.sum(axis=2, keepdims=True), 1e-300)
    return np.asarray(values - clocks @ means)
