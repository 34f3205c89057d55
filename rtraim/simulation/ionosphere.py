"""The simulated ionosphere, and the Klobuchar coefficients that roughly describe it."""

import math

import numpy as np

from rtraim.gnss.arrays import Floats
from rtraim.gnss.constellations import SPEED_OF_LIGHT_M_S
from rtraim.gnss.frames import SEMI_MAJOR_AXIS_M, Geodetic, LocalFrame, to_ecef

# In seconds and semicircles. They are even in latitude, so that they suit BeiDou's form of the model too.
ALPHA = (20 * 2.0**-30, 0.0, -(2.0**-24), 0.0)
BETA = (50 * 2.0**11, 0.0, 0.0, 0.0)

_SHELL_RADIUS_M = SEMI_MAJOR_AXIS_M + 350e3
_NIGHT_S, _PEAK_S, _DAY_S = 5e-9, 50_400, 86_400
_MAGNETIC_POLE = np.array(to_ecef(Geodetic(78.3, -69.0, 0.0))) / SEMI_MAJOR_AXIS_M


def slant_delay_l1_m(time_s: float, user: LocalFrame, directions_ecef: Floats) -> Floats:
    """A thin shell with an afternoon bulge. The geometry is exact, where the broadcast model's is a fit."""
    origin_m = np.array(user.origin_ecef_m)
    outward_m = directions_ecef @ origin_m
    # Above the shell there is no pierce point; the floor keeps the arithmetic whole.
    at_shell_m = np.sqrt(outward_m**2 + max(_SHELL_RADIUS_M**2 - origin_m @ origin_m, 1e10))
    pierce = (origin_m + (at_shell_m - outward_m)[:, None] * directions_ecef) / _SHELL_RADIUS_M
    latitude_sc = np.arcsin(np.clip(pierce @ _MAGNETIC_POLE, -1, 1)) / math.pi
    local_s = time_s + _DAY_S / math.tau * np.arctan2(pierce[:, 1], pierce[:, 0])
    from_peak_s = (local_s - _PEAK_S + _DAY_S / 2) % _DAY_S - _DAY_S / 2
    amplitude_s = np.maximum(0, ALPHA[0] + ALPHA[2] * latitude_sc**2)
    vertical_s = _NIGHT_S + amplitude_s * np.maximum(0, np.cos(math.tau * from_peak_s / BETA[0]))
    delay_m: Floats = SPEED_OF_LIGHT_M_S * vertical_s * _SHELL_RADIUS_M / at_shell_m
    return delay_m
