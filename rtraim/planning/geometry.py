"""Levels from directions alone, for many skies at once, with the monitor's own engine and error models."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from rtraim.errors import ConfigError
from rtraim.gnss.arrays import Floats, Ints
from rtraim.gnss.frames import Geodetic, enu_axes, to_ecef
from rtraim.integrity.engine import Engine
from rtraim.integrity.records import Sky, Unaimed
from rtraim.integrity.settings import MAX_SATELLITES, Exclusion
from rtraim.integrity.support_data import CONSTELLATIONS
from rtraim.monitor.settings import Config, Ranging, engine_settings, error_model, ranging_of, support_data
from rtraim.planning.rows import BandRows, PairRows
from rtraim.ranging.seating import exclusion_groups
from rtraim.ranging.trust import TrustTable

_ANYWHERE = np.zeros(3)  # near the geomagnetic equator, where the ionosphere is trusted least


def engine_order(satellite: str) -> tuple[int, str]:
    """A sort key that groups satellites by constellation, as the fault-mode list needs."""
    letters = list(CONSTELLATIONS)
    return letters.index(satellite[:1]) if satellite[:1] in letters else len(letters), satellite


def lines_of_sight_enu(places: Floats, satellites_ecef_m: Floats) -> Floats:
    """Unit vectors [..., satellite, axis] from places [..., 3] to satellites [..., satellite, 3]."""
    geodetic = [Geodetic(*place) for place in places.reshape(-1, 3).tolist()]
    origins_m = np.array([to_ecef(place) for place in geodetic]).reshape(*places.shape[:-1], 1, 3)
    axes = np.array([enu_axes(place) for place in geodetic]).reshape(*places.shape[:-1], 3, 3)
    lines_m = (satellites_ecef_m - origins_m) @ np.swapaxes(axes, -1, -2)
    return np.asarray(lines_m / np.linalg.norm(lines_m, axis=-1, keepdims=True))


class SkyModel:
    """For one configuration and one list of satellites, which must be in `engine_order`."""

    def __init__(self, config: Config, satellites: Sequence[str], worst_exclusion: bool) -> None:
        self.engine = _engine(config, worst_exclusion)
        self.lowest_sine = float(np.sin(np.radians(config.mask_deg)))
        self._names, self._is_uncombined = satellites, ranging_of(config) is Ranging.UNCOMBINED
        table = TrustTable(support_data(config), vertical=False)
        self._trusted = trusted = [table.of(name, 0.0) for name in satellites]
        known = [name[0] for name in satellites], np.array([one[:4] for one in trusted]).reshape(-1, 4)
        if self._is_uncombined:
            self._rows: BandRows | PairRows = BandRows(*known, error_model(config))
        else:
            self._rows = PairRows(*known, error_model(config), channel_biases=config.constellations is not None)
        # Skies with as many satellites in view from each run of equally trusted ones differ only in their directions.
        self._runs = [index for index, one in enumerate(trusted) if index == 0 or one != trusted[index - 1]]

    def sky(self, los_enu: Floats, satellites: Ints, places: Floats = _ANYWHERE) -> Sky:
        """Of these satellites, given their lines of sight. Further axes before those give the rows of many skies."""
        numbers = satellites.tolist()
        names, priors = [self._names[n] for n in numbers], tuple(self._trusted[n].prior for n in numbers)
        groups = exclusion_groups(names, [True] * len(names)) if self._is_uncombined else ()
        return Sky(self._rows(los_enu, satellites, places), numbers, priors, groups)

    def unaimed(self, places: Sequence[int]) -> Unaimed | None:
        """Of all the satellites, if each has one row."""
        return self._rows.unaimed(places) if isinstance(self._rows, PairRows) else None

    def levels(self, los_enu: Floats, floors: Floats | None = None, places: Floats = _ANYWHERE) -> Floats:
        """(HPL, VPL, EMT, σ_acc) for each sky of `los_enu` [sky, satellite, axis]. See Engine.worst_levels."""
        levels = np.zeros((len(los_enu), 4)) if floors is None else floors.copy()
        if not self._names:
            return levels + np.inf
        in_view, places = los_enu[..., 2] >= self.lowest_sine, np.broadcast_to(places, (len(los_enu), 3))
        counts = np.add.reduceat(in_view.astype(np.uint8), self._runs, axis=1)
        kinds, kind_of_sky = np.unique(counts, axis=0, return_inverse=True)
        for kind, count in enumerate(kinds.sum(axis=1).tolist()):
            skies = np.flatnonzero(kind_of_sky.ravel() == kind)
            if count > MAX_SATELLITES:
                raise ConfigError(f"more than {MAX_SATELLITES} satellites are in view; raise the mask")
            if not count:
                levels[skies] = np.inf
                continue
            satellites = np.nonzero(in_view[skies])[1].reshape(len(skies), count)
            rows, _, priors, groups = self.sky(los_enu[skies[:, None], satellites], satellites[0], places[skies])
            levels[skies] = self.engine.worst_levels(rows, priors, levels[skies], groups)
        return levels


@lru_cache(maxsize=64)
def sky_model(config: Config, satellites: tuple[str, ...], worst_exclusion: bool) -> SkyModel:
    return SkyModel(config, satellites, worst_exclusion)


@lru_cache(maxsize=8)
def _engine(config: Config, worst_exclusion: bool) -> Engine:
    settings = engine_settings(config)
    return Engine(settings if worst_exclusion else replace(settings, exclusion=Exclusion.NONE))
