"""The satellites that have a range, with all that stays the same about them from one epoch to the next."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rtraim.gnss.arrays import Floats, Ints, float_columns
from rtraim.gnss.constellations import (
    CHANNEL_COUNT,
    CHANNEL_NAMES,
    CONSTELLATIONS,
    SATELLITE_IDS,
    SATELLITES,
    SLOTS,
    Signal,
)
from rtraim.gnss.observations import Unused
from rtraim.gnss.orbits import Trajectory

PAIRS = tuple(dict.fromkeys(pair for row in CONSTELLATIONS.values() for pair in row.pairs))
PAIR_NUMBERS = {pair: number for number, pair in enumerate(PAIRS)}
SIGNAL_NUMBERS = {signal: number for number, signal in enumerate(Signal)}
PAIR_KEYS = len(SATELLITES) * len(PAIRS)  # one for each pair of each satellite

# By channel.
CHANNEL_SIGNALS = np.zeros(CHANNEL_COUNT, np.intp)
CHANNEL_SIGNALS[list(CHANNEL_NAMES)] = [SIGNAL_NUMBERS[signal] for _, signal in CHANNEL_NAMES.values()]
LONGEST_RANGE_M = np.repeat([CONSTELLATIONS[satellite[0]].longest_range_m for satellite in SATELLITES], SLOTS)


class Entry(NamedTuple):
    """One satellite. It gives one range for a pair, or two for its bands: a lone band stands in both places."""

    satellite: str
    signals: tuple[Signal, ...]
    orbit: Trajectory
    min_ura_m: float
    clocks: tuple[int, ...]  # for each range, the receiver's clock: the number of the pair or of the signal
    offsets_m: tuple[float, ...]  # to add to each range, beside the satellite's clock
    biases_m: tuple[float, ...]  # bounds on what those leave


class Roster:
    """In the order of the satellites' ids. An array has a row for each of their ranges, and a column for each."""

    def __init__(
        self, entries: Sequence[Entry], sources: Ints, observed: Ints, unused: Mapping[str, Unused], ranges: int
    ) -> None:
        self.entries = entries
        self.sources = sources  # where the ranges are among the smoothed ones
        self.observed = observed  # where each satellite's first signal is in the epoch
        self.unused = unused  # why the other tracked satellites are not here
        table = float_columns([entry.clocks + entry.offsets_m + entry.biases_m for entry in entries], 3 * ranges)
        self.clocks: Ints = table[:ranges].astype(np.intp)
        self.offsets_m, self.biases_m = table[ranges:-ranges], table[-ranges:]
        self.ids = [SATELLITE_IDS[entry.satellite] for entry in entries]


class Ranges(NamedTuple):
    roster: Roster
    position_m: Floats  # ECEF at the time of transmission, a row for each satellite
    velocity_m_s: Floats  # likewise
    rate_m_s: Floats  # from the Doppler shift, corrected for the satellite's clock; NaN if not given
    cn0_dbhz: Floats  # of the signal that gave the rate
    range_m: Floats  # corrected for the satellite's clock; this and the rest are shaped as the roster's arrays
    code_variance_m2: Floats
    age_s: Floats
    lag_s: Floats
