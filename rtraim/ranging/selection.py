"""Which satellites to drop when there are more than the cap allows."""

import numpy as np

from rtraim.integrity.records import Floats, weighted_design


def least_helpful(sky: Floats, count: int) -> list[int]:
    """Rows to drop: again and again, the one whose loss adds least to the position variance.

    It looks at geometry and weights alone. Choosing by residuals would break the risk bound.
    """
    design = weighted_design(sky)
    kept, dropped = list(range(len(sky))), []
    for _ in range(count):
        estimator = np.linalg.pinv(design[kept])
        leverage = (design[kept] * estimator.T).sum(axis=1)
        added_m2 = (estimator[:3] ** 2).sum(axis=0) / np.maximum(1 - leverage, 1e-9)
        dropped.append(kept.pop(int(np.argmin(added_m2))))
    return dropped
