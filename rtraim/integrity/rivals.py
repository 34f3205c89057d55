"""A last check on an exclusion: does a fault that is not an option explain the measurements better?

Two faulty satellites can agree with each other, and make the healthy ones look wrong. The budget
allows for that, since it is rare; but where the data show it, an alert is the better answer.
"""

import numpy as np

from rtraim.integrity.records import RESIDUAL_M, VAR_INT_M2, Evaluation, Fit, Floats, weighted_design

# Removing a healthy satellite lowers χ² by about 1. Asking for 9 puts one satellite ahead of its
# whole constellation whenever both explain the residuals.
_CHI_SQUARE_PER_EXCLUDED = 9.0
_CHI_SQUARE_PER_CONSTELLATION = 20.0  # 2·ln of the odds between the default priors of Galileo and GPS
_SMALLEST_PIVOT = 1e-9


def implausibility(chi_square: float, satellites_excluded: int) -> float:
    return chi_square + _CHI_SQUARE_PER_EXCLUDED * satellites_excluded


def has_rival(sky: Floats, excluded: int, found: Evaluation, only_excluded: Fit | None) -> bool:
    """`only_excluded` is the solution from the excluded satellites alone. A rival must put the position elsewhere."""
    their_chi_square = only_excluded.chi_square if only_excluded else 0.0
    rest_is_worse = their_chi_square + _CHI_SQUARE_PER_CONSTELLATION < found.fit.chi_square
    if only_excluded and rest_is_worse and _any_elsewhere(np.array(only_excluded[:3])[:, None], found):
        return True
    to_beat = implausibility(found.fit.chi_square, excluded.bit_count() - 2)
    if to_beat <= their_chi_square:  # every pair keeps those satellites, so none can do better: the usual case
        return False
    chi_square, steps_m = _without_each_pair(sky, excluded)
    return _any_elsewhere(steps_m[:, chi_square < to_beat], found)


def _without_each_pair(sky: Floats, excluded: int) -> tuple[Floats, Floats]:
    """χ² and the position [axis, pair] from all in view but a pair of the satellites that the option keeps."""
    design, ranges = weighted_design(sky), sky[:, RESIDUAL_M] / np.sqrt(sky[:, VAR_INT_M2])
    estimator = np.linalg.pinv(design)
    to_residual = np.eye(len(sky)) - design @ estimator
    residuals = to_residual @ ranges

    # Least squares with a free bias on satellites a and b, for every pair at once.
    kept = [row for row in range(len(sky)) if not excluded >> row & 1]
    a, b = np.array([(one, other) for one in kept for other in kept if one < other]).T
    aa, ab, bb = to_residual[a, a], to_residual[a, b], to_residual[b, b]
    pivot = np.where(aa * bb - ab * ab > _SMALLEST_PIVOT, aa * bb - ab * ab, np.inf)
    bias_a, bias_b = (bb * residuals[a] - ab * residuals[b]) / pivot, (aa * residuals[b] - ab * residuals[a]) / pivot
    chi_square = residuals @ residuals - bias_a * residuals[a] - bias_b * residuals[b]
    steps_m = (estimator[:3] @ ranges)[:, None] - estimator[:3, a] * bias_a - estimator[:3, b] * bias_b
    return chi_square, steps_m


def _any_elsewhere(steps_m: Floats, found: Evaluation) -> bool:
    """Half the level is left for the rival solution's own error."""
    east_m, north_m, up_m = steps_m - np.array(found.fit[:3])[:, None]
    return bool(((np.hypot(east_m, north_m) > found.hpl_m / 2) | (np.abs(up_m) > found.vpl_m / 2)).any())
