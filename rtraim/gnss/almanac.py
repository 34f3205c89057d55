"""Whole constellations at many instants, and the nominal 24 + 24 satellites."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import fields, replace

import numpy as np
from numpy.typing import NDArray

from rtraim.gnss.orbits import EARTH_RATE_RAD_S, GRAVITY_M3_S2, Orbit, Trajectory
from rtraim.gnss.time import WEEK_S

NOMINAL_EPOCH_S = 1930.0 * WEEK_S
_KEPLER_ITERATIONS = 4  # Newton's method; enough for a micrometre at e = 0.2

# The reference constellations of EUROCAE ED-259: mean anomalies in degrees, plane by plane.
_GPS_ANOMALIES_DEG = (
    (239.54, 133.20, 343.09, 13.22),
    (52.37, 144.75, 281.39, 175.79),
    (83.29, 343.21, 311.08, 212.97),
    (106.64, 236.86, 6.57, 138.77),
    (168.46, 274.01, 37.48, 305.10),
    (210.30, 316.64, 76.62, 106.76),
)
_GALILEO_ANOMALIES_DEG = tuple(tuple(142.66 + 15 * plane + 45 * slot for slot in range(8)) for plane in range(3))
# E14 and E18 are real satellites in wrong orbits, which the monitor never uses.
_GALILEO_NUMBERS = [number for number in range(1, 27) if number not in (14, 18)]

Floats = NDArray[np.float64]


def nominal_orbits(letter: str) -> list[Orbit]:
    """Empty for a constellation that the standard does not describe."""
    if letter == "G":
        return _circular("G", range(1, 25), _GPS_ANOMALIES_DEG, 188.085, 5153.620087, 55, -8.1206679437e-9)
    if letter == "E":
        return _circular("E", _GALILEO_NUMBERS, _GALILEO_ANOMALIES_DEG, 215.734, 5440.569915, 56, -5.5841809418e-9)
    return []


def _circular(
    letter: str,
    numbers: Sequence[int],
    planes_deg: Sequence[Sequence[float]],
    first_node_deg: float,
    sqrt_a: float,
    inclination_deg: float,
    omega_dot: float,
) -> list[Orbit]:
    slots = [
        (first_node_deg + 360 * index / len(planes_deg), anomaly_deg)
        for index, plane in enumerate(planes_deg)
        for anomaly_deg in plane
    ]
    return [
        Orbit(
            f"{letter}{number:02d}",
            toe_s=NOMINAL_EPOCH_S,
            toc_s=NOMINAL_EPOCH_S,
            sqrt_a=sqrt_a,
            e=0.0,
            i0=math.radians(inclination_deg),
            omega0=math.radians(node_deg),
            omega=0.0,
            m0=math.radians(anomaly_deg),
            omega_dot=omega_dot,
        )
        for number, (node_deg, anomaly_deg) in zip(numbers, slots, strict=True)
    ]


def kepler_orbit(trajectory: Trajectory) -> Orbit:
    """Elements in GPS's form for any trajectory. Their drift is that seen over one revolution from toe."""
    if isinstance(trajectory, Orbit) and type(trajectory).state is Orbit.state:
        week_start_rad = trajectory.earth_rate_rad_s * ((trajectory.toe_s - trajectory.behind_gps_s) % WEEK_S)
        omega0 = trajectory.omega0 - week_start_rad + EARTH_RATE_RAD_S * (trajectory.toe_s % WEEK_S)
        plain = Orbit(**{field.name: getattr(trajectory, field.name) for field in fields(Orbit)})
        return replace(plain, omega0=omega0)
    first = _osculating(trajectory, 0.0)
    period_s = math.tau * first.sqrt_a**3 / math.sqrt(GRAVITY_M3_S2[first.satellite[0]])
    later = _osculating(trajectory, period_s)
    node_rad = math.remainder(later.omega0 - first.omega0, math.tau)
    along_rad = math.remainder(later.omega + later.m0 - first.omega - first.m0, math.tau)
    return replace(first, omega_dot=node_rad / period_s, delta_n=along_rad / period_s)


def _osculating(trajectory: Trajectory, since_s: float) -> Orbit:
    """The ellipse that touches the trajectory at this time after toe, with the node and anomaly of that time."""

    def inertial_m(elapsed_s: float) -> Floats:
        x_m, y_m, z_m, _ = trajectory.state(trajectory.toe_s + elapsed_s)
        turned_m = cmath.rect(1.0, EARTH_RATE_RAD_S * (trajectory.toe_s % WEEK_S + elapsed_s)) * complex(x_m, y_m)
        return np.array([turned_m.real, turned_m.imag, z_m])

    gravity = GRAVITY_M3_S2[trajectory.satellite[0]]
    position_m, velocity_m_s = inertial_m(since_s), (inertial_m(since_s + 2) - inertial_m(since_s - 2)) / 4
    radius_m, momentum = math.hypot(*position_m), np.cross(position_m, velocity_m_s)
    axis_m = 1 / (2 / radius_m - velocity_m_s @ velocity_m_s / gravity)
    e_cos, e_sin = 1 - radius_m / axis_m, position_m @ velocity_m_s / math.sqrt(gravity * axis_m)
    e, eccentric = math.hypot(e_cos, e_sin), math.atan2(e_sin, e_cos)
    node, normal = math.atan2(momentum[0], -momentum[1]), momentum / math.hypot(*momentum)
    to_node = np.array([math.cos(node), math.sin(node), 0.0])
    latitude = math.atan2(position_m @ np.cross(normal, to_node), position_m @ to_node)
    true_anomaly = math.atan2(math.sqrt(1 - e * e) * math.sin(eccentric), math.cos(eccentric) - e)
    return Orbit(
        trajectory.satellite,
        toe_s=trajectory.toe_s,
        toc_s=trajectory.toe_s,
        sqrt_a=math.sqrt(axis_m),
        e=e,
        i0=math.acos(normal[2]),
        omega0=node,
        omega=latitude - true_anomaly,
        m0=float(eccentric - e_sin),
        omega_dot=0.0,
    )


class Almanac:
    """Kepler orbits without the harmonic corrections, which move a satellite by some hundred metres."""

    def __init__(self, orbits: Sequence[Orbit]) -> None:
        self.orbits = tuple(orbits)
        self.satellites = tuple(orbit.satellite for orbit in orbits)
        names = ("toe_s", "sqrt_a", "e", "i0", "idot", "omega0", "omega_dot", "omega", "m0", "delta_n")
        self._elements = [np.array([getattr(orbit, name) for orbit in orbits]) for name in names]
        self._gravity = np.array([GRAVITY_M3_S2[orbit.satellite[0]] for orbit in orbits])

    def positions_ecef_m(self, time_s: Floats | float) -> Floats:
        """[..., satellite, axis]. The last axis of `time_s` has one entry, or one for each satellite."""
        toe_s, sqrt_a, e, i0, idot, omega0, omega_dot, omega, m0, delta_n = self._elements
        since_s = time_s - toe_s
        mean = m0 + (np.sqrt(self._gravity) / sqrt_a**3 + delta_n) * since_s
        eccentric = mean
        for _ in range(_KEPLER_ITERATIONS):
            eccentric = eccentric + (mean - eccentric + e * np.sin(eccentric)) / (1 - e * np.cos(eccentric))
        latitude = np.arctan2(np.sqrt(1 - e * e) * np.sin(eccentric), np.cos(eccentric) - e) + omega
        radius_m = sqrt_a**2 * (1 - e * np.cos(eccentric))
        node = omega0 + omega_dot * since_s - EARTH_RATE_RAD_S * (since_s + toe_s % WEEK_S)
        along_m, across_m, tilt = (radius_m * np.cos(latitude), radius_m * np.sin(latitude), i0 + idot * since_s)
        x_m = along_m * np.cos(node) - across_m * np.cos(tilt) * np.sin(node)
        y_m = along_m * np.sin(node) + across_m * np.cos(tilt) * np.cos(node)
        return np.stack([x_m, y_m, across_m * np.sin(tilt)], axis=-1)
