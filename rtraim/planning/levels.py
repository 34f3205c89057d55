"""Protection levels for one sky, given as azimuths and elevations."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from rtraim.errors import ConfigError
from rtraim.integrity.records import VAR_ACC_M2, VAR_INT_M2, Floats, Levels, line_of_sight_enu
from rtraim.integrity.settings import MAX_SATELLITES, Exclusion
from rtraim.monitor.settings import Config, Ranging, letters_of, support_data
from rtraim.planning.geometry import engine_order, sky_model

_DEFAULTS = Config()


def protection_levels(
    satellites: Sequence[str],
    azimuth_deg: ArrayLike,
    elevation_deg: ArrayLike,
    config: Config | None = None,
    *,
    sigma_int_m: ArrayLike | None = None,
    sigma_acc_m: ArrayLike | None = None,
    worst_exclusion: bool = False,
) -> Levels:
    """The levels of satellites named like "G05" and "E11"; those below the mask are left out.

    `sigma_int_m` and `sigma_acc_m` replace the whole range sigma, for integrity and for accuracy. The result
    is for detection only, with the whole budget, unless `worst_exclusion` asks for the largest over the
    exclusion options. Ranges are iono-free unless the `config` names its `ranging`.
    """
    config, count = config or _DEFAULTS, len(satellites)
    if count > MAX_SATELLITES or len(set(satellites)) < count or not all(isinstance(s, str) for s in satellites):
        raise ConfigError(f"satellites must be at most {MAX_SATELLITES} different names, like G05 and E11")
    azimuths_deg = _numbers("azimuth_deg", azimuth_deg, count, -720, 720)
    elevations_deg = _numbers("elevation_deg", elevation_deg, count, -90, 90)
    given = {
        column: _numbers(name, sigma_m, count, 1e-3, 1e5)
        for name, sigma_m, column in (
            ("sigma_int_m", sigma_int_m, VAR_INT_M2),
            ("sigma_acc_m", sigma_acc_m, VAR_ACC_M2),
        )
        if sigma_m is not None
    }
    if given and config.ranging == Ranging.UNCOMBINED:
        raise ConfigError("sigma_int_m and sigma_acc_m are of one range for each satellite; use ranging='iono-free'")
    in_view = np.flatnonzero(elevations_deg >= config.mask_deg).tolist()
    used = [index for index in in_view if not config.constellations or satellites[index][:1] in letters_of(config)]
    order = sorted(used, key=lambda index: engine_order(satellites[index]))
    if not order:
        return Levels(np.inf, np.inf, np.inf, np.inf)

    model = sky_model(as_published(config), tuple(satellites[index] for index in order), worst_exclusion)
    sky = model.sky(line_of_sight_enu(azimuths_deg[order], elevations_deg[order]), np.arange(len(order)))
    for column, sigmas_m in given.items():
        sky.rows[:, column] = sigmas_m[order] ** 2
    return model.engine.levels(sky.rows, sky.priors, sky.groups)


@lru_cache(maxsize=8)
def as_published(config: Config) -> Config:
    """The ADD's conventions where the monitor has others: iono-free ranges, and no mode barred without exclusion."""
    if config.exclusion == Exclusion.NONE:
        data = support_data(config)
        config = replace(config, isd=replace(data, budget={"p_exc_thres": 1.0, **data.budget}))
    return replace(config, ranging=config.ranging or Ranging.IONO_FREE)


def _numbers(name: str, values: ArrayLike, count: int, low: float, high: float) -> Floats:
    try:
        numbers = np.asarray(values, dtype=np.float64)
        if numbers.shape == (count,) and ((numbers >= low) & (numbers <= high)).all():
            return numbers
    except (TypeError, ValueError):
        pass
    raise ConfigError(f"{name} must hold one number from {low:g} to {high:g} for each of the {count} satellites")
