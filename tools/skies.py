"""Seeded skies for audits, benchmarks and property tests."""

from typing import NamedTuple

import numpy as np

from rtraim.gnss.almanac import NOMINAL_EPOCH_S, Almanac, nominal_orbits
from rtraim.integrity.fault_modes import Prior, Priors
from rtraim.integrity.records import Floats, line_of_sight_enu
from rtraim.monitor.settings import Config
from rtraim.planning.geometry import lines_of_sight_enu, sky_model

NOMINAL = Almanac(nominal_orbits("G") + nominal_orbits("E"))


class Sky(NamedTuple):
    rows: Floats
    priors: Priors


def in_view(config: Config, los_enu: Floats) -> Sky:
    """From the lines of sight to all the nominal satellites."""
    model = sky_model(config, NOMINAL.satellites, True)
    visible = np.flatnonzero(los_enu[:, 2] >= model.lowest_sine)
    return Sky(model.rows(los_enu[visible], visible), tuple(model.priors[index] for index in visible))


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
    return Sky(rows, tuple(priors[clock] for clock in clocks))
