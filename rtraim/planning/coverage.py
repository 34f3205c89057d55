"""Availability over the whole world, with the grid and the criterion of Stanford's MAAST as defaults."""

import math
from collections.abc import Callable
from concurrent.futures import Executor, as_completed
from dataclasses import astuple, dataclass
from itertools import pairwise

import numpy as np

from rtraim.errors import ConfigError, require_range
from rtraim.gnss.almanac import NOMINAL_EPOCH_S, Almanac, Floats
from rtraim.integrity.records import within_limits
from rtraim.monitor.settings import Config
from rtraim.planning.geometry import lines_of_sight_enu, sky_model

REQUIRED_AVAILABILITY = 0.999
MAX_EPOCHS = 1_000_000
MIN_GRID_DEG = 0.5  # 259,200 places
_PLACES_PER_TASK, _MAX_TASKS = 18, 2000
_SKIES_PER_BLOCK = 512
_FIRST_BLOCK_EPOCHS = 4  # short, since it has no floors yet
_HIGHEST_FLOOR_M = 1e6


@dataclass(frozen=True)
class Survey:
    grid_deg: float = 10.0
    duration_s: float = 86_400.0
    step_s: float = 300.0
    start_s: float = NOMINAL_EPOCH_S

    def __post_init__(self) -> None:
        require_range("grid_deg", self.grid_deg, MIN_GRID_DEG, 90)
        if self.epochs > MAX_EPOCHS:
            raise ConfigError(f"a survey may have {MAX_EPOCHS} epochs; use a longer --step or a shorter --duration")

    @property
    def epochs(self) -> int:
        return max(1, math.ceil(self.duration_s / self.step_s - 1e-9))

    @property
    def axes_deg(self) -> tuple[Floats, Floats]:
        """Latitudes and longitudes."""
        return np.arange(-90, 90 - 1e-9, self.grid_deg), np.arange(-180, 180 - 1e-9, self.grid_deg)

    @property
    def places(self) -> Floats:
        lat_deg, lon_deg = np.meshgrid(*self.axes_deg, indexing="ij")
        return np.column_stack([lat_deg.ravel(), lon_deg.ravel(), np.zeros(lat_deg.size)])

    def lines_of_sight_enu(self, almanac: Almanac, places: Floats, epochs: range) -> Floats:
        """[place, epoch, satellite, axis]."""
        times_s = self.start_s + self.step_s * np.array(epochs)
        return lines_of_sight_enu(places[:, None], almanac.positions_ecef_m(times_s[:, None]))


@dataclass(frozen=True)
class Coverage:
    """The arrays have one entry for each of the survey's places."""

    survey: Survey
    availability: Floats
    hpl_m: Floats  # not exceeded for 99.9 % of the time
    vpl_m: Floats

    @property
    def percent(self) -> float:
        """The share of the Earth's area that is covered, truncated to two decimals as MAAST does."""
        area = np.cos(np.radians(self.survey.places[:, 0]))
        share = float(area[self.availability >= REQUIRED_AVAILABILITY].sum() / area.sum())
        return math.floor(1e4 * share + 1e-9) / 100


def survey_coverage(
    config: Config,
    almanac: Almanac,
    survey: Survey,
    executor: Executor,
    progress: Callable[[float], object] | None = None,
) -> Coverage:
    """`progress` hears what fraction each finished batch is. How the work is split does not change the result."""
    places = survey.places
    batches = np.array_split(places, min(_MAX_TASKS, math.ceil(len(places) / _PLACES_PER_TASK)))
    futures = [executor.submit(survey_places, config, almanac, survey, batch) for batch in batches]
    try:
        for future in as_completed(futures):
            done = len(future.result())
            if progress:
                progress(done / len(places))
    finally:
        for future in futures:
            if not future.done():
                future.cancel()
    return Coverage(survey, *np.concatenate([future.result() for future in futures]).T)


def survey_places(config: Config, almanac: Almanac, survey: Survey, places: Floats) -> Floats:
    """A row of availability and 99.9 % HPL and VPL for each place.

    Only the few highest levels of a place are kept. A level below all of them and below the limit
    changes nothing, so the engine need only confirm that it is, which takes one evaluation and no search.
    """
    model = sky_model(config, almanac.satellites, True)
    limits = model.engine.settings.limits
    kept = survey.epochs - math.ceil(REQUIRED_AVAILABILITY * survey.epochs - 1e-9) + 1
    highest_m, available = np.zeros((len(places), kept, 2)), np.zeros(len(places))
    block = max(1, _SKIES_PER_BLOCK // len(places))
    edges = [0, *range(min(_FIRST_BLOCK_EPOCHS, block), survey.epochs, block), survey.epochs]
    for first, end in pairwise(edges):
        los_enu = survey.lines_of_sight_enu(almanac, places, range(first, end))
        floors = np.tile(np.minimum(astuple(limits), _HIGHEST_FLOOR_M), (*los_enu.shape[:2], 1))
        floors[..., :2] = np.minimum(floors[..., :2], highest_m[:, :1])
        skies = los_enu.reshape(-1, *los_enu.shape[2:]), floors.reshape(-1, 4), places.repeat(end - first, axis=0)
        levels = model.levels(*skies).reshape(floors.shape)
        available += within_limits(levels, limits).sum(axis=1)
        highest_m = np.sort(np.concatenate([highest_m, levels[..., :2]], axis=1), axis=1)[:, -kept:]
    return np.column_stack([available / survey.epochs, highest_m[:, 0]])
