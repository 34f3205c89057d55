"""Uncombined ranging: one or two bands for each satellite, each smoothed by its own carrier."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rtraim.gnss.arrays import Floats
from rtraim.gnss.constellations import CHANNEL_COUNT, CONSTELLATIONS, SLOTS, SPEED_OF_LIGHT_M_S, Signal
from rtraim.gnss.ionosphere import SIGNAL_DELAY_RATIOS
from rtraim.gnss.observations import Epoch, Unused
from rtraim.navigation.store import NavigationStore
from rtraim.ranging.carriers import has_slipped
from rtraim.ranging.divergence import Divergence
from rtraim.ranging.error_model import ErrorModel
from rtraim.ranging.ranger import MAX_CACHED_LAYOUTS, Ranger
from rtraim.ranging.roster import (
    LONGEST_RANGE_M,
    PAIR_KEYS,
    PAIR_NUMBERS,
    PAIRS,
    SIGNAL_NUMBERS,
    Entry,
    Roster,
    signals_by_satellite,
)
from rtraim.ranging.screening import bands_agree, is_range
from rtraim.ranging.smoothing import BandDrift, Samples, Smoothed, Smoother

WEAKEST_DBHZ = 20.0
_MISMATCH_FLOOR_SHARE = 0.5  # the error model's floor is for a pair, whose errors are larger
_BEARABLE_JUMP_M = 40.0  # for a lone band, whose satellite has no other to go on with
_NO_PAIR = len(PAIRS)

# By pair, and last for a lone band: its gains, 2/(μ₂ − μ₁), and the share of a variance that each band takes.
_TERMS = np.array(
    [
        (
            pair.first_gain,
            pair.first_gain**2,
            pair.second_gain**2,
            2 / (SIGNAL_DELAY_RATIOS[SIGNAL_NUMBERS[pair.second]] - SIGNAL_DELAY_RATIOS[SIGNAL_NUMBERS[pair.first]]),
            1 / (pair.first_gain**2 + pair.second_gain**2),
        )
        for pair in PAIRS
    ]
    + [(0.0, 0.0, 0.0, np.nan, 0.0)]
).T


class _Option(NamedTuple):
    """One way to use a satellite."""

    satellite: str
    kind: int  # the pair's number
    first: Signal
    second: Signal  # the first again, for a lone band
    verdict: Entry | Unused


class _Layout:
    """The bands that are smoothed, a column for each satellite. One without navigation data is kept ready."""

    def __init__(
        self,
        options: Sequence[_Option],
        observed: Sequence[Sequence[int]],
        channels: bytes,
        unused: Mapping[str, Unused],
    ) -> None:
        self.options, self.unused = options, unused
        self.observed = np.array(observed, np.intp).reshape(-1, 2).T.copy()
        self.channels = np.frombuffer(channels, np.intp).take(self.observed)
        numbers = [(option.kind, SIGNAL_NUMBERS[option.first], SIGNAL_NUMBERS[option.second]) for option in options]
        table = np.array(numbers, np.intp).reshape(-1, 3).T
        self.kinds, self.signals = table[0], table[1:]
        self.pair_keys = self.channels[0] // SLOTS * (_NO_PAIR + 1) + self.kinds
        terms = _TERMS.take(self.kinds, axis=1)
        self.first_gain, self.first_gain_2, self.second_gain_2, per_delay, self.band_share = terms
        # The ionosphere delays a code by as much as it advances the carrier; this times the difference between the
        # two carriers' steps makes up for both. NaN for a lone band.
        self.ionosphere_gain = SIGNAL_DELAY_RATIOS.take(self.signals) * per_delay
        self.bearable_m = _BEARABLE_JUMP_M * (self.kinds == _NO_PAIR)
        self.distinct = np.array([self.kinds >= 0, self.kinds != _NO_PAIR])


class BandRanger(Ranger):
    def __init__(self, navigation: NavigationStore, model: ErrorModel, letters: str) -> None:
        super().__init__(navigation, model, letters)
        self._options: dict[str, dict[tuple[Signal, ...], list[_Option]]] = {}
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
        pair_m2 = layout.first_gain_2 * claimed_m2[0] + layout.second_gain_2 * claimed_m2[1]
        drift_gain = self._model.band_drift_gain * layout.first_gain
        floored_m2 = self._drift.floored_m2(layout.pair_keys, code_m[0] - code_m[1], drift_gain, pair_m2, time_s)
        variance_m2 = claimed_m2 + (floored_m2 - pair_m2) * layout.band_share  # either band may be the one at fault

        step_m = steps_m.take(layout.observed)
        difference_m = step_m[0] - step_m[1]
        ionosphere_m = layout.ionosphere_gain * difference_m
        is_blind = np.isnan(ionosphere_m)
        step_m += np.where(is_blind, 0.0, ionosphere_m)
        if np.count_nonzero(slipped := has_slipped(difference_m, step_s)):
            step_m[:, slipped] = np.nan
        step_s = min(step_s, 1e3)  # it is infinite at the first epoch
        if self._divergence.rates_m_s is not None:
            step_m += self._divergence.rates_m_s.take(layout.signals) * step_s

        samples = Samples(
            layout.channels, code_m, step_m, claimed_m2, variance_m2, is_blind * step_s, layout.bearable_m
        )
        smoothed = self._smoother.update(samples, time_s, epoch.clock_reset)
        if self._divergence.is_due(time_s):
            self._divergence.update(epoch, layout.observed[layout.distinct], smoothed.age_s[layout.distinct], time_s)
        return self._roster(layout, smoothed.usable.tobytes()), smoothed

    def _screened(self, epoch: Epoch) -> tuple[_Layout, Floats]:
        channels = epoch.channels.tobytes()
        valid = is_range(epoch.code_m, LONGEST_RANGE_M.take(epoch.channels)) & (epoch.cn0_dbhz >= WEAKEST_DBHZ)
        layout = self._layout(channels, valid.tobytes())
        code_m = epoch.code_m.take(layout.observed)
        agree = bands_agree(code_m[0] - code_m[1], layout.kinds)
        if np.count_nonzero(agree) == len(agree):
            return layout, code_m
        # Either band may hold the false lock, so the satellite goes. The others keep their choice of bands.
        layout = _without(layout, agree.tobytes(), channels)
        return layout, epoch.code_m.take(layout.observed)

    def _choose(self, channels: bytes, valid: bytes) -> _Layout:
        """Every signal in use costs a receiver clock, so a satellite with a choice joins the majority of its own."""
        satellites = signals_by_satellite(channels, self._letters)
        all_valid = 0 not in valid
        offered = [
            self._options_of(name, tuple(places) if all_valid else tuple(s for s, at in places.items() if valid[at]))
            for name, places in satellites.items()
        ]
        votes = Counter((option.satellite[0], option.kind) for options in offered for option in options)
        chosen = [
            options[0] if len(options) == 1 else max(options, key=lambda one: votes[one.satellite[0], one.kind])
            for options in offered
            if options
        ]
        observed = [(satellites[name][first], satellites[name][second]) for name, _, first, second, _ in chosen]
        unused = {name: Unused.INVALID_RANGE for name, options in zip(satellites, offered, strict=True) if not options}
        return _Layout(chosen, observed, channels, unused)

    def _options_of(self, satellite: str, signals: tuple[Signal, ...]) -> list[_Option]:
        """The pairs that may be used; failing those, the first band that may; failing that, what to keep ready."""
        known = self._options.setdefault(satellite, {})
        if signals not in known:
            tracked = [pair for pair in CONSTELLATIONS[satellite[0]].pairs if {pair.first, pair.second} <= {*signals}]
            pairs = [self._option(satellite, PAIR_NUMBERS[pair], (pair.first, pair.second)) for pair in tracked]
            options = [option for option in pairs if isinstance(option.verdict, Entry)]
            if not options:
                bands = [self._option(satellite, _NO_PAIR, (signal,)) for signal in signals]
                options = [option for option in bands if isinstance(option.verdict, Entry)][:1] or pairs or bands[:1]
            known[signals] = options
        return known[signals]

    def _option(self, satellite: str, kind: int, signals: tuple[Signal, ...]) -> _Option:
        found = self._navigation.band_broadcast(satellite, signals)
        if isinstance(found, Unused):
            return _Option(satellite, kind, signals[0], signals[-1], found)
        clocks = SIGNAL_NUMBERS[signals[0]], SIGNAL_NUMBERS[signals[-1]]
        offsets_m = SPEED_OF_LIGHT_M_S * found.offsets_s[0], SPEED_OF_LIGHT_M_S * found.offsets_s[-1]
        biases_m = found.biases_m[0], found.biases_m[-1]
        entry = Entry(satellite, signals, found.orbit, found.min_ura_m, clocks, offsets_m, biases_m)
        return _Option(satellite, kind, signals[0], signals[-1], entry)


@lru_cache(MAX_CACHED_LAYOUTS)
def _without(layout: _Layout, kept: bytes, channels: bytes) -> _Layout:
    columns = list(zip(layout.options, layout.observed.T.tolist(), kept, strict=True))
    invalid = {option.satellite: Unused.INVALID_RANGE for option, _, keep in columns if not keep}
    options, observed = [option for option, _, keep in columns if keep], [at for _, at, keep in columns if keep]
    return _Layout(options, observed, channels, {**layout.unused, **invalid})


def _roster(layout: _Layout, usable: bytes) -> Roster:
    count, unused = len(layout.options), dict(layout.unused)
    entries, sources = [], []
    for first, (satellite, _, _, _, verdict) in enumerate(layout.options):
        second = first + count
        if isinstance(verdict, Unused):
            unused[satellite] = verdict
        elif usable[first] and usable[second]:
            entries.append(verdict)
            sources.append((first, second))
        elif usable[first] or usable[second]:
            entries.append(_one_band_of(verdict, usable[second]))
            sources.append((second, second) if usable[second] else (first, first))
        else:
            unused[satellite] = Unused.CODE_CARRIER_MISMATCH
    places = np.array(sources, np.intp).reshape(-1, 2).T.copy()
    return Roster(entries, places, layout.observed.take(places[0]), unused, ranges=2)


def _one_band_of(entry: Entry, band: int) -> Entry:
    return entry._replace(
        signals=(entry.signals[band],),
        clocks=(entry.clocks[band],) * 2,
        offsets_m=(entry.offsets_m[band],) * 2,
        biases_m=(entry.biases_m[band],) * 2,
    )
