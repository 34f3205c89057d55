"""Seeded skies for audits, benchmarks and property tests."""

import numpy as np
from numpy.typing import NDArray

from rtraim.gnss.almanac import NOMINAL_EPOCH_S, Almanac, nominal_orbits
from rtraim.integrity.records import (
    PRIOR_ROW,
    RESIDUAL_M,
    SATELLITE,
    STATES,
    VAR_ACC_M2,
    Floats,
    Prior,
    Priors,
    Sky,
    line_of_sight_enu,
    with_clock_states,
)
from rtraim.integrity.support_data import PRESETS
from rtraim.monitor.settings import Config
from rtraim.planning.geometry import lines_of_sight_enu, sky_model

NOMINAL = Almanac(nominal_orbits("G") + nominal_orbits("E"))
__all__ = ["NOMINAL", "Sky", "in_view", "nominal_sky", "sky_of", "whole_sky", "wild_sky", "with_noise", "without"]
# Of a whole sky: how likely each constellation's satellites are to have a second band, and how many are in view.
_WHOLE_SKY = {"G": (0.7, 10), "E": (0.9, 9), "R": (0.6, 7), "C": (0.5, 11), "J": (0.9, 2)}
_SECOND_BAND_DELAY = 1.7  # ionospheric, over the first band's
_VERTICAL_IONOSPHERE_M = 4.5


def sky_of(rows: Floats, priors: Priors) -> Sky:
    return Sky(rows, range(len(priors)), priors)


def in_view(config: Config, los_enu: Floats) -> Sky:
    """From the lines of sight to all the nominal satellites."""
    model = sky_model(config, NOMINAL.satellites, True)
    visible = np.flatnonzero(los_enu[:, 2] >= model.lowest_sine)
    return model.sky(los_enu[visible], visible)._replace(satellites=range(len(visible)))


def nominal_sky(random: np.random.Generator, config: Config) -> Sky:
    """The nominal constellations from a random place at a random time."""
    place = np.array([np.degrees(np.arcsin(random.uniform(-1, 1))), random.uniform(-180, 180), 0])
    time_s = NOMINAL_EPOCH_S + random.uniform(0, 86_400)
    return in_view(config, lines_of_sight_enu(place, NOMINAL.positions_ecef_m(time_s)))


def wild_sky(random: np.random.Generator) -> Sky:
    """One to three constellations of any size, with very unequal weights; a third are nearly singular."""
    counts = random.integers(1, 11, random.integers(1, 4))
    clocks = np.repeat(np.arange(len(counts)), counts)
    size = len(clocks)
    azimuth_deg, elevation_deg = random.uniform(0, 360, size), random.uniform(5, 90, size)
    if random.random() < 1 / 3:  # on one cone, height cannot be told from the clock
        on_cone = random.permutation(size) >= random.integers(0, 3)
        elevation_deg[on_cone] = 40 + 10 ** random.uniform(-5, 0) * random.standard_normal(on_cone.sum())
    var_int_m2 = 10 ** random.uniform(-0.5, random.choice([1.5, 4]), size)
    errors = [var_int_m2, var_int_m2 * random.uniform(0.2, 1, size)]
    errors += [random.uniform(0, 2, size) * (random.random() < chance) for chance in (0.4, 0.2)]
    residual_m = np.sqrt(var_int_m2) * random.standard_normal(size) + 1e5 * random.standard_normal(3)[clocks]
    rows = np.column_stack([line_of_sight_enu(azimuth_deg, elevation_deg), *errors, residual_m, clocks])
    priors = [
        Prior("GER"[clock], random.choice([1e-6, 1e-5, 3e-5]), 1.5, random.choice([1e-9, 1e-8, 1e-4]), 2.0)
        for clock in range(len(counts))
    ]
    return sky_of(with_clock_states(rows), tuple(priors[clock] for clock in clocks))


def whole_sky(random: np.random.Generator, count: int, letters: str = "GERCJ", lowest_deg: float = 5.0) -> Sky:
    """Uncombined rows of `count` satellites in random directions, with no errors in the residuals.

    The states are a clock for each constellation and band, and a plane of ionospheric delay.
    """
    usual = np.array([_WHOLE_SKY[letter][1] for letter in letters])
    slots = np.sort(random.choice(2 * usual.sum(), count, replace=False))
    of = np.searchsorted(np.cumsum(2 * usual), slots, side="right")
    rows, priors, single, core = [], [], 0, 0
    for index, place in enumerate(of.tolist()):
        letter, support = letters[place], PRESETS["default"].entries[letters[place]]
        up = random.uniform(np.sin(np.radians(lowest_deg)), 1)
        los = line_of_sight_enu(np.array(random.uniform(0, 360)), np.degrees(np.arcsin(up)))
        slant_m = _VERTICAL_IONOSPHERE_M / np.sqrt(1 - 0.9 * (1 - up**2))
        bands = np.zeros((2, 2 * len(letters) + 3))
        bands[[0, 1], [2 * place, 2 * place + 1]] = 1
        delays = np.array([1, _SECOND_BAND_DELAY])
        bands[:, -3:] = np.outer(delays, slant_m * np.array([1, *(1.5 * (1 - up) * los[:2])]))
        local_m2 = (0.5 + 1.5 * np.exp(-3 * up)) ** 2 * np.eye(2) + np.outer(delays, delays) * (slant_m / 2) ** 2
        difference = np.array([-1.0, 1.0])
        var_difference_m2, mix = difference @ local_m2 @ difference, np.array([1.0, 0.0])
        if dual := random.random() < _WHOLE_SKY[letter][0]:
            mix -= difference * (mix @ local_m2 @ difference) / var_difference_m2
        variances_m2 = np.array([support.sigma_ura_m, support.sigma_ure_m]) ** 2 + mix @ local_m2 @ mix
        rows.append([*los, *variances_m2, 0, 0, 0, index, *(mix @ bands)])
        if dual:
            rows.append([0, 0, 0, var_difference_m2, var_difference_m2, 0, 0, 0, index, *(difference @ bands)])
        priors.append(support.prior(letter))
        single, core = single | (not dual) << index, core | (dual and place < 2) << index
    rows += [[0, 0, 0, 1, 1, 0, 0, 0, PRIOR_ROW, *state] for state in np.eye(2 * len(letters) + 3)[-3:]]
    return Sky(np.array(rows, dtype=np.float64), slots.tolist(), tuple(priors), (single, (1 << count) - 1 - core))


def with_noise(random: np.random.Generator, sky: Sky, sigmas: float = 1.0) -> Sky:
    """Residuals under the accuracy model at the true position, with large clocks."""
    rows = sky.rows.copy()
    has_prior = rows[rows[:, SATELLITE] == PRIOR_ROW][:, STATES].any(axis=0)
    clocks_m = np.where(has_prior, 0, 1e5 * random.standard_normal(len(has_prior)))
    rows[:, RESIDUAL_M] = sigmas * np.sqrt(rows[:, VAR_ACC_M2]) * random.standard_normal(len(rows))
    rows[:, RESIDUAL_M] += rows[:, STATES] @ clocks_m
    return sky._replace(rows=rows)


def without(sky: Sky, lost: NDArray[np.bool_]) -> Sky:
    """The sky that is left once the satellites marked in `lost` have set."""
    left = np.flatnonzero(~lost).tolist()
    rows = sky.rows[np.isin(sky.rows[:, SATELLITE], [*left, PRIOR_ROW])]
    rows[:, SATELLITE] = [left.index(owner) if owner != PRIOR_ROW else owner for owner in rows[:, SATELLITE]]
    groups = tuple(sum((group >> old & 1) << new for new, old in enumerate(left)) for group in sky.groups)
    return Sky(rows, [sky.satellites[old] for old in left], tuple(sky.priors[old] for old in left), groups)
