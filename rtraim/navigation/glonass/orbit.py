"""A GLONASS orbit: a state vector, carried on under the Earth's gravity and a constant pull of the Moon and Sun.

The equations of the ICD are integrated in a frame that stops turning at toe. The force then depends on position
alone, which lets one Nyström step of the sixth order (Albrecht's) span ten minutes to a millimetre.
"""

import math
from cmath import rect
from dataclasses import dataclass, field

from rtraim.gnss.constellations import GLONASS

EARTH_RATE_RAD_S = 7.292115e-5
_GRAVITY_M3_S2 = GLONASS.gravity_m3_s2
_OBLATENESS_M2 = 1.5 * 1.08262575e-3 * 6_378_136.0**2  # 3/2 J₂ aₑ²
_STEP_S = 600.0
MAX_STEPS = 2016  # two weeks

Vector = tuple[float, float, float]
_Knot = tuple[complex, float, complex, float, complex, float]  # position, velocity and acceleration: x + iy, and z
_Stages = tuple[complex, float, complex, float, complex, float]  # the accelerations at the quarters of a step


@dataclass(frozen=True, slots=True)
class GlonassOrbit:
    satellite: str
    toe_s: float  # tb, in GPS time
    position_m: Vector  # Earth-fixed. PZ-90 is taken as WGS-84
    velocity_m_s: Vector
    acceleration_m_s2: Vector
    tau_s: float
    gamma: float
    _knots: dict[int, _Knot] = field(default_factory=dict, init=False, compare=False, repr=False)  # by step from toe

    def clock_polynomial_s(self, time_s: float) -> float:
        return self.gamma * (time_s - self.toe_s) - self.tau_s

    def state(self, time_s: float) -> tuple[float, float, float, float]:
        """ECEF x, y and z in metres. The broadcast clock already holds the relativistic term."""
        since_s = time_s - self.toe_s
        index = round(since_s / _STEP_S)
        knot = self._knots.get(index) or self._knot(index)
        xy, z, _ = self._step(knot, index * _STEP_S, since_s - index * _STEP_S)
        xy *= rect(1.0, -EARTH_RATE_RAD_S * since_s)
        return xy.real, xy.imag, z, 0.0

    def _knot(self, index: int) -> _Knot:
        if abs(index) > MAX_STEPS:
            raise ValueError(f"a GLONASS orbit is not carried more than {MAX_STEPS * _STEP_S:.0f} s from its epoch")
        knots, way = self._knots, 1 if index > 0 else -1
        if not knots:
            (x, y, z), (vx, vy, vz) = self.position_m, self.velocity_m_s
            xy = complex(x, y)
            knots[0] = xy, z, complex(vx, vy) + 1j * EARTH_RATE_RAD_S * xy, vz, *self._force(xy, z, 0.0)
        for at in range(0, index, way):
            if at + way not in knots:
                knots[at + way] = self._next_knot(knots[at], at * _STEP_S, way * _STEP_S)
        return knots[index]

    def _next_knot(self, knot: _Knot, since_s: float, h: float) -> _Knot:
        xy, z, v, vz, a, az = knot
        next_xy, next_z, (b, bz, c, cz, d, dz) = self._step(knot, since_s, h)
        # The last stage is not at the new position: its own error cancels those of the others.
        e, ez = self._force(
            xy + h * v + h * h / 14 * (6 * b - c + 2 * d), z + h * vz + h * h / 14 * (6 * bz - cz + 2 * dz), since_s + h
        )
        v += h / 90 * (7 * (a + e) + 32 * (b + d) + 12 * c)
        vz += h / 90 * (7 * (az + ez) + 32 * (bz + dz) + 12 * cz)
        return next_xy, next_z, v, vz, *self._force(next_xy, next_z, since_s + h)

    def _step(self, knot: _Knot, since_s: float, h: float) -> tuple[complex, float, _Stages]:
        """The position `h` seconds on."""
        xy, z, v, vz, a, az = knot
        q, hh, force = h / 4, h * h, self._force
        v, vz = v * q, vz * q
        b, bz = force(xy + v + hh / 32 * a, z + vz + hh / 32 * az, since_s + q)
        c, cz = force(xy + 2 * v + hh / 24 * (4 * b - a), z + 2 * vz + hh / 24 * (4 * bz - az), since_s + 2 * q)
        d, dz = force(
            xy + 3 * v + hh / 32 * (3 * a + 4 * b + 2 * c),
            z + 3 * vz + hh / 32 * (3 * az + 4 * bz + 2 * cz),
            since_s + 3 * q,
        )
        return (
            xy + 4 * v + hh / 90 * (7 * a + 24 * b + 6 * c + 8 * d),
            z + 4 * vz + hh / 90 * (7 * az + 24 * bz + 6 * cz + 8 * dz),
            (b, bz, c, cz, d, dz),
        )

    def _force(self, xy: complex, z: float, since_s: float) -> tuple[complex, float]:
        r2 = xy.real * xy.real + xy.imag * xy.imag + z * z
        central, oblate = -_GRAVITY_M3_S2 / (r2 * math.sqrt(r2)), _OBLATENESS_M2 / r2
        across = central * (1 + oblate * (1 - 5 * z * z / r2))
        ax, ay, az = self.acceleration_m_s2
        pull = complex(ax, ay) * rect(1.0, EARTH_RATE_RAD_S * since_s)
        return across * xy + pull, (across + 2 * central * oblate) * z + az

    @property
    def is_plausible(self) -> bool:
        (x, y, z), (vx, vy, vz) = self.position_m, self.velocity_m_s
        vx, vy = vx - EARTH_RATE_RAD_S * y, vy + EARTH_RATE_RAD_S * x
        radius_m = math.hypot(x, y, z)
        return (
            25.0e6 <= radius_m <= 26.0e6
            and 3850 <= math.hypot(vx, vy, vz) <= 4050
            and abs(x * vx + y * vy + z * vz) <= 80 * radius_m  # the speed up or down, for an eccentricity of 0.02
            and math.hypot(*self.acceleration_m_s2) <= 3e-5
            and abs(self.tau_s) <= 2e-3
            and abs(self.gamma) <= 1e-9
        )
