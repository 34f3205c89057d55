"""The chance that a Gaussian error passes a level while a correlated Gaussian test stays quiet."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

Floats = NDArray[np.float64]

_ANGLES = np.linspace(0, 2 * np.pi, 72, endpoint=False)
_RAYS = np.stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_MINOR_NODES = np.linspace(-5, 5, 21)
_TINY = 1e-9


def beyond(level_m: float, means_m: Floats, covariance_m2: Floats) -> Floats:
    """P(|error| > level) in one or two dimensions, for each of `means_m` [..., axis]."""
    if len(covariance_m2) == 1:
        sigma_m = np.sqrt(covariance_m2[0, 0])
        return np.asarray(ndtr((means_m[..., 0] - level_m) / sigma_m) + ndtr((-means_m[..., 0] - level_m) / sigma_m))
    # Whitened, the distance along a ray from the mean has the tail exp(−r²/2). Find where each ray is in the disk.
    rays_m = np.linalg.cholesky(covariance_m2) @ _RAYS
    a, b, c = (rays_m**2).sum(axis=0), means_m @ rays_m, (means_m**2).sum(axis=-1, keepdims=True) - level_m**2
    root = np.sqrt(np.maximum(0, b * b - a * c))
    enters, leaves = np.maximum(0, (-b - root) / a), np.maximum(0, (-b + root) / a)
    return np.asarray((np.exp(-(leaves**2) / 2) - np.expm1(-(enters**2) / 2)).mean(axis=-1))


class ErrorAndTest:
    """Two linear functions of the same unit white noise, each given as [axis, satellite]."""

    def __init__(self, error: Floats, test: Floats, thresholds_m: Floats) -> None:
        axes, sigmas_m, noise = np.linalg.svd(test, full_matrices=False)
        self._test = axes * np.maximum(sigmas_m, _TINY)  # test = self._test @ z, largest component first
        self._thresholds_m = thresholds_m
        self._error = error @ noise.T
        self._left_m2 = error @ error.T - self._error @ self._error.T + _TINY * np.eye(len(error))
        self._is_flat = len(sigmas_m) == 1 or sigmas_m[1] < 1e-6 * sigmas_m[0]
        if self._is_flat and len(sigmas_m) == 2:  # the second component is then no part of the test
            self._left_m2 += np.outer(self._error[:, 1], self._error[:, 1])

    def unseen_beyond(self, level_m: float, error_means_m: Floats, test_means_m: Floats) -> Floats:
        """For each row of the means: a sum over the test's minor component, a quadrature over its major one."""
        minor = np.zeros(1) if self._is_flat else _MINOR_NODES
        minor_weights = np.exp(-(minor**2) / 2) / np.exp(-(minor**2) / 2).sum()
        test_m = test_means_m[:, None] + minor[:, None] * self._test[:, -1]
        slope_m = np.where(np.abs(self._test[:, 0]) < 1e-15, 1e-15, self._test[:, 0])
        edges = np.stack([(-self._thresholds_m - test_m) / slope_m, (self._thresholds_m - test_m) / slope_m])
        low, high = edges.min(axis=0).max(axis=-1), edges.max(axis=0).min(axis=-1)
        side = np.where(low + high > 0, -1.0, 1.0)  # work in the lower tail, where the numbers are exact
        start, end = ndtr(np.minimum(side * low, side * high)), ndtr(np.maximum(side * low, side * high))
        quiet = np.where(low < high, end - start, 0.0)

        independent = np.abs(self._error[:, : 1 if self._is_flat else 2]).max() < 1e-7  # as for least squares
        if independent:
            return np.asarray(beyond(level_m, error_means_m, self._left_m2) * (quiet @ minor_weights))
        quantiles = start[..., None] + (end - start)[..., None] * (_NODES + 1) / 2
        major = side[..., None] * ndtri(np.clip(quantiles, 1e-300, 1 - 1e-16))
        means_m = error_means_m[:, None, None] + major[..., None] * self._error[:, 0]
        means_m += minor[:, None, None] * self._error[:, -1]
        return np.asarray((quiet * (beyond(level_m, means_m, self._left_m2) @ _WEIGHTS / 2)) @ minor_weights)
