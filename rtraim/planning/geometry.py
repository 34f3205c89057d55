"""Levels from directions alone, for many skies at once, with the monitor's own engine and error models."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from rtraim.errors import ConfigError
from rtraim.gnss.frames import Geodetic, enu_axes, to_ecef
from rtraim.integrity.engine import Engine
from rtraim.integrity.records import (
    B_CONT_M,
    B_NOM_M,
    CLOCK,
    LOS_ENU,
    SKY_COLUMNS,
    VAR_ACC_M2,
    VAR_INT_M2,
    Floats,
    with_clock_states,
)
from rtraim.integrity.settings import MAX_SATELLITES, Exclusion
from rtraim.integrity.support_data import CONSTELLATIONS
from rtraim.monitor.settings import Config, engine_settings, error_model, support_data

_TABLE_STEPS = 4000  # of elevation; interpolation is then good to a part in a million


def constellation_letters(config: Config) -> str:
    return "GE"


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
        self._local_m2 = _local_variances_m2(config)
        supports = [support_data(config).of(name) for name in satellites]
        letters = [name[0] for name in satellites]
        self.priors = tuple(support.prior(letter) for support, letter in zip(supports, letters, strict=True))
        self._constants = np.zeros((len(satellites), SKY_COLUMNS))
        for row, support, letter in zip(self._constants, supports, letters, strict=True):
            row[[VAR_INT_M2, VAR_ACC_M2]] = support.sigma_ura_m**2, support.sigma_ure_m**2
            row[[B_NOM_M, B_CONT_M, CLOCK]] = (support.b_nom_m, support.b_cont_m, sorted(set(letters)).index(letter))
        # Skies with as many satellites in view from each run of equal priors share their fault modes.
        self._runs = [index for index, prior in enumerate(self.priors) if index == 0 or prior != self.priors[index - 1]]

    def rows(self, los_enu: Floats, satellites: np.ndarray | slice = slice(None)) -> Floats:
        """The engine's rows for these satellites, given their lines of sight."""
        rows = self._constants[satellites].copy()
        rows[..., LOS_ENU] = los_enu
        local_m2 = np.interp(los_enu[..., 2], *self._local_m2)
        rows[..., VAR_INT_M2] += local_m2
        rows[..., VAR_ACC_M2] += local_m2
        return with_clock_states(rows)

    def levels(self, los_enu: Floats, floors: Floats | None = None) -> Floats:
        """(HPL, VPL, EMT, σ_acc) for each sky of `los_enu` [sky, satellite, axis]. See Engine.worst_levels."""
        levels = np.zeros((len(los_enu), 4)) if floors is None else floors.copy()
        if not self.priors:
            return levels + np.inf
        in_view = los_enu[..., 2] >= self.lowest_sine
        counts = np.add.reduceat(in_view.astype(np.uint8), self._runs, axis=1)
        kinds, kind_of_sky = np.unique(counts, axis=0, return_inverse=True)
        for kind in range(len(kinds)):
            skies = np.flatnonzero(kind_of_sky.ravel() == kind)
            satellites = np.nonzero(in_view[skies])[1].reshape(len(skies), -1)
            if satellites.shape[1] > MAX_SATELLITES:
                raise ConfigError(f"more than {MAX_SATELLITES} satellites are in view; raise the mask")
            priors = tuple(self.priors[index] for index in satellites[0])
            rows = self.rows(los_enu[skies[:, None], satellites], satellites)
            levels[skies] = self.engine.worst_levels(rows, priors, levels[skies])
        return levels


@lru_cache(maxsize=64)
def sky_model(config: Config, satellites: tuple[str, ...], worst_exclusion: bool) -> SkyModel:
    return SkyModel(config, satellites, worst_exclusion)


@lru_cache(maxsize=8)
def _engine(config: Config, worst_exclusion: bool) -> Engine:
    settings = replace(engine_settings(config), full_sky=False)
    return Engine(settings if worst_exclusion else replace(settings, exclusion=Exclusion.NONE))


@lru_cache(maxsize=8)
def _local_variances_m2(config: Config) -> tuple[Floats, Floats]:
    model, sines = error_model(config), np.sin(np.linspace(0, np.pi / 2, _TABLE_STEPS))
    return sines, model.typical_variance_m2(sines)
