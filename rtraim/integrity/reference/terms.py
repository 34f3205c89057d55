"""From subset estimators to thresholds and to the terms of the level equations; eqs. (5) to (7)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from rtraim.integrity.records import B_CONT_M, B_NOM_M, VAR_ACC_M2, VAR_INT_M2, Floats, Modes
from rtraim.integrity.settings import HplMethod, Settings

# A mode that cannot move the solution has a threshold of zero, which rounding would trip.
THRESHOLD_FLOOR_M = 1e-4
DISC_TESTS_SHARE = 0.1  # of P_FA. The rest is for a disc level that passes the limit by chance

EAST, NORTH, UP = range(3)
POLYGON_AXES = slice(3, 9)
_ANGLES = np.pi / 6 * np.arange(6)
DIRECTIONS_ENU = np.vstack([np.eye(3), np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES), np.zeros(6)])])


@dataclass(frozen=True)
class Terms:
    """Row 0 is the fault-free term. Columns are east, north, up, then the polygon's six axes."""

    sigma_m: Floats
    offset_m: Floats  # threshold plus nominal bias
    prior: Floats  # for rows 1 and on
    cap: Floats  # the most that a mode can cost, p·κ
    emt_m: float
    test_ratio: float


def mode_caps(modes: Modes, settings: Settings) -> Floats:
    """p·κ; eq. (10). With the exposure refinement a mode costs at most its chance of occurring at all."""
    samples = settings.budget.n_es_int if settings.exposure_bound else 1
    return np.asarray(np.minimum(modes["prior"], modes["prior_exposure"] / samples))


def build_terms(
    rows: Floats, residuals_m: Floats, estimator: Floats, subsets: Floats, modes: Modes, settings: Settings
) -> Terms:
    budget = settings.budget
    tests = max(1, len(modes)) * budget.n_es_cont / (DISC_TESTS_SHARE if settings.hpl is HplMethod.DISC else 1)
    k_fa = -ndtri(np.array([budget.pfa_hor / 4, budget.pfa_hor / 4, budget.pfa_vert / 2]) / tests)
    separation = subsets - estimator
    threshold_m = k_fa * np.sqrt(separation**2 @ rows[:, VAR_ACC_M2]) + np.abs(separation) @ rows[:, B_CONT_M]
    threshold_m = np.maximum(threshold_m, THRESHOLD_FLOOR_M)

    along = DIRECTIONS_ENU @ np.concatenate([estimator[None], subsets])
    offset_m = np.abs(along) @ rows[:, B_NOM_M]
    offset_m[1:] += threshold_m @ np.abs(DIRECTIONS_ENU).T
    return Terms(
        sigma_m=np.sqrt(along**2 @ rows[:, VAR_INT_M2]),
        offset_m=offset_m,
        prior=modes["prior"],
        cap=mode_caps(modes, settings),
        emt_m=float(threshold_m[modes["prior"] >= budget.p_emt, UP].max(initial=0.0)),
        test_ratio=float((np.abs(separation @ residuals_m) / threshold_m).max(initial=0.0)),
    )
