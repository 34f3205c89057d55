"""Broadcast orbits and clocks (IS-GPS-200, Tables 20-IV and 30-II; most other systems use the same model)."""

from dataclasses import dataclass
from math import atan2, cos, sin, sqrt
from typing import Protocol

from rtraim.gnss.constellations import CONSTELLATIONS, SPEED_OF_LIGHT_M_S
from rtraim.gnss.time import WEEK_S

EARTH_RATE_RAD_S = 7.2921151467e-5
SEMICIRCLE_RAD = 3.1415926535898
GRAVITY_M3_S2 = {letter: row.gravity_m3_s2 for letter, row in CONSTELLATIONS.items()}
_MAX_KEPLER_ITERATIONS = 10


class Trajectory(Protocol):
    """Any broadcast orbit and clock. Times are GPS time, in seconds since its epoch."""

    @property
    def satellite(self) -> str: ...

    @property
    def toe_s(self) -> float: ...

    def clock_polynomial_s(self, time_s: float) -> float: ...

    def state(self, time_s: float) -> tuple[float, float, float, float]:
        """ECEF x, y and z in metres, and the relativistic clock term in seconds."""


@dataclass(frozen=True, slots=True)
class Orbit:
    """Broadcast elements under their usual names, in metres, seconds and radians."""

    # Constants of the system, and no fields.
    earth_rate_rad_s = EARTH_RATE_RAD_S
    behind_gps_s = 0.0  # the system's week, to whose start omega0 refers, begins this much later

    satellite: str
    toe_s: float  # since the GPS epoch, like toc_s
    toc_s: float
    sqrt_a: float
    e: float
    i0: float
    omega0: float
    omega: float
    m0: float
    omega_dot: float
    delta_n: float = 0.0
    idot: float = 0.0
    cuc: float = 0.0
    cus: float = 0.0
    crc: float = 0.0
    crs: float = 0.0
    cic: float = 0.0
    cis: float = 0.0
    af0: float = 0.0
    af1: float = 0.0
    af2: float = 0.0
    a_dot: float = 0.0  # in the newer messages only
    delta_n_dot: float = 0.0  # in the newer messages only

    def clock_polynomial_s(self, time_s: float) -> float:
        since_toc_s = time_s - self.toc_s
        return self.af0 + (self.af1 + self.af2 * since_toc_s) * since_toc_s

    def state(self, time_s: float) -> tuple[float, float, float, float]:
        """ECEF x, y and z in metres, and the relativistic clock term in seconds."""
        gravity, e = GRAVITY_M3_S2[self.satellite[0]], self.e
        since_toe_s = time_s - self.toe_s
        a_m = self.sqrt_a * self.sqrt_a
        motion = sqrt(gravity / a_m) / a_m + self.delta_n + 0.5 * self.delta_n_dot * since_toe_s
        mean = self.m0 + motion * since_toe_s
        eccentric = mean + e * sin(mean)
        for _ in range(_MAX_KEPLER_ITERATIONS):
            step = (mean - eccentric + e * sin(eccentric)) / (1 - e * cos(eccentric))
            eccentric += step
            if -1e-6 < step < 1e-6:  # Newton's method: what is left is of the order of e·step²
                break
        sin_e, cos_e = sin(eccentric), cos(eccentric)

        latitude = atan2(sqrt(1 - e * e) * sin_e, cos_e - e) + self.omega
        sin_2, cos_2 = sin(2 * latitude), cos(2 * latitude)
        latitude += self.cus * sin_2 + self.cuc * cos_2
        radius_m = (a_m + self.a_dot * since_toe_s) * (1 - e * cos_e) + self.crs * sin_2 + self.crc * cos_2
        inclination = self.i0 + self.idot * since_toe_s + self.cis * sin_2 + self.cic * cos_2
        since_week_s = since_toe_s + (self.toe_s - self.behind_gps_s) % WEEK_S
        node = self.omega0 + self.omega_dot * since_toe_s - self.earth_rate_rad_s * since_week_s

        along_m, across_m = radius_m * cos(latitude), radius_m * sin(latitude)
        sin_node, cos_node, flat_m = sin(node), cos(node), across_m * cos(inclination)
        return (
            along_m * cos_node - flat_m * sin_node,
            along_m * sin_node + flat_m * cos_node,
            across_m * sin(inclination),
            -2 * sqrt(gravity * a_m) * e * sin_e / (SPEED_OF_LIGHT_M_S * SPEED_OF_LIGHT_M_S),
        )
