"""How the simulated satellites truly move. The monitor's orbit code is not used, so that the two share no mistake."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rtraim.gnss.arrays import Floats

EARTH_RATE_RAD_S = 7.2921151467e-5
_HALF_J2_M2 = 0.5 * 1.08262575e-3 * 6_378_136.0**2
_KEPLER_ITERATIONS = 4  # Newton's method; enough for a micrometre at e = 0.2
_STEP_S = 1 / 16


class Elements(NamedTuple):
    """Mean elements at some epoch, in radians."""

    a_m: float
    e: float
    inclination: float
    node: float  # its longitude on the turning Earth
    node_rate: float  # among the stars
    perigee: float
    anomaly: float
    anomaly_rate: float
    oblateness: float = 0.0  # J₂·(aₑ/a)²/2 where the orbit's short-period terms are wanted; needs e = 0

    def after(self, elapsed_s: float) -> "Elements":
        return self._replace(
            node=math.remainder(self.node + (self.node_rate - EARTH_RATE_RAD_S) * elapsed_s, math.tau),
            anomaly=math.remainder(self.anomaly + self.anomaly_rate * elapsed_s, math.tau),
        )


def circular(gravity_m3_s2: float, a_m: float, inclination: float, node: float, anomaly: float) -> Elements:
    """An ellipse whose node drifts, which Keplerian broadcast elements state exactly."""
    motion = math.sqrt(gravity_m3_s2 / a_m**3)
    node_rate = -3 * _HALF_J2_M2 / a_m**2 * math.cos(inclination) * motion
    return Elements(a_m, 0.0, inclination, node, node_rate, 0.0, anomaly, motion)


def perturbed(orbit: Elements) -> Elements:
    """A circular orbit that obeys J₂ to first order (Brouwer's theory), as a broadcast state vector must."""
    oblateness, cos2 = _HALF_J2_M2 / orbit.a_m**2, math.cos(orbit.inclination) ** 2
    return orbit._replace(
        oblateness=oblateness, anomaly_rate=orbit.anomaly_rate * (1 + 3 * oblateness * (4 * cos2 - 1))
    )


def synchronous(gravity_m3_s2: float, inclination: float, longitude: float, perigee: float, anomaly: float) -> Elements:
    """An orbit whose ground track stays centred on `longitude`."""
    node_rate = circular(gravity_m3_s2, 42_164e3, inclination, 0, 0).node_rate
    motion = EARTH_RATE_RAD_S - node_rate
    a_m = (gravity_m3_s2 / motion**2) ** (1 / 3)
    return Elements(a_m, 0.0, inclination, longitude - perigee - anomaly, node_rate, perigee, anomaly, motion)


class Motion:
    def __init__(self, orbits: Sequence[Elements]) -> None:
        self._elements = np.array(orbits).T

    def states(self, elapsed_s: float) -> tuple[Floats, Floats]:
        """ECEF positions and velocities, [satellite, axis], so long after the elements' epoch."""
        before_m, after_m = self._positions_m(elapsed_s + np.array([[-_STEP_S], [_STEP_S]]))
        return (before_m + after_m) / 2, (after_m - before_m) / (2 * _STEP_S)

    def _positions_m(self, elapsed_s: Floats) -> Floats:
        a_m, e, tilt, node, node_rate, perigee, anomaly, anomaly_rate, oblateness = self._elements
        eccentric = mean = anomaly + anomaly_rate * elapsed_s
        for _ in range(_KEPLER_ITERATIONS):
            eccentric = eccentric + (mean - eccentric + e * np.sin(eccentric)) / (1 - e * np.cos(eccentric))
        latitude = np.arctan2(np.sqrt(1 - e * e) * np.sin(eccentric), np.cos(eccentric) - e) + perigee

        cos_i, sin_i = np.cos(tilt), np.sin(tilt)
        sin_2, cos_2 = oblateness * np.sin(2 * latitude), oblateness * np.cos(2 * latitude)
        radius_m = a_m * (1 - e * np.cos(eccentric) - 1.5 * oblateness * (3 * cos_i**2 - 1) + 0.5 * sin_i**2 * cos_2)
        latitude = latitude - 0.25 * (7 * cos_i**2 - 1) * sin_2
        node = node + (node_rate - EARTH_RATE_RAD_S) * elapsed_s + 1.5 * cos_i * sin_2
        tilt = tilt + 1.5 * cos_i * sin_i * cos_2

        along_m, across_m = radius_m * np.cos(latitude), radius_m * np.sin(latitude)
        flat_m, cos_node, sin_node = across_m * np.cos(tilt), np.cos(node), np.sin(node)
        x_m, y_m = along_m * cos_node - flat_m * sin_node, along_m * sin_node + flat_m * cos_node
        return np.stack([x_m, y_m, across_m * np.sin(tilt)], axis=-1)
