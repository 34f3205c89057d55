"""The troposphere's delay, by the model to which the ARAIM ADD's sigma of 0.12 m belongs (DO-229, A.4.2.4)."""

from math import cos, tau

import numpy as np

from rtraim.gnss.arrays import Floats
from rtraim.gnss.frames import Geodetic
from rtraim.gnss.geoid import geoid_height_m

LOWEST_ELEVATION_DEG = 4.0  # the mapping function holds no lower

# At 15°, 30° … 75° of latitude: pressure (hPa), temperature (K), vapour pressure (hPa), and the lapse rates of
# temperature (K/m) and of vapour. Then how far each swings with the season.
_MEANS = (
    (1013.25, 299.65, 26.31, 6.30e-3, 2.77),
    (1017.25, 294.15, 21.79, 6.05e-3, 3.15),
    (1015.75, 283.15, 11.66, 5.58e-3, 2.57),
    (1011.75, 272.15, 6.78, 5.39e-3, 1.81),
    (1013.00, 263.65, 4.11, 4.53e-3, 1.55),
)
_SWINGS = (
    (0.0, 0.0, 0.0, 0.0, 0.0),
    (-3.75, 7.0, 8.85, 0.25e-3, 0.33),
    (-2.25, 11.0, 7.24, 0.32e-3, 0.46),
    (-1.75, 15.0, 5.36, 0.81e-3, 0.74),
    (-0.50, 14.5, 3.39, 0.62e-3, 0.30),
)
_COLDEST_DAY_NORTH, _COLDEST_DAY_SOUTH = 28, 211
_YEAR_DAYS, _GPS_EPOCH_DAY = 365.25, 5.625  # of a mean year, which is within a day of the calendar's
_K1_K_PER_HPA, _K2_K2_PER_HPA = 77.604, 382_000.0
_DRY_AIR_J_PER_KG_K, _MEAN_GRAVITY_M_S2, _GRAVITY_M_S2 = 287.054, 9.784, 9.80665
_LOWEST_M = -1000.0


def zenith_delay_m(place: Geodetic, time_s: float) -> float:
    altitude_m = max(place.height_m - geoid_height_m(place.lat_deg, place.lon_deg), _LOWEST_M)
    coldest_day = _COLDEST_DAY_NORTH if place.lat_deg >= 0 else _COLDEST_DAY_SOUTH
    winter = cos(tau * (time_s / 86_400 + _GPS_EPOCH_DAY - coldest_day) / _YEAR_DAYS)
    steps = min(max(abs(place.lat_deg) / 15 - 1, 0.0), 4.0)
    row = min(int(steps), 3)
    upper, lower = steps - row, 1 + row - steps
    pressure_hpa, temperature_k, vapour_hpa, lapse_k_m, vapour_lapse = [
        lower * (mean - swing * winter) + upper * (next_mean - next_swing * winter)
        for mean, swing, next_mean, next_swing in zip(
            _MEANS[row], _SWINGS[row], _MEANS[row + 1], _SWINGS[row + 1], strict=True
        )
    ]
    dry_m = 1e-6 * _K1_K_PER_HPA * _DRY_AIR_J_PER_KG_K * pressure_hpa / _MEAN_GRAVITY_M_S2
    wet_m = 1e-6 * _K2_K2_PER_HPA * _DRY_AIR_J_PER_KG_K * vapour_hpa / temperature_k
    wet_m /= _MEAN_GRAVITY_M_S2 * (vapour_lapse + 1) - lapse_k_m * _DRY_AIR_J_PER_KG_K
    cooling = max(0.0, 1 - lapse_k_m * altitude_m / temperature_k)
    power = _GRAVITY_M_S2 / (_DRY_AIR_J_PER_KG_K * lapse_k_m)
    return float(dry_m * cooling**power + wet_m * cooling ** ((vapour_lapse + 1) * power - 1))


def obliquity(sin_elevation: Floats) -> Floats:
    """The mapping from the zenith to a line of sight."""
    return 1.001 / np.sqrt(0.002001 + sin_elevation * sin_elevation)
