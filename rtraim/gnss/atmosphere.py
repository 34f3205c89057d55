"""The troposphere's delay."""

from math import cos, exp, radians, sqrt

from rtraim.gnss.frames import Geodetic

_TROPOPAUSE_M = 11_000.0
_STRATOSPHERE_SCALE_HEIGHT_M = 6_340.0
_HUMIDITY = 0.5


def zenith_delay_m(place: Geodetic) -> float:
    """Saastamoinen's model in the standard atmosphere."""
    height_m = min(max(place.height_m, -1000.0), _TROPOPAUSE_M)
    temperature_k = 288.15 - 6.5e-3 * height_m
    pressure_hpa = 1013.25 * (temperature_k / 288.15) ** 5.2559
    vapour_hpa = _HUMIDITY * 6.108 * exp((17.15 * temperature_k - 4684) / (temperature_k - 38.45))
    gravity = 1 - 0.00266 * cos(2 * radians(place.lat_deg)) - 2.8e-7 * height_m
    delay_m = 0.0022768 * pressure_hpa / gravity + 0.002277 * (1255 / temperature_k + 0.05) * vapour_hpa
    return float(delay_m * exp(-max(0.0, place.height_m - _TROPOPAUSE_M) / _STRATOSPHERE_SCALE_HEIGHT_M))


def obliquity(sin_elevation: float) -> float:
    """The ARAIM ADD's mapping from the zenith to a line of sight."""
    return 1.001 / sqrt(0.002001 + sin_elevation * sin_elevation)
