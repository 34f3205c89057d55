"""Weighted least squares for one subset, by projection and singular values."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import orth

from rtraim.integrity.records import LOS_ENU, SATELLITE, STATES, VAR_INT_M2
from tools.audit.gaussian import Floats

_OBSERVABILITY_LIMIT = 1e9  # on trace(position covariance)·Σ weights, as in docs/algorithm.md


def rows_of(rows: Floats, satellites: int) -> NDArray[np.bool_]:
    """Those of the satellites in the mask. A prior's row belongs to none."""
    return np.array([owner >= 0 and bool(satellites >> int(owner) & 1) for owner in rows[:, SATELLITE]])


def estimator(rows: Floats, removed: int) -> Floats | None:
    """The position rows of (GᵀWG)⁻¹GᵀW, or None if the subset does not fix the position."""
    root_weights = ~rows_of(rows, removed) / np.sqrt(rows[:, VAR_INT_M2])
    position, others = -rows[:, LOS_ENU] * root_weights[:, None], orth(rows[:, STATES] * root_weights[:, None], 1e-9)
    left, strengths, right = np.linalg.svd(position - others @ (others.T @ position), full_matrices=False)
    if strengths[-1] < 1e-9 or (strengths**-2.0).sum() * (position**2).sum() >= _OBSERVABILITY_LIMIT:
        return None
    return np.asarray(right.T / strengths @ left.T * root_weights)
