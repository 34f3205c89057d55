"""BeiDou's time, and its variants of the Keplerian orbit."""

from dataclasses import dataclass
from math import cos, radians, sin

from rtraim.gnss.orbits import Orbit
from rtraim.navigation.kepler import within
from rtraim.navigation.records import Ephemeris

BEHIND_GPS_S = 14
WEEK_OFFSET = 1356
IN_DATE_S, ON_AIR_S = (-60, 7200), (0, 3599)  # sets are hourly, and come at their toe
IONOSPHERE_RANK = 4
_COS_TILT, _SIN_TILT = cos(radians(5)), sin(radians(5))


def is_geostationary(satellite: str) -> bool:
    return not "C05" < satellite < "C59"


@dataclass(frozen=True, slots=True)
class BeidouOrbit(Orbit):
    earth_rate_rad_s = 7.292115e-5
    behind_gps_s = BEHIND_GPS_S


@dataclass(frozen=True, slots=True)
class GeostationaryOrbit(BeidouOrbit):
    """Its elements are for a frame that is tilted by 5° and stops turning with the Earth at toe."""

    def state(self, time_s: float) -> tuple[float, float, float, float]:
        x_m, y_m, z_m, relativity_s = Orbit.state(self, time_s)
        turn = self.earth_rate_rad_s * (time_s - self.toe_s)
        cos_turn, sin_turn = cos(turn), sin(turn)
        x_m, y_m = x_m * cos_turn - y_m * sin_turn, x_m * sin_turn + y_m * cos_turn  # undo the turn since toe
        y_m, z_m = y_m * _COS_TILT - z_m * _SIN_TILT, y_m * _SIN_TILT + z_m * _COS_TILT
        return x_m * cos_turn + y_m * sin_turn, y_m * cos_turn - x_m * sin_turn, z_m, relativity_s


def orbit_kind(satellite: str) -> type[Orbit]:
    return GeostationaryOrbit if is_geostationary(satellite) else BeidouOrbit


_HIGH = {"e": (0, 0.03), "sqrt_a": (6450, 6540), "crc": (-2100, 2100), "crs": (-2100, 2100)}
_is_medium, _is_inclined = within(e=(0, 0.03), sqrt_a=(5250, 5320)), within(**_HIGH)
_is_stationary = within(**_HIGH, i0=(-0.3, 0.3), omega_dot=(-3e-6, 3e-6))


def is_plausible(ephemeris: Ephemeris) -> bool:
    if is_geostationary(ephemeris.orbit.satellite):
        return _is_stationary(ephemeris)
    return _is_medium(ephemeris) or _is_inclined(ephemeris)
