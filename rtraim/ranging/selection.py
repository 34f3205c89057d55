"""Which satellites to drop when there are more than the cap allows."""

import numpy as np

from rtraim.gnss.arrays import Floats
from rtraim.integrity.records import PRIOR_ROW, SATELLITE, weighted_design


def least_helpful(rows: Floats, count: int) -> list[int]:
    """Satellites to drop: again and again, the one whose rows add least to the position variance as they go.

    It looks at geometry and weights alone. Choosing by residuals would break the risk bound.
    """
    design, owners = weighted_design(rows), rows[:, SATELLITE].astype(np.intp)
    dropped: list[int] = []
    for _ in range(count):
        estimator = np.linalg.pinv(design)
        leverage = (design * estimator.T).sum(axis=1)
        added_m2 = (estimator[:3] ** 2).sum(axis=0) / np.maximum(1 - leverage, 1e-9)
        is_range = owners != PRIOR_ROW
        by_satellite_m2 = np.bincount(owners[is_range], added_m2[is_range], minlength=max(dropped, default=0) + 1)
        by_satellite_m2[dropped] = np.inf
        dropped.append(int(np.argmin(by_satellite_m2)))
        design, owners = design[owners != dropped[-1]], owners[owners != dropped[-1]]
    return dropped
