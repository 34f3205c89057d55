"""From the simulated satellites to the antenna: geometry, clocks and atmosphere.

Light time, the Earth's rotation and relativity are worked out differently here than in the monitor,
so that the two do not share a mistake.
"""

from typing import NamedTuple

import numpy as np

from rtraim.gnss.arrays import Floats
from rtraim.gnss.atmosphere import zenith_delay_m
from rtraim.gnss.constellations import SPEED_OF_LIGHT_M_S
from rtraim.gnss.frames import LocalFrame
from rtraim.simulation.ionosphere import Ionosphere
from rtraim.simulation.motion import EARTH_RATE_RAD_S
from rtraim.simulation.space import Space

_NOMINAL_FLIGHT_S = 0.1
_LIGHT_TIME_ITERATIONS = 3


class Paths(NamedTuple):
    """One entry for each satellite."""

    range_m: Floats  # all that code and carrier have in common, the receiver's clock apart
    rate_m_s: Floats
    ionosphere_l1_m: Floats
    sin_elevation: Floats
    line_ecef_m: Floats  # from the antenna to the satellite
    line_rate_ecef_m_s: Floats


class Propagation:
    def __init__(self, space: Space, ionosphere: Ionosphere) -> None:
        self._space, self._ionosphere = space, ionosphere
        self._clock_s, self._drift = np.array([(one.clock_s, one.clock_drift) for one in space.satellites]).T

    def paths(self, time_s: float, user: LocalFrame, velocity_ecef_m_s: Floats) -> Paths:
        elapsed_s = time_s - self._space.epoch_s
        position_m, velocity_m_s = self._space.motion.states(elapsed_s - _NOMINAL_FLIGHT_S)
        flight_s = np.full(len(position_m), _NOMINAL_FLIGHT_S)
        for _ in range(_LIGHT_TIME_ITERATIONS):
            x_m, y_m, z_m = (position_m + velocity_m_s * (_NOMINAL_FLIGHT_S - flight_s)[:, None]).T
            turn = EARTH_RATE_RAD_S * flight_s  # of the Earth, while the signal is on its way
            line_m = np.array([x_m + y_m * turn, y_m - x_m * turn, z_m]).T - user.origin_ecef_m
            distance_m = np.sqrt((line_m * line_m).sum(axis=1))
            flight_s = distance_m / SPEED_OF_LIGHT_M_S

        direction, line_rate_m_s = line_m / distance_m[:, None], velocity_m_s - velocity_ecef_m_s
        sin_elevation = direction @ user.axes[2]
        relativity_m = -2 * (position_m * velocity_m_s).sum(axis=1) / SPEED_OF_LIGHT_M_S
        clock_m = SPEED_OF_LIGHT_M_S * (self._clock_s + self._drift * elapsed_s) + relativity_m
        troposphere_m = 1.02 * zenith_delay_m(user.origin, time_s) / np.sqrt(0.002 + sin_elevation**2)
        return Paths(
            distance_m - clock_m + troposphere_m,
            (line_rate_m_s * direction).sum(axis=1) - SPEED_OF_LIGHT_M_S * self._drift,
            self._ionosphere.slant_delay_l1_m(time_s, user, direction),
            sin_elevation,
            line_m,
            line_rate_m_s,
        )
