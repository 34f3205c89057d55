"""Iono-free ranging: one combination of two signals for each satellite."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache

import numpy as np

from rtraim.gnss.arrays import Floats, int_columns
from rtraim.gnss.constellations import (
    CHANNEL_NAMES,
    CONSTELLATIONS,
    SATELLITE_IDS,
    SLOTS,
    SPEED_OF_LIGHT_M_S,
    Pair,
    Signal,
)
from rtraim.gnss.observations import Epoch, Unused
from rtraim.navigation.store import NavigationStore
from rtraim.ranging.carriers import has_slipped
from rtraim.ranging.error_model import ErrorModel
from rtraim.ranging.ranger import MAX_CACHED_LAYOUTS, Ranger
from rtraim.ranging.roster import LONGEST_RANGE_M, PAIR_KEYS, PAIR_NUMBERS, PAIRS, Entry, Roster
from rtraim.ranging.screening import bands_agree, is_range
from rtraim.ranging.smoothing import BandDrift, Samples, Smoothed, Smoother

_Tracked = tuple[str, Pair, int, int]  # a satellite, a pair, and where its two signals are in the epoch
_GAINS = np.array([(pair.first_gain, pair.second_gain, pair.first_gain**2, pair.second_gain**2) for pair in PAIRS]).T


class _Layout:
    """Every pair that is tracked. All are smoothed, so that a satellite can change to another without a new start."""

    def __init__(self, pairs: Sequence[_Tracked], unused: Mapping[str, Unused]) -> None:
        self.pairs, self.unused = pairs, unused
        numbers = [(SATELLITE_IDS[name], PAIR_NUMBERS[pair], first, second) for name, pair, first, second in pairs]
        table = int_columns(numbers, 4)
        self.kinds, self.first, self.second = table[1], table[2], table[3]
        self.keys = table[0] * len(PAIRS) + self.kinds
        self.first_gain, self.second_gain, self.first_gain_2, self.second_gain_2 = _GAINS.take(self.kinds, axis=1)
        self.longest_m = LONGEST_RANGE_M[::SLOTS].take(table[0])


class PairRanger(Ranger):
    def __init__(self, navigation: NavigationStore, model: ErrorModel, letters: str) -> None:
        super().__init__(navigation, model, letters)
        self._entries: dict[str, dict[Pair, Entry | Unused]] = {}
        self._tracked = lru_cache(MAX_CACHED_LAYOUTS)(self._find_tracked)
        self._valid = lru_cache(MAX_CACHED_LAYOUTS)(_without_invalid)
        self._roster = lru_cache(MAX_CACHED_LAYOUTS)(self._choose)

    def _start_again(self) -> None:
        self._smoother = Smoother(PAIR_KEYS, self._model.mismatch_sigmas, self._model.mismatch_floor_m)
        self._drift = BandDrift(PAIR_KEYS)

    def _forget(self, satellites: Collection[str]) -> None:
        for satellite in satellites:
            self._entries.pop(satellite, None)
        self._roster.cache_clear()

    def _smooth(self, epoch: Epoch, steps_m: Floats, time_s: float, step_s: float) -> tuple[Roster, Smoothed]:
        layout = self._tracked(epoch.channels.tobytes())
        first_m = epoch.code_m.take(layout.first)
        difference_m = first_m - epoch.code_m.take(layout.second)
        valid = is_range(first_m, layout.longest_m) & bands_agree(difference_m, layout.kinds)
        if np.count_nonzero(valid) < len(valid):
            layout, first_m, difference_m = self._valid(layout, valid.tobytes()), first_m[valid], difference_m[valid]

        noise_m2 = self._model.noise_m2(epoch.cn0_dbhz, epoch.code_sigma_m)
        claimed_m2 = layout.first_gain_2 * noise_m2.take(layout.first)
        claimed_m2 += layout.second_gain_2 * noise_m2.take(layout.second)
        drift_gain = self._model.band_drift_gain * layout.first_gain
        variance_m2 = self._drift.floored_m2(layout.keys, difference_m, drift_gain, claimed_m2, time_s)

        step_m = steps_m.take(layout.first)
        step_difference_m = step_m - steps_m.take(layout.second)
        step_m += layout.second_gain * step_difference_m
        step_m[has_slipped(step_difference_m, step_s)] = np.nan
        samples = Samples(layout.keys, first_m + layout.second_gain * difference_m, step_m, claimed_m2, variance_m2)
        smoothed = self._smoother.update(samples, time_s, epoch.clock_reset)
        return self._roster(layout, smoothed.usable.tobytes()), smoothed

    def _find_tracked(self, channels: bytes) -> _Layout:
        satellites = defaultdict[str, dict[Signal, int]](dict)  # where each signal is among the channels
        for index, channel in enumerate(np.frombuffer(channels, np.intp).tolist()):
            satellite, signal = CHANNEL_NAMES[channel]
            if satellite[0] in self._letters:
                satellites[satellite][signal] = index
        pairs = [
            (satellite, pair, places[pair.first], places[pair.second])
            for satellite, places in satellites.items()
            for pair in CONSTELLATIONS[satellite[0]].pairs
            if pair.second in places and pair.first in places
        ]
        return _Layout(pairs, dict.fromkeys(satellites, Unused.SINGLE_FREQUENCY))

    def _choose(self, layout: _Layout, usable: bytes) -> Roster:
        """Every pair in use costs a receiver clock, so a satellite with a choice joins the majority."""
        unused, refused = dict(layout.unused), dict[str, Unused]()
        offered: list[tuple[Entry, int]] = []
        for index, (satellite, pair, _, _) in enumerate(layout.pairs):
            if not usable[index]:
                unused[satellite] = Unused.CODE_CARRIER_MISMATCH
            elif isinstance(entry := self._entry(satellite, pair), Entry):
                offered.append((entry, index))
            else:
                refused.setdefault(satellite, entry)
        votes = Counter([entry.clocks for entry, _ in offered])
        chosen: dict[str, tuple[Entry, int]] = {}
        for entry, index in offered:
            rival = chosen.get(entry.satellite)
            if rival is None or votes[entry.clocks] > votes[rival[0].clocks]:
                chosen[entry.satellite] = entry, index
        sources = np.array([[index for _, index in chosen.values()]], np.intp)
        unused = {satellite: why for satellite, why in (unused | refused).items() if satellite not in chosen}
        return Roster([entry for entry, _ in chosen.values()], sources, layout.first.take(sources[0]), unused, ranges=1)

    def _entry(self, satellite: str, pair: Pair) -> Entry | Unused:
        known = self._entries.setdefault(satellite, {})
        if pair not in known:
            found = self._navigation.broadcast(satellite, pair)
            if isinstance(found, Unused):
                known[pair] = found
            else:
                signals, offset_m = (pair.first, pair.second), SPEED_OF_LIGHT_M_S * found.clock_offset_s
                terms = (PAIR_NUMBERS[pair],), (offset_m,), (found.bias_m,)
                known[pair] = Entry(satellite, signals, found.orbit, found.min_ura_m, *terms)
        return known[pair]


def _without_invalid(layout: _Layout, valid: bytes) -> _Layout:
    marked = list(zip(layout.pairs, valid, strict=True))
    invalid = {tracked[0]: Unused.INVALID_RANGE for tracked, is_valid in marked if not is_valid}
    return _Layout([tracked for tracked, is_valid in marked if is_valid], {**layout.unused, **invalid})
