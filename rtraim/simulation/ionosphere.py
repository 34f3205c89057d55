"""The simulated ionosphere, and the Klobuchar coefficients that roughly describe it."""

import math

import numpy as np

from rtraim.gnss.arrays import Floats
from rtraim.gnss.constellations import SPEED_OF_LIGHT_M_S
from rtraim.gnss.frames import SEMI_MAJOR_AXIS_M, Geodetic, LocalFrame, to_ecef
from rtraim.simulation.scenario import Scenario

# In seconds and semicircles. They are even in latitude, so that they suit BeiDou's form of the model too.
ALPHA = (20 * 2.0**-30, 0.0, -(2.0**-24), 0.0)
BETA = (50 * 2.0**11, 0.0, 0.0, 0.0)

_SHELL_RADIUS_M = SEMI_MAJOR_AXIS_M + 350e3
_NIGHT_S, _PEAK_S, _DAY_S = 5e-9, 50_400, 86_400
_MAGNETIC_POLE = np.array(to_ecef(Geodetic(78.3, -69.0, 0.0))) / SEMI_MAJOR_AXIS_M
_FRONT_WIDTH_M, _FRONT_SPEED_M_S, _FRONT_OVERHEAD_S = 100e3, 500.0, 300.0


class Ionosphere:
    """A thin shell with an afternoon bulge, and perhaps a storm's front, of which the coefficients know nothing."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        bearing = np.random.default_rng([scenario.seed, 4]).uniform(0, math.tau)
        self._stormward = np.array([math.sin(bearing), math.cos(bearing), 0]) @ LocalFrame(to_ecef(scenario.place)).axes

    def slant_delay_l1_m(self, time_s: float, user: LocalFrame, directions_ecef: Floats) -> Floats:
        """The geometry is exact, where the broadcast model's is a fit."""
        origin_m = np.array(user.origin_ecef_m)
        outward_m = directions_ecef @ origin_m
        # Above the shell there is no pierce point; the floor keeps the arithmetic whole.
        at_shell_m = np.sqrt(outward_m**2 + max(_SHELL_RADIUS_M**2 - origin_m @ origin_m, 1e10))
        line_m = (at_shell_m - outward_m)[:, None] * directions_ecef
        vertical_m = self._scenario.ionosphere_gain * _calm_m(time_s, (origin_m + line_m) / _SHELL_RADIUS_M)
        if self._scenario.storm_m:
            vertical_m += self._storm_m(time_s, origin_m + line_m)
        delay_m: Floats = vertical_m * _SHELL_RADIUS_M / at_shell_m
        return delay_m

    def _storm_m(self, time_s: float, pierce_ecef_m: Floats) -> Floats:
        ahead_m = _FRONT_SPEED_M_S * (self._scenario.start_s + _FRONT_OVERHEAD_S - time_s)
        behind_m = (pierce_ecef_m - to_ecef(self._scenario.place)) @ self._stormward - ahead_m
        delay_m: Floats = self._scenario.storm_m * np.clip(0.5 + behind_m / _FRONT_WIDTH_M, 0, 1)
        return delay_m


def _calm_m(time_s: float, pierce_unit: Floats) -> Floats:
    latitude_sc = np.arcsin(np.clip(pierce_unit @ _MAGNETIC_POLE, -1, 1)) / math.pi
    local_s = time_s + _DAY_S / math.tau * np.arctan2(pierce_unit[:, 1], pierce_unit[:, 0])
    from_peak_s = (local_s - _PEAK_S + _DAY_S / 2) % _DAY_S - _DAY_S / 2
    amplitude_s = np.maximum(0, ALPHA[0] + ALPHA[2] * latitude_sc**2)
    vertical_s: Floats = _NIGHT_S + amplitude_s * np.maximum(0, np.cos(math.tau * from_peak_s / BETA[0]))
    return SPEED_OF_LIGHT_M_S * vertical_s
