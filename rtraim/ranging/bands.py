"""Uncombined ranging: one or two bands for each satellite, each smoothed by its own carrier."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from rtraim.gnss.arrays import Bools, Floats, Ints, float_columns, int_columns
from rtraim.gnss.constellations import (
    CHANNEL_COUNT,
    CHANNEL_NAMES,
    CHANNELS,
    CONSTELLATIONS,
    SLOTS,
    SPEED_OF_LIGHT_M_S,
    Pair,
    Signal,
)
from rtraim.gnss.ionosphere import SIGNAL_DELAY_RATIOS
from rtraim.gnss.observations import Epoch, Unused
from rtraim.navigation.store import NavigationStore
from rtraim.ranging.carriers import has_slipped
from rtraim.ranging.divergence import Divergence
from rtraim.ranging.error_model import ErrorModel
from rtraim.ranging.ranger import MAX_CACHED_LAYOUTS, Ranger
from rtraim.ranging.roster import (
    CHANNEL_SIGNALS,
    LONGEST_RANGE_M,
    PAIR_KEYS,
    PAIR_NUMBERS,
    PAIRS,
    SIGNAL_NUMBERS,
    Entry,
    Roster,
)
from rtraim.ranging.screening import bands_agree, is_range
from rtraim.ranging.smoothing import BandDrift, Samples, Smoothed, Smoother

WEAKEST_DBHZ = 20.0
_MISMATCH_FLOOR_SHARE = 0.5  # the error model's floor is for a pair, whose errors are larger
_BEARABLE_JUMP_M = 40.0  # for a lone band, whose satellite has no other to go on with
_NO_PAIR = len(PAIRS)


def _terms(pair: Pair) -> tuple[float, ...]:
    """As `_Layout` names them."""
    first, second = (SIGNAL_DELAY_RATIOS[SIGNAL_NUMBERS[signal]] for signal in (pair.first, pair.second))
    squares, per_delay = (pair.first_gain**2, pair.second_gain**2), 2 / (second - first)
    return first * per_delay, second * per_delay, pair.first_gain, *squares, 1 / sum(squares), 0.0


_TERMS = float_columns([*map(_terms, PAIRS), (np.nan, np.nan, 0.0, 0.0, 0.0, 0.0, _BEARABLE_JUMP_M)], 7)  # by kind


class _Option(NamedTuple):
    """One way to use a satellite."""

    satellite: str
    party: tuple[str, int]  # its constellation and its kind, which is the pair's number
    numbers: tuple[int, int, int, int]  # its two channels, the same for a lone band; its kind; its key as a pair
    verdict: Entry | Unused


class _Layout:
    """The bands that are smoothed, a column for each satellite. One without navigation data is kept ready."""

    def __init__(self, options: Sequence[_Option], tracked: Ints, unused: Mapping[str, Unused]) -> None:
        self.options, self.tracked, self.unused = options, tracked, unused
        numbers = int_columns([option.numbers for option in options], 4)
        self.channels, self.kinds, self.pair_keys = numbers[:2], numbers[2], numbers[3]
        self.has_pairs = min(self.kinds.tolist(), default=_NO_PAIR) < _NO_PAIR
        self.observed = tracked.searchsorted(self.channels)
        terms = _TERMS.take(self.kinds, axis=1)
        # The ionosphere delays a code by as much as it advances the carrier; this times the difference between the
        # two carriers' steps makes up for both. NaN for a lone band.
        self.ionosphere_gain = terms[:2]
        # `band_share` is the part of a pair's variance that each band takes.
        self.first_gain, self.first_gain_2, self.second_gain_2, self.band_share, self.bearable_m = terms[2:]

    @cached_property
    def signals(self) -> Ints:
        return CHANNEL_SIGNALS.take(self.channels)

    @cached_property
    def distinct(self) -> Bools:
        return np.array([self.kinds >= 0, self.kinds != _NO_PAIR])


class BandRanger(Ranger):
    def __init__(self, navigation: NavigationStore, model: ErrorModel, letters: str) -> None:
        super().__init__(navigation, model, letters)
        self._options = defaultdict[str, dict[tuple[Signal, ...], list[_Option]]](dict)
        self._layout = lru_cache(MAX_CACHED_LAYOUTS)(self._choose)
        self._roster = lru_cache(MAX_CACHED_LAYOUTS)(_roster)

    def _start_again(self) -> None:
        floor_m = _MISMATCH_FLOOR_SHARE * self._model.mismatch_floor_m
        self._smoother = Smoother(CHANNEL_COUNT, self._model.mismatch_sigmas, floor_m)
        self._drift, self._divergence = BandDrift(PAIR_KEYS + CHANNEL_COUNT // SLOTS), Divergence()

    def _forget(self, satellites: Collection[str]) -> None:
        for satellite in satellites:
            self._options.pop(satellite, None)
        self._layout.cache_clear()

    def _smooth(self, epoch: Epoch, steps_m: Floats, time_s: float, step_s: float) -> tuple[Roster, Smoothed]:
        layout, code_m = self._screened(epoch)
        claimed_m2 = self._model.noise_m2(epoch.cn0_dbhz, epoch.code_sigma_m).take(layout.observed)
        step_m = steps_m.take(layout.observed)
        if layout.has_pairs:
            variance_m2 = self._floored_m2(layout, code_m, claimed_m2, time_s)
            is_blind = _follow_ionosphere(layout, step_m, step_s)
        else:
            variance_m2, is_blind = claimed_m2, np.ones(step_m.shape, np.bool_)
        step_s = min(step_s, 1e3)  # it is infinite at the first epoch
        if self._divergence.rates_m_s is not None:
            step_m += self._divergence.rates_m_s.take(layout.signals) * step_s

        blind_s = np.multiply(is_blind, step_s)
        samples = Samples(layout.channels, code_m, step_m, claimed_m2, variance_m2, blind_s, layout.bearable_m)
        smoothed = self._smoother.update(samples, time_s, epoch.clock_reset)
        if self._divergence.is_due(time_s):
            self._divergence.update(epoch, layout.observed[layout.distinct], smoothed.age_s[layout.distinct], time_s)
        return self._roster(layout, smoothed.usable.tobytes()), smoothed

    def _floored_m2(self, layout: _Layout, code_m: Floats, claimed_m2: Floats, time_s: float) -> Floats:
        """The variances, raised where a satellite's two codes drift apart. Either band may be the one at fault."""
        pair_m2 = layout.first_gain_2 * claimed_m2[0] + layout.second_gain_2 * claimed_m2[1]
        drift_gain = self._model.band_drift_gain * layout.first_gain
        floored_m2 = self._drift.floored_m2(layout.pair_keys, code_m[0] - code_m[1], drift_gain, pair_m2, time_s)
        variance_m2: Floats = claimed_m2 + (floored_m2 - pair_m2) * layout.band_share
        return variance_m2

    def _screened(self, epoch: Epoch) -> tuple[_Layout, Floats]:
        valid = is_range(epoch.code_m, LONGEST_RANGE_M.take(epoch.channels)) & (epoch.cn0_dbhz >= WEAKEST_DBHZ)
        layout = self._layout(epoch.channels.tobytes(), valid.tobytes())
        code_m = epoch.code_m.take(layout.observed)
        if not layout.has_pairs:
            return layout, code_m
        agree = bands_agree(code_m[0] - code_m[1], layout.kinds)
        if np.count_nonzero(agree) == len(agree):
            return layout, code_m
        # Either band may hold the false lock, so the satellite goes. The others keep their choice of bands.
        layout = _without(layout, agree.tobytes())
        return layout, epoch.code_m.take(layout.observed)

    def _choose(self, channels: bytes, valid: bytes) -> _Layout:
        """Every signal in use costs a receiver clock, so a satellite with a choice joins the majority of its own."""
        tracked, usable = np.frombuffer(channels, np.intp), dict[str, tuple[Signal, ...]]()
        for channel, is_valid in zip(tracked.tolist(), valid, strict=True):
            satellite, signal = CHANNEL_NAMES[channel]
            if satellite[0] in self._letters:
                usable[satellite] = usable.get(satellite, ()) + (signal,) * is_valid
        known = self._options
        offered = [known[name].get(some) or self._options_of(name, some) for name, some in usable.items() if some]
        if max(map(len, offered), default=0) > 1:
            votes = Counter([option.party for options in offered for option in options])
            offered = [[max(some, key=lambda one: votes[one.party])] if len(some) > 1 else some for some in offered]
        unused = {name: Unused.INVALID_RANGE for name, some in usable.items() if not some}
        return _Layout([options[0] for options in offered], tracked, unused)

    def _options_of(self, satellite: str, signals: tuple[Signal, ...]) -> list[_Option]:
        """The pairs that may be used; failing those, the first band that may; failing that, what to keep ready."""
        tracked = [pair for pair in CONSTELLATIONS[satellite[0]].pairs if {pair.first, pair.second} <= {*signals}]
        pairs = [self._option(satellite, PAIR_NUMBERS[pair], (pair.first, pair.second)) for pair in tracked]
        options = [option for option in pairs if isinstance(option.verdict, Entry)]
        if not options:
            bands = [self._option(satellite, _NO_PAIR, (signal,)) for signal in signals]
            options = [option for option in bands if isinstance(option.verdict, Entry)][:1] or pairs or bands[:1]
        self._options[satellite][signals] = options
        return options

    def _option(self, satellite: str, kind: int, signals: tuple[Signal, ...]) -> _Option:
        first, second = CHANNELS[satellite, signals[0]], CHANNELS[satellite, signals[-1]]
        party, numbers = (satellite[0], kind), (first, second, kind, first // SLOTS * (_NO_PAIR + 1) + kind)
        found = self._navigation.band_broadcast(satellite, signals)
        if isinstance(found, Unused):
            return _Option(satellite, party, numbers, found)
        clocks = SIGNAL_NUMBERS[signals[0]], SIGNAL_NUMBERS[signals[-1]]
        offsets_m = SPEED_OF_LIGHT_M_S * found.offsets_s[0], SPEED_OF_LIGHT_M_S * found.offsets_s[-1]
        biases_m = found.biases_m[0], found.biases_m[-1]
        entry = Entry(satellite, signals, found.orbit, found.min_ura_m, clocks, offsets_m, biases_m)
        return _Option(satellite, party, numbers, entry)


def _follow_ionosphere(layout: _Layout, step_m: Floats, step_s: float) -> Bools:
    """Turns the carriers' steps into those of their codes, in place. Returns where that could not be done."""
    difference_m = step_m[0] - step_m[1]
    ionosphere_m = layout.ionosphere_gain * difference_m
    is_blind: Bools = np.isnan(ionosphere_m)
    ionosphere_m[is_blind] = 0.0
    step_m += ionosphere_m
    if np.count_nonzero(slipped := has_slipped(difference_m, step_s)):
        step_m[:, slipped] = np.nan
    return is_blind


@lru_cache(MAX_CACHED_LAYOUTS)
def _without(layout: _Layout, kept: bytes) -> _Layout:
    marked = list(zip(layout.options, kept, strict=True))
    invalid = {option.satellite: Unused.INVALID_RANGE for option, keep in marked if not keep}
    return _Layout([option for option, keep in marked if keep], layout.tracked, {**layout.unused, **invalid})


def _roster(layout: _Layout, usable: bytes) -> Roster:
    count, unused = len(layout.options), dict(layout.unused)
    entries, sources = [], []
    for first, (satellite, _, _, verdict) in enumerate(layout.options):
        second = first + count
        if not isinstance(verdict, Entry):
            unused[satellite] = verdict
        elif usable[first] and usable[second]:
            entries.append(verdict)
            sources.append((first, second))
        elif usable[first] or usable[second]:
            entries.append(_one_band_of(verdict, usable[second]))
            sources.append((second, second) if usable[second] else (first, first))
        else:
            unused[satellite] = Unused.CODE_CARRIER_MISMATCH
    places = int_columns(sources, 2)
    return Roster(entries, places, layout.observed.take(places[0]), unused, ranges=2)


def _one_band_of(entry: Entry, band: int) -> Entry:
    return entry._replace(
        signals=(entry.signals[band],),
        clocks=(entry.clocks[band],) * 2,
        offsets_m=(entry.offsets_m[band],) * 2,
        biases_m=(entry.biases_m[band],) * 2,
    )
