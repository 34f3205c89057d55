"""Linearises the ranges about a point, into the sky that the integrity engine works on."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rtraim.gnss.arrays import Floats
from rtraim.gnss.atmosphere import LOWEST_ELEVATION_DEG, obliquity, zenith_delay_m
from rtraim.gnss.constellations import SPEED_OF_LIGHT_M_S
from rtraim.gnss.frames import LocalFrame, Vector
from rtraim.gnss.ionosphere import Klobuchar, slants
from rtraim.gnss.observations import Unused
from rtraim.gnss.orbits import EARTH_RATE_RAD_S
from rtraim.integrity.records import Sky
from rtraim.ranging.error_model import ErrorModel
from rtraim.ranging.roster import Ranges, Roster
from rtraim.ranging.rows import Aim
from rtraim.ranging.seating import Seating
from rtraim.ranging.selection import least_helpful
from rtraim.ranging.trust import TrustTable

_SAGNAC_PER_M = EARTH_RATE_RAD_S / SPEED_OF_LIGHT_M_S
_MAX_CACHED_SEATINGS = 32
# The ionosphere's model and sigmas are kept for this long and this far, in which they move by centimetres.
_AIM_S, _AIM_M = 5.0, 2000.0


class View(NamedTuple):
    """An epoch's ranges as seen from one point. Arrays have the roster's columns, seated or not."""

    frame: LocalFrame
    ranges: Ranges
    time_s: float
    seating: Seating
    los_enu: Floats
    residual_m: Floats  # measured less predicted and less `anchor_m`, with the ionosphere still in it
    anchor_m: float  # most of the receiver's clock, which would cost the solver its precision
    klobuchar: Klobuchar | None


class _Aimed(NamedTuple):
    aim: Aim
    seating: Seating
    time_s: float
    origin_ecef_m: Vector


class SkyBuilder:
    def __init__(self, model: ErrorModel, trust: TrustTable, mask_deg: float, max_satellites: int) -> None:
        self._model, self._trust, self._max_satellites = model, trust, max_satellites
        self._lowest = math.sin(math.radians(max(mask_deg, LOWEST_ELEVATION_DEG)))
        self._seating = lru_cache(_MAX_CACHED_SEATINGS)(self._seat)
        self._aimed: dict[float, _Aimed] = {}  # by widening

    def forget_trust(self) -> None:
        self._seating.cache_clear()

    def view(self, ranges: Ranges, frame: LocalFrame, time_s: float, klobuchar: Klobuchar | None) -> View:
        x_m, y_m, _ = frame.origin_ecef_m
        turned = np.array((*frame.axes, (_SAGNAC_PER_M * y_m, -_SAGNAC_PER_M * x_m, 0.0)))
        seen_m = turned.dot((ranges.position_m - frame.origin_ecef_m).T)  # east, north, up, and the Earth's turn
        distance_m = np.hypot(np.hypot(seen_m[0], seen_m[1]), seen_m[2])
        los_enu = seen_m[:3] / distance_m
        predicted_m = distance_m + seen_m[3] + zenith_delay_m(frame.origin, time_s) * obliquity(los_enu[2])
        residual_m = ranges.range_m - predicted_m
        above = (los_enu[2] >= self._lowest).tobytes()
        seating = self._seating(ranges.roster, above, ())
        anchor_m = residual_m.item(seating.columns[0]) if seating.columns else 0.0
        view = View(frame, ranges, time_s, seating, los_enu.T, residual_m - anchor_m, anchor_m, klobuchar)
        if (excess := len(seating.columns) - self._max_satellites) > 0:
            shed = sorted(seating.columns[seat] for seat in least_helpful(self.sky(view).rows, excess))
            view = view._replace(seating=self._seating(ranges.roster, above, tuple(shed)))
        return view

    def sky(self, view: View, widening: float = 1.0) -> Sky:
        """For a view with satellites. `widening` multiplies the sigmas of the ionosphere."""
        seating, ranges = view.seating, view.ranges
        if seating.is_uncombined:
            aim = self._aim_at_bands(view, widening)
        else:
            aim = seating.design.aim(np.maximum(view.los_enu[:, 2], self._lowest))
        rows = seating.design.rows(
            aim, view.los_enu, view.residual_m, ranges.code_variance_m2, ranges.age_s, ranges.lag_s
        )
        return Sky(rows, seating.ids, seating.priors, seating.groups)

    def _aim_at_bands(self, view: View, widening: float) -> Aim:
        frame, seating, time_s, last = view.frame, view.seating, view.time_s, self._aimed.get(widening)
        is_recent = last and last.seating is seating and 0 <= time_s - last.time_s < _AIM_S
        if last and is_recent and math.dist(frame.origin_ecef_m, last.origin_ecef_m) < _AIM_M:
            return last.aim
        los_enu = np.maximum(view.los_enu, (-1.0, -1.0, self._lowest))
        found = slants(view.klobuchar, frame.origin, los_enu, time_s)
        aim = seating.design.aim(
            los_enu[:, 2], found if widening == 1 else found._replace(tau_m=widening * found.tau_m)
        )
        self._aimed[widening] = _Aimed(aim, seating, time_s, frame.origin_ecef_m)
        return aim

    def _seat(self, roster: Roster, above: bytes, shed: tuple[int, ...]) -> Seating:
        low = {column: Unused.BELOW_MASK for column, is_above in enumerate(above) if not is_above}
        return Seating(roster, low | dict.fromkeys(shed, Unused.SATELLITE_CAP), self._trust, self._model)
