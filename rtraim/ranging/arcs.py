"""Broadcast orbits as one-minute cubics, which cost an eighth of Kepler's equation and stray under a millimetre."""

from rtraim.gnss.constellations import SPEED_OF_LIGHT_M_S
from rtraim.gnss.orbits import Trajectory

_NODE_STEP_S = 20.0
_ARC_S = 3 * _NODE_STEP_S


class Arc:
    """By the satellite's own clock, as the time of transmission that a pseudorange gives is."""

    __slots__ = ("_cubics", "end_s", "orbit", "start_s")

    def __init__(self, orbit: Trajectory, sent_s: float) -> None:
        self.orbit = orbit
        self.start_s = sent_s // _ARC_S * _ARC_S  # on a fixed grid, so that no result depends on an earlier epoch
        self.end_s = self.start_s + _ARC_S
        nodes = [_exact(orbit, self.start_s + _NODE_STEP_S * index) for index in range(4)]
        # Newton's forward differences.
        self._cubics = [
            (a, b - a, (c - 2 * b + a) / 2, (d - 3 * c + 3 * b - a) / 6) for a, b, c, d in zip(*nodes, strict=True)
        ]

    def at(self, sent_s: float) -> tuple[float, float, float, float]:
        """ECEF x, y and z, and the clock's offset, relativity included: all in metres."""
        u = (sent_s - self.start_s) / _NODE_STEP_S
        v, w = u - 1, u - 2
        x, y, z, clock = self._cubics
        return (
            x[0] + u * (x[1] + v * (x[2] + w * x[3])),
            y[0] + u * (y[1] + v * (y[2] + w * y[3])),
            z[0] + u * (z[1] + v * (z[2] + w * z[3])),
            clock[0] + u * (clock[1] + v * (clock[2] + w * clock[3])),
        )


def _exact(orbit: Trajectory, sent_s: float) -> tuple[float, float, float, float]:
    clock_s = orbit.clock_polynomial_s(sent_s)
    x_m, y_m, z_m, relativity_s = orbit.state(sent_s - clock_s)
    return x_m, y_m, z_m, SPEED_OF_LIGHT_M_S * (clock_s + relativity_s)
