"""From the simulated satellites to the antenna: geometry, clocks and atmosphere.

Light time, the Earth's rotation and relativity are worked out differently here than in the monitor,
so that the two do not share a mistake.
"""

from typing import NamedTuple

import numpy as np

from rtraim.gnss.almanac import Almanac, Floats
from rtraim.gnss.atmosphere import zenith_delay_m
from rtraim.gnss.constellations import SPEED_OF_LIGHT_M_S
from rtraim.gnss.frames import SEMI_MAJOR_AXIS_M, LocalFrame
from rtraim.gnss.orbits import EARTH_RATE_RAD_S

_SHELL_RATIO = SEMI_MAJOR_AXIS_M / (SEMI_MAJOR_AXIS_M + 350e3)
_NOMINAL_FLIGHT_S = 0.08
_STEP_S = 1 / 16  # exact in binary, even beside a time of 10⁹ s


class Paths(NamedTuple):
    """One entry for each satellite."""

    range_m: Floats  # all that code and carrier have in common, the receiver's clock apart
    rate_m_s: Floats
    ionosphere_l1_m: Floats
    sin_elevation: Floats


class Propagation:
    def __init__(self, almanac: Almanac) -> None:
        self._almanac = almanac
        self._toc_s, self._af0, self._af1 = np.array([(o.toc_s, o.af0, o.af1) for o in almanac.orbits]).T

    def paths(self, time_s: float, user: LocalFrame, velocity_ecef_m_s: Floats) -> Paths:
        around_s = time_s - _NOMINAL_FLIGHT_S + np.array([[-_STEP_S], [_STEP_S]])
        before_m, after_m = self._almanac.positions_ecef_m(around_s)
        position_m, velocity_m_s = (before_m + after_m) / 2, (after_m - before_m) / (2 * _STEP_S)

        flight_s = np.full(len(position_m), _NOMINAL_FLIGHT_S)
        for _ in range(3):
            x_m, y_m, z_m = (position_m + velocity_m_s * (_NOMINAL_FLIGHT_S - flight_s)[:, None]).T
            turn = EARTH_RATE_RAD_S * flight_s  # of the Earth, while the signal is on its way
            turned_m = np.stack([x_m * np.cos(turn) + y_m * np.sin(turn), y_m * np.cos(turn) - x_m * np.sin(turn), z_m])
            line_m = turned_m.T - user.origin_ecef_m
            distance_m = np.linalg.norm(line_m, axis=1)
            flight_s = distance_m / SPEED_OF_LIGHT_M_S

        direction = line_m / distance_m[:, None]
        sin_elevation = direction @ user.axes[2]
        relativity_m = -2 * (position_m * velocity_m_s).sum(axis=1) / SPEED_OF_LIGHT_M_S
        clock_m = SPEED_OF_LIGHT_M_S * (self._af0 + self._af1 * (time_s - self._toc_s)) + relativity_m
        troposphere_m = 1.02 * zenith_delay_m(user.origin) / np.sqrt(0.002 + sin_elevation**2)
        local_hour = time_s / 3600 + user.origin.lon_deg / 15
        vertical_m = 4 + 3 * np.cos(np.pi / 12 * (local_hour - 14))
        return Paths(
            distance_m - clock_m + troposphere_m,
            ((velocity_m_s - velocity_ecef_m_s) * direction).sum(axis=1),
            vertical_m / np.sqrt(1 - _SHELL_RATIO**2 * (1 - sin_elevation**2)),
            sin_elevation,
        )
