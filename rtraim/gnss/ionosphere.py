"""The broadcast model of the ionosphere, and DO-229's bound on what it leaves."""

from math import radians
from typing import NamedTuple

import numpy as np

from rtraim.gnss.arrays import Floats
from rtraim.gnss.constellations import FREQUENCY_HZ, L1_HZ, SPEED_OF_LIGHT_M_S, Signal
from rtraim.gnss.frames import Geodetic

# μ, a signal's delay over that of L1, in the order of `Signal`.
SIGNAL_DELAY_RATIOS = np.array([(L1_HZ / FREQUENCY_HZ[signal]) ** 2 for signal in Signal])

_NIGHT_M = 5e-9 * SPEED_OF_LIGHT_M_S
_SHELL_RATIO, _SHELL_RADIUS_MM = 0.94798, 6.728  # DO-229's shell is 350 km up; Mm are 1000 km
_BEIDOU_SHELL_RATIO, _BEIDOU_BEHIND_S = 6378 / (6378 + 375), 14.0
_POWERS = np.arange(4.0)
_TAU_EDGES, _TAUS_M = np.array([20, 55]) / 180, np.array([9.0, 4.5, 6.0])  # by geomagnetic latitude, in semicircles


class Klobuchar(NamedTuple):
    """In seconds and semicircles, as broadcast."""

    alpha: tuple[float, float, float, float]
    beta: tuple[float, float, float, float]
    beidou_form: bool = False  # BeiDou's coefficients are for a model of their own


class Slants(NamedTuple):
    """For each line of sight."""

    delay_m: Floats  # on L1
    obliquity: Floats  # F
    tau_m: Floats  # the sigma of the model's error is F·τ (DO-229, J.2.3)
    east_mm: Floats  # where it pierces the shell, in 1000 km from the receiver
    north_mm: Floats


def slants(model: Klobuchar | None, place: Geodetic, los_enu: Floats, time_s: float) -> Slants:
    """`los_enu` has unit vectors above the horizon along its last axis."""
    east, north, up = los_enu[..., 0], los_enu[..., 1], np.minimum(los_enu[..., 2], 1.0)
    elevation, cos_elevation = np.arcsin(up), np.maximum(np.hypot(east, north), 1e-12)
    sin_azimuth, cos_azimuth = east / cos_elevation, north / cos_elevation
    sin_zenith = _SHELL_RATIO * cos_elevation  # at the shell
    obliquity = 1 / np.sqrt(1 - sin_zenith * sin_zenith)
    reach_mm = _SHELL_RADIUS_MM * (np.pi / 2 - elevation - np.arcsin(sin_zenith))

    # IS-GPS-200, Figure 20-4, in semicircles.
    semicircles = elevation / np.pi
    arc = 0.0137 / (semicircles + 0.11) - 0.022
    lat = np.minimum(np.maximum(place.lat_deg / 180 + arc * cos_azimuth, -0.416), 0.416)
    lon = place.lon_deg / 180 + arc * sin_azimuth / np.cos(np.pi * lat)
    magnetic = lat + 0.064 * np.cos(np.pi * (lon - 1.617))
    tau_m = _TAUS_M.take(_TAU_EDGES.searchsorted(np.abs(magnetic)))
    if model is None:  # the night's delay, and twice the doubt
        return Slants(_NIGHT_M * obliquity, obliquity, 2 * tau_m, reach_mm * sin_azimuth, reach_mm * cos_azimuth)
    if model.beidou_form:
        delay_m = _beidou_delay_m(model, place, elevation, sin_azimuth, cos_azimuth, time_s)
    else:
        amplitude_m, period_s = _amplitude_and_period(model, magnetic)
        x2 = np.square(2 * np.pi * ((43_200 * lon + time_s % 86_400) % 86_400 - 50_400) / period_s)
        day_m = amplitude_m * (1 - x2 / 2 + x2 * x2 / 24) * (x2 < 1.57**2)
        delay_m = (1 + 16 * (0.53 - semicircles) ** 3) * (_NIGHT_M + day_m)
    tau_m = np.maximum(tau_m, delay_m / (5 * obliquity))
    return Slants(delay_m, obliquity, tau_m, reach_mm * sin_azimuth, reach_mm * cos_azimuth)


def _amplitude_and_period(model: Klobuchar, latitude: Floats) -> tuple[Floats, Floats]:
    both = (latitude[..., None] ** _POWERS).dot(np.array((model.alpha, model.beta)).T)
    return SPEED_OF_LIGHT_M_S * np.maximum(both[..., 0], 0.0), np.maximum(both[..., 1], 72_000.0)


def _beidou_delay_m(
    model: Klobuchar, place: Geodetic, elevation: Floats, sin_azimuth: Floats, cos_azimuth: Floats, time_s: float
) -> Floats:
    """By geographic latitude, with the exact pierce point. It is stated for B1I."""
    sin_zenith, lat = _BEIDOU_SHELL_RATIO * np.cos(elevation), radians(place.lat_deg)
    arc = np.pi / 2 - elevation - np.arcsin(sin_zenith)
    pierce_lat = np.arcsin(np.clip(np.sin(lat) * np.cos(arc) + np.cos(lat) * np.sin(arc) * cos_azimuth, -1, 1))
    pierce_lon = radians(place.lon_deg) + np.arcsin(np.clip(np.sin(arc) * sin_azimuth / np.cos(pierce_lat), -1, 1))
    amplitude_m, period_s = _amplitude_and_period(model, np.abs(pierce_lat) / np.pi)
    local_s = (43_200 * pierce_lon / np.pi + (time_s - _BEIDOU_BEHIND_S) % 86_400) % 86_400
    x = 2 * np.pi * (local_s - 50_400) / np.minimum(period_s, 172_800.0)
    vertical_m = _NIGHT_M + amplitude_m * np.cos(x) * (np.abs(x) < np.pi / 2)
    return np.asarray(vertical_m / np.sqrt(1 - sin_zenith**2) * (FREQUENCY_HZ[Signal.B1I] / L1_HZ) ** 2)
