"""Linearises the ranges about a point, into the array that the integrity engine works on."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import radians, sin, sqrt

import numpy as np

from rtraim.gnss.atmosphere import obliquity, zenith_delay_m
from rtraim.gnss.constellations import SPEED_OF_LIGHT_M_S, Pair
from rtraim.gnss.frames import LocalFrame
from rtraim.gnss.observations import Unused
from rtraim.gnss.orbits import EARTH_RATE_RAD_S
from rtraim.integrity.records import CLOCK, SKY_COLUMNS, Floats, Priors, with_clock_states
from rtraim.ranging.error_model import ErrorModel
from rtraim.ranging.ranging import Ranging
from rtraim.ranging.selection import least_helpful
from rtraim.ranging.trust import TrustTable

_SAGNAC_PER_M = EARTH_RATE_RAD_S / SPEED_OF_LIGHT_M_S


@dataclass(frozen=True, slots=True)
class Sky:
    frame: LocalFrame
    rows: Floats  # see rtraim.integrity.records
    rangings: list[Ranging]  # one for each row
    priors: Priors
    unused: dict[str, Unused]


@dataclass(frozen=True)
class SkyBuilder:
    error_model: ErrorModel
    trust: TrustTable
    mask_deg: float
    max_satellites: int

    def build(self, rangings: Sequence[Ranging], frame: LocalFrame) -> Sky:
        (x0, y0, z0), (east, north, up) = frame.origin_ecef_m, frame.axes
        zenith_m, lowest = zenith_delay_m(frame.origin), sin(radians(self.mask_deg))
        values: list[float] = []
        kept, priors, unused = [], [], {}
        clocks: dict[Pair, int] = {}  # two pairs have different delays in the receiver
        for ranging in rangings:
            satellite, pair, x, y, z, range_m, code_variance_m2, age_s, broadcast = ranging
            dx, dy, dz = x - x0, y - y0, z - z0
            distance_m = sqrt(dx * dx + dy * dy + dz * dz)
            sin_elevation = min(1.0, (up[0] * dx + up[1] * dy + up[2] * dz) / distance_m)
            if sin_elevation < lowest:
                unused[satellite] = Unused.BELOW_MASK
                continue
            predicted_m = distance_m + _SAGNAC_PER_M * (x * y0 - y * x0) + zenith_m * obliquity(sin_elevation)
            local_m2 = self.error_model.variance_m2(pair, sin_elevation, code_variance_m2, age_s)
            ura_m2, ure_m2, b_nom_m, b_cont_m, prior = self.trust.of(satellite, broadcast.min_ura_m, broadcast.bias_m)
            values += (
                (east[0] * dx + east[1] * dy) / distance_m,
                (north[0] * dx + north[1] * dy + north[2] * dz) / distance_m,
                sin_elevation,
                ura_m2 + local_m2,
                ure_m2 + local_m2,
                b_nom_m,
                b_cont_m,
                range_m - predicted_m,
                clocks.setdefault(pair, len(clocks)),
            )
            kept.append(ranging)
            priors.append(prior)
        rows = np.array(values, dtype=np.float64).reshape(-1, SKY_COLUMNS)
        sky = _without_loners(Sky(frame, rows, kept, tuple(priors), unused))
        if len(sky.rows) > self.max_satellites:
            shed = least_helpful(with_clock_states(sky.rows), len(sky.rows) - self.max_satellites)
            sky = _without_loners(_without(sky, shed, Unused.SATELLITE_CAP))
        return sky


def _without_loners(sky: Sky) -> Sky:
    """A clock absorbs all of its only satellite, which would add fault modes and no information."""
    clocks = sky.rows[:, CLOCK].tolist()
    loners = [clocks.index(clock) for clock in set(clocks) if clocks.count(clock) == 1]
    return _without(sky, loners, Unused.ALONE_ON_CLOCK) if loners else sky


def _without(sky: Sky, rows: list[int], why: Unused) -> Sky:
    kept = [row for row in range(len(sky.rows)) if row not in rows]
    unused = sky.unused | {sky.rangings[row].satellite: why for row in rows}
    return Sky(sky.frame, sky.rows[kept], [sky.rangings[r] for r in kept], tuple(sky.priors[r] for r in kept), unused)
