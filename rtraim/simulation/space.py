"""The simulated satellites: their true orbits and clocks, and the sets that they broadcast."""

import math
from dataclasses import replace

import numpy as np

from rtraim.gnss.almanac import Almanac, nominal_orbits
from rtraim.gnss.constellations import FREQUENCY_HZ, Signal
from rtraim.gnss.orbits import EARTH_RATE_RAD_S, GRAVITY_M3_S2, Orbit
from rtraim.gnss.time import WEEK_S

_GPS_SET_S, _GALILEO_SET_S, _GALILEO_LATENCY_S = 7200, 600, 660


class Space:
    """The nominal constellations, with eccentricity, clock errors and group delays added."""

    def __init__(self, start_s: float, random: np.random.Generator) -> None:
        self.almanac = Almanac(
            [
                replace(
                    moved_to(orbit, start_s // _GPS_SET_S * _GPS_SET_S),
                    e=random.uniform(0.002, 0.015) if orbit.satellite[0] == "G" else random.uniform(0, 0.0005),
                    af0=random.uniform(-3e-4, 3e-4),
                    af1=random.uniform(-5e-12, 5e-12),
                )
                for orbit in nominal_orbits("G") + nominal_orbits("E")
            ]
        )
        self.delays_s = {name: _group_delays_s(name, random) for name in self.almanac.satellites}

    def broadcast_orbit(self, index: int, time_s: float) -> Orbit:
        """GPS sends a set two hours ahead of its toe, and Galileo some minutes after."""
        orbit = self.almanac.orbits[index]
        if orbit.satellite[0] == "G":
            return moved_to(orbit, (time_s // _GPS_SET_S + 1) * _GPS_SET_S)
        return moved_to(orbit, (time_s - _GALILEO_LATENCY_S) // _GALILEO_SET_S * _GALILEO_SET_S)


def moved_to(orbit: Orbit, toe_s: float) -> Orbit:
    """The same orbit and clock, stated at another time."""
    shift_s = toe_s - orbit.toe_s
    motion = math.sqrt(GRAVITY_M3_S2[orbit.satellite[0]]) / orbit.sqrt_a**3
    weeks_s = WEEK_S * (toe_s // WEEK_S - orbit.toe_s // WEEK_S)  # Ω₀ refers to the start of the week
    return replace(
        orbit,
        toe_s=toe_s,
        toc_s=toe_s,
        m0=math.remainder(orbit.m0 + motion * shift_s, math.tau),
        omega0=math.remainder(orbit.omega0 + orbit.omega_dot * shift_s - EARTH_RATE_RAD_S * weeks_s, math.tau),
        af0=orbit.clock_polynomial_s(toe_s),
    )


def _group_delays_s(satellite: str, random: np.random.Generator) -> dict[Signal, float]:
    """How much later each signal leaves than the broadcast clock says: LNAV's for GPS, I/NAV's for Galileo."""
    base_s = random.uniform(-8e-9, 8e-9)  # TGD, or BGD(E1, E5b)

    def dispersed_s(signal: Signal, spread_s: float) -> float:
        return base_s * (FREQUENCY_HZ[Signal.E1] / FREQUENCY_HZ[signal]) ** 2 + random.uniform(-spread_s, spread_s)

    if satellite[0] == "E":
        return {Signal.E1: base_s, Signal.E5B: dispersed_s(Signal.E5B, 0), Signal.E5A: dispersed_s(Signal.E5A, 1e-9)}
    spreads_s = {Signal.L1P: 0.0, Signal.L1CA: 5e-10, Signal.L2C: 1e-9, Signal.L5Q: 8e-9}
    return {signal: dispersed_s(signal, spread_s) for signal, spread_s in spreads_s.items()}
