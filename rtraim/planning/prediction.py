"""Levels and outages ahead, for a place or along a route."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rtraim.errors import ConfigError
from rtraim.files.tracks import Track
from rtraim.gnss.almanac import Almanac, Floats
from rtraim.integrity.records import within_limits
from rtraim.integrity.settings import Exclusion, Limits
from rtraim.monitor.settings import Config, engine_settings
from rtraim.planning.geometry import lines_of_sight_enu, sky_model

MAX_STEPS = 200_000
_BLOCK_STEPS = 2048


class Outage(NamedTuple):
    """It may start just after the last good step and end just before the next, so it spans both."""

    start_s: float
    end_s: float


@dataclass(frozen=True)
class Outlook:
    levels: Floats  # (HPL, VPL, EMT, σ_acc) at each step
    available: NDArray[np.bool_]
    outages: list[Outage]


@dataclass(frozen=True)
class Prediction:
    track: Track
    satellites: NDArray[np.intp]  # in view at each step
    limits: Limits
    outlooks: dict[str, Outlook]  # "detection", and "exclusion" unless that is turned off


def resample(route: Track, step_s: float) -> Track:
    """The route's own points, and more between them at most `step_s` apart."""
    if (route.times_s[-1] - route.times_s[0]) / step_s + len(route.times_s) > MAX_STEPS:
        raise ConfigError(f"a prediction may have {MAX_STEPS} steps; use a longer --step, or fewer points or hours")
    times_s = np.union1d(route.times_s, np.arange(route.times_s[0], route.times_s[-1] - 1e-3, step_s))
    lat_deg, lon_deg, height_m = route.places.T
    columns = (lat_deg, np.unwrap(lon_deg, period=360), height_m)  # the short way across the date line
    places = np.column_stack([np.interp(times_s, route.times_s, column) for column in columns])
    places[:, 1] = (places[:, 1] + 180) % 360 - 180
    return Track(times_s, places)


def predict(config: Config, almanac: Almanac, track: Track) -> Prediction:
    models = {"detection": sky_model(replace(config, exclusion=Exclusion.NONE), almanac.satellites, False)}
    if config.exclusion != Exclusion.NONE:
        models["exclusion"] = sky_model(config, almanac.satellites, True)
    levels = {name: np.empty((len(track.times_s), 4)) for name in models}
    satellites = np.empty(len(track.times_s), dtype=np.intp)
    for start in range(0, len(track.times_s), _BLOCK_STEPS):
        block = slice(start, start + _BLOCK_STEPS)
        los_enu = lines_of_sight_enu(track.places[block], almanac.positions_ecef_m(track.times_s[block, None]))
        satellites[block] = (los_enu[..., 2] >= models["detection"].lowest_sine).sum(axis=1)
        for name, model in models.items():
            levels[name][block] = model.levels(los_enu, places=track.places[block])
    limits = engine_settings(config).limits
    outlooks = {name: _outlook(track.times_s, found, limits) for name, found in levels.items()}
    return Prediction(track, satellites, limits, outlooks)


def _outlook(times_s: Floats, levels: Floats, limits: Limits) -> Outlook:
    available = within_limits(levels, limits)
    clear = np.concatenate([[True], available, [True]])
    clear[2:-2] &= available[:-2] | available[2:]  # one good step between two outages is no window
    edges = np.flatnonzero(np.diff(clear)).reshape(-1, 2)
    last = len(times_s) - 1
    outages = [Outage(float(times_s[max(0, first - 1)]), float(times_s[min(last, after)])) for first, after in edges]
    return Outlook(levels, available, outages)
