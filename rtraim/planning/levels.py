"""Protection levels for one sky, given as azimuths and elevations."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rtraim.errors import ConfigError
from rtraim.integrity.fault_model import FaultModel
from rtraim.integrity.records import VAR_ACC_M2, VAR_INT_M2, Floats, Levels, Unaimed, line_of_sight_enu
from rtraim.integrity.settings import MAX_SATELLITES, Exclusion
from rtraim.monitor.settings import Config, Ranging, letters_of, support_data
from rtraim.planning.geometry import SkyModel, engine_order

_DEFAULTS = Config()
_ZENITH = (0.0, 0.0, 1.0)
_MOST_DEG = np.array([[720.0], [90.0]])  # azimuth and elevation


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
    angles_deg = _angles_deg(azimuth_deg, elevation_deg, count)
    problem = _problem(config, tuple(satellites), (angles_deg[1] >= config.mask_deg).tobytes(), worst_exclusion)
    if problem and problem.unaimed and sigma_int_m is None and sigma_acc_m is None:
        return problem.model.engine.kernel.levels_from_angles(problem.unaimed, problem.faults, angles_deg)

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
    if problem is None:
        return Levels(np.inf, np.inf, np.inf, np.inf)
    sky = problem.model.sky(line_of_sight_enu(*angles_deg[:, problem.order]), np.arange(len(problem.order)))
    for column, sigmas_m in given.items():
        sky.rows[:, column] = sigmas_m[problem.order] ** 2
    return problem.model.engine.levels(sky.rows, sky.priors, sky.groups)


class _Problem(NamedTuple):
    """All that stays the same while the satellites move."""

    order: list[int]  # of those that are used
    model: SkyModel
    faults: FaultModel
    unaimed: Unaimed | None


@lru_cache(maxsize=64)
def _problem(config: Config, satellites: tuple[str, ...], in_view: bytes, worst_exclusion: bool) -> _Problem | None:
    """None if too few are used."""
    count = len(satellites)
    if count > MAX_SATELLITES or len(set(satellites)) < count or not all(isinstance(s, str) for s in satellites):
        raise ConfigError(f"satellites must be at most {MAX_SATELLITES} different names, like G05 and E11")
    used = [index for index, is_up in enumerate(in_view) if is_up]
    used = [index for index in used if not config.constellations or satellites[index][:1] in letters_of(config)]
    if not (order := sorted(used, key=lambda index: engine_order(satellites[index]))):
        return None
    model = SkyModel(as_published(config), [satellites[index] for index in order], worst_exclusion)
    if len(order) < 4:  # only now, so that a bad name is refused in any case
        return None
    _, _, priors, groups = model.sky(np.tile(_ZENITH, (len(order), 1)), np.arange(len(order)))
    return _Problem(order, model, model.engine.fault_model(priors, groups), model.unaimed(order))


def _angles_deg(azimuth_deg: ArrayLike, elevation_deg: ArrayLike, count: int) -> Floats:
    """The azimuths over the elevations. They are checked together first, which takes half the time."""
    try:
        both = np.array((azimuth_deg, elevation_deg), dtype=np.float64, order="C")
        if both.shape == (2, count) and np.count_nonzero(np.abs(both) <= _MOST_DEG) == both.size:
            return both
    except (TypeError, ValueError):
        pass
    named = zip(("azimuth_deg", "elevation_deg"), (azimuth_deg, elevation_deg), _MOST_DEG.flat, strict=True)
    return np.array([_numbers(name, values, count, -most, most) for name, values, most in named])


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
