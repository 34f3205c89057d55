"""What solving an epoch gives."""

from collections.abc import Mapping
from typing import NamedTuple

from rtraim.gnss.frames import Geodetic, Vector
from rtraim.gnss.observations import Unused
from rtraim.integrity.records import Decision, Sky
from rtraim.monitor.report import Reason
from rtraim.ranging.sky import View


class Motion(NamedTuple):
    """From the range rates. No level covers it."""

    velocity_enu_m_s: Vector
    drift_m_s: float  # of the receiver's clock


class Solution(NamedTuple):
    view: View
    sky: Sky
    decision: Decision
    widened: Decision | None  # the same decision with a wider ionosphere, while that is disturbed
    position_ecef_m: Vector
    position: Geodetic
    used: tuple[str, ...]
    excluded: tuple[str, ...]
    motion: Motion | None

    @property
    def consistent(self) -> bool:
        return self.decision.consistent and (self.widened is None or self.widened.consistent)

    def levels_m(self, offset_enu_m: Vector | None = None) -> tuple[float, float]:
        """The HPL and the VPL of our position, or of one at this offset from it."""
        decision, widened = self.decision, self.widened
        hpl_m, vpl_m = decision.levels_at(*offset_enu_m) if offset_enu_m else (decision.hpl_m, decision.vpl_m)
        if widened is None:
            return hpl_m, vpl_m
        parts = zip(offset_enu_m or (0.0, 0.0, 0.0), decision.fit[:3], widened.fit[:3], strict=True)
        wide_hpl_m, wide_vpl_m = widened.levels_at(*(offset + ours - other for offset, ours, other in parts))
        return max(hpl_m, wide_hpl_m), max(vpl_m, wide_vpl_m)


class Failure(NamedTuple):
    """An epoch without a position."""

    reasons: tuple[Reason, ...]
    unused: Mapping[str, Unused]  # of the satellites that have a reason of their own
    others: Unused = Unused.NO_SOLUTION
