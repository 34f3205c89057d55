"""The true risk of the disc method: the chance that the truth is outside the disc of every mode that holds."""

import math

import numpy as np

from rtraim.integrity.engine import Engine
from rtraim.integrity.records import CENTRE_ENU_M, RADIUS_H_M, RADIUS_V_M, Sky
from tools.audit.gaussian import Floats
from tools.audit.option import HORIZONTAL, VERTICAL, Books

_ROUNDING_M = 1e-5


class DiscAudit(Books):
    def __init__(self, engine: Engine, sky: Sky, excluded: int = 0) -> None:
        super().__init__(engine, sky, excluded)
        if math.isfinite(self.claim.hpl_m + self.claim.vpl_m):
            for size in (0.1, 1, 30):
                self._check_that_the_levels_reach_these_discs(size * self._probe_m())

    def radii_m(self, axes: list[int]) -> Floats:
        assert self.claim.discs is not None
        return self.claim.discs[:, RADIUS_V_M if axes == VERTICAL else RADIUS_H_M].copy()

    def risk_over_budget(self, axes: list[int], radii_m: Floats) -> float:
        """A mode without a disc is sure to mislead."""
        terms = zip(radii_m.tolist(), self._subsets, strict=True)
        return self._over_budget(axes, [self._nominal_beyond(r_m, s[axes]) if r_m > 0 else 1.0 for r_m, s in terms])

    def ratios(self) -> tuple[float, float]:
        horizontal, vertical = (self.risk_over_budget(axes, self.radii_m(axes)) for axes in (HORIZONTAL, VERTICAL))
        return horizontal, vertical

    def _check_that_the_levels_reach_these_discs(self, residuals_m: Floats) -> None:
        found = self._ask_engine(residuals_m)
        assert found.discs is not None
        centres_m = np.array(self._subsets) @ residuals_m - found.fit[:3]
        if not np.allclose(found.discs[:, CENTRE_ENU_M], centres_m, atol=_ROUNDING_M):
            raise AssertionError("the engine's discs are not about the subsets' solutions")
        for axes, column, level_m in ((HORIZONTAL, RADIUS_H_M, found.hpl_m), (VERTICAL, RADIUS_V_M, found.vpl_m)):
            if found.shares != self.claim.shares or not np.array_equal(found.discs[:, column], self.radii_m(axes)):
                raise AssertionError("the radii depend on the measurements")
            if level_m * (1 + _ROUNDING_M) < (np.linalg.norm(centres_m[:, axes], axis=1) + self.radii_m(axes)).max():
                raise AssertionError("a level falls short of a disc")
