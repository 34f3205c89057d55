"""The satellites of one scenario: their true orbits, clocks and group delays."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from rtraim.gnss.almanac import NOMINAL_EPOCH_S
from rtraim.gnss.constellations import FREQUENCY_HZ, L1_HZ, Signal
from rtraim.simulation.fleets import FLEETS
from rtraim.simulation.motion import Elements, Motion
from rtraim.simulation.scenario import Scenario

_EPOCH_STEP_S = 7200
_CLOCK_BIAS_S, _CLOCK_DRIFT, _DISPERSIVE_DELAY_S = 3e-4, 5e-12, 8e-9  # the largest of each


@dataclass(frozen=True, eq=False)
class Satellite:
    name: str
    epoch_s: float  # of the orbit and the clock
    orbit: Elements
    clock_s: float
    clock_drift: float
    delays_s: Mapping[Signal, float]  # how much later each signal leaves than the broadcast clock says
    frequency_number: int | None  # where each satellite has a frequency of its own

    @property
    def number(self) -> int:
        return int(self.name[1:])

    def clock_at_s(self, time_s: float) -> float:
        return self.clock_s + self.clock_drift * (time_s - self.epoch_s)


class Space:
    """A seed gives a satellite the same figures whichever constellations are chosen."""

    def __init__(self, scenario: Scenario) -> None:
        self.epoch_s = scenario.start_s // _EPOCH_STEP_S * _EPOCH_STEP_S
        orbits, delays = np.random.default_rng(scenario.seed), np.random.default_rng([scenario.seed, 3])
        everything = [
            Satellite(
                name,
                self.epoch_s,
                orbit.after(self.epoch_s - NOMINAL_EPOCH_S)._replace(e=orbits.uniform(*fleet.eccentricity)),
                orbits.uniform(-_CLOCK_BIAS_S, _CLOCK_BIAS_S),
                orbits.uniform(-_CLOCK_DRIFT, _CLOCK_DRIFT),
                _group_delays_s(name, delays),
                fleet.frequency_numbers.get(name),
            )
            for fleet in FLEETS.values()
            for name, orbit in fleet.orbits.items()
        ]
        self.satellites = [one for one in everything if one.name[0] in scenario.constellations]
        self.motion = Motion([one.orbit for one in self.satellites])


def _group_delays_s(name: str, random: np.random.Generator) -> dict[Signal, float]:
    base_s = random.uniform(-_DISPERSIVE_DELAY_S, _DISPERSIVE_DELAY_S)
    return {
        signal: dispersive * base_s * (L1_HZ / FREQUENCY_HZ[signal]) ** 2 + spread_s * random.uniform(-1, 1)
        for signal, (dispersive, spread_s) in FLEETS[name[0]].delays.items()
    }
