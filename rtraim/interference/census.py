"""Counts the signals of each constellation and band by how their C/N0 compares with what is usual for them."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rtraim.gnss.arrays import Floats, Ints
from rtraim.gnss.constellations import (
    CHANNEL_COUNT,
    CHANNEL_NAMES,
    CONSTELLATIONS,
    FREQUENCY_HZ,
    SEMI_CODELESS,
    SLOTS,
    UPPER_BAND,
)

# A group is one constellation in one band, numbered `band * SYSTEMS + system`. The bands are 1559 to 1610 MHz, 1215 to
# 1300 MHz and 1164 to 1215 MHz. In the first only a satellite's main signal counts, so that counts are of satellites.
SYSTEMS, BANDS = len(CONSTELLATIONS), 3
GROUPS = SYSTEMS * BANDS
BAND_GROUPS = tuple(slice(band * SYSTEMS, (band + 1) * SYSTEMS) for band in range(BANDS))

_STRONG_DBHZ, _TRACKED_DBHZ = 30.0, 25.0  # below the second, much of what a receiver reports are false locks
_SANK_DB, _FELL_DB, _LIFTED_DB, _ROSE_DB = -10.0, -6.0, 2.0, 4.0
_LEARN_EVERY_S = 5.0
_LONGEST_STEP_S = 60.0
_DARK = 0.5  # of every constellation's usual count
_SETTLING_S = 15.0  # a receiver's estimate of C/N0 climbs for some seconds after it acquires
_LEVEL_MEMORY_S = 100.0
_BEST_RISE_S, _BEST_FALL_S = 20.0, 300.0
_LEVEL_LIFETIME_S = 600.0  # a satellite climbs 5° in that time
_COUNT_RISE_S, _COUNT_FALL_S = 20.0, 600.0  # a sky changes in hours, a drowning takes a minute


class Counts(NamedTuple):
    """Each by group."""

    tracked: Sequence[float]
    heard: Sequence[float]  # strong, or as strong as it ever is
    sound: Sequence[float]  # heard, and not sunk
    steady: Sequence[float]  # heard, and not fallen
    known: Sequence[float]  # it has a usual level
    lifted: Sequence[float]  # heard, and a little above its usual level or more
    risen: Sequence[float]  # heard, and well above it


def _groups() -> Ints:
    groups = np.full(CHANNEL_COUNT, GROUPS, np.intp)  # one past the last: not counted
    systems = {letter: index for index, letter in enumerate(CONSTELLATIONS)}
    for channel, (satellite, signal) in CHANNEL_NAMES.items():
        band = 0 if signal in UPPER_BAND else 1 if FREQUENCY_HZ[signal] > 1215e6 else 2
        if signal not in SEMI_CODELESS and (band or channel % SLOTS == 0):
            groups[channel] = band * SYSTEMS + systems[satellite[0]]
    return groups


def _measures() -> Floats:
    """Which of the `Counts` a signal adds to, by its class of level and its class of change."""
    columns = []
    for level in ("faint", "weak", "strong", "unknown"):
        for change in ("sank", "fell", "same", "lifted", "rose", "unknown"):
            heard = level == "strong" or (level == "weak" and change in ("same", "lifted", "rose"))
            sound, steady = heard and change != "sank", heard and change not in ("sank", "fell")
            lifted, risen = heard and change in ("lifted", "rose"), heard and change == "rose"
            columns.append((True, heard, sound, steady, change != "unknown", lifted, risen))
    return np.array(columns, np.float64).T.copy()


CHANNEL_GROUPS = _groups()
_CHANNEL_BANDS = CHANNEL_GROUPS // SYSTEMS
# NaN sorts after infinity, and so into a class of its own.
_LEVEL_EDGES = np.array((_TRACKED_DBHZ, _STRONG_DBHZ, np.inf))
_CHANGE_EDGES = np.array((_SANK_DB, _FELL_DB, _LIFTED_DB, _ROSE_DB, np.inf))
_MEASURES = _measures()
_CLASSES = _MEASURES.shape[1]
_LEVEL_KEYS = np.arange(0, _CLASSES, len(_CHANGE_EDGES) + 1) * (GROUPS + 1)
_CHANGE_KEYS = np.arange(len(_CHANGE_EDGES) + 1) * (GROUPS + 1)


class Census:
    """Nothing changes unless it is told to learn, so a suspected stretch is compared with what came before it."""

    def __init__(self) -> None:
        self.usual_counts = [0.0] * GROUPS  # of signals heard
        self.usual_by_band = [0.0] * BANDS
        self.usual_dbhz = np.full(CHANNEL_COUNT, np.nan)  # NaN until the channel has settled
        self.best_dbhz = np.zeros(CHANNEL_COUNT)  # nearer to what the channel has when nothing is in its way
        self._first_s, self._last_s = np.full((2, CHANNEL_COUNT), -np.inf)
        self._learnt_s = -math.inf

    def count(self, channels: Ints, cn0_dbhz: Floats) -> Counts:
        keys = CHANNEL_GROUPS[channels]
        keys += _LEVEL_KEYS[_LEVEL_EDGES.searchsorted(cn0_dbhz, "right")]
        keys += _CHANGE_KEYS[_CHANGE_EDGES.searchsorted(cn0_dbhz - self.usual_dbhz[channels], "right")]
        table = np.bincount(keys, minlength=_CLASSES * (GROUPS + 1)).reshape(_CLASSES, -1)
        return Counts._make(_MEASURES.dot(table).tolist())

    def learn(self, channels: Ints, cn0_dbhz: Floats, counts: Counts, jammed: Sequence[int], time_s: float) -> None:
        """From all but the `jammed` bands."""
        if time_s - self._learnt_s < _LEARN_EVERY_S:
            return
        step_s, self._learnt_s = min(time_s - self._learnt_s, _LONGEST_STEP_S), time_s
        usual, heard = self.usual_counts, counts.heard
        # What a spoofer will drown must still be missed after hours in a garage, or under its jamming.
        dark = all(heard[system] <= _DARK * usual[system] for system in range(SYSTEMS))
        rise, fall = _gain(step_s, _COUNT_RISE_S), 0.0 if dark else _gain(step_s, _COUNT_FALL_S)
        for group in range(GROUPS):
            if (change := heard[group] - usual[group]) and group // SYSTEMS not in jammed:
                usual[group] += change * (rise if change > 0 else fall)
        self._sum_bands()

        tracked = (cn0_dbhz >= _TRACKED_DBHZ) & (cn0_dbhz < np.inf)
        stale = self._last_s < time_s - _LEVEL_LIFETIME_S
        for band in jammed:  # its old levels are all there is to measure the jamming by, and what comes after it
            tracked &= _CHANNEL_BANDS[channels] != band
            stale &= band != _CHANNEL_BANDS
        channels, cn0_dbhz = channels[tracked], cn0_dbhz[tracked]
        self._first_s[stale], self.best_dbhz[stale], self.usual_dbhz[stale] = time_s, 0.0, np.nan
        self._last_s[channels] = time_s
        level_dbhz, best_dbhz = self.usual_dbhz[channels], self.best_dbhz[channels]
        new, above_db = np.isnan(level_dbhz), cn0_dbhz - best_dbhz
        best_dbhz += np.maximum(above_db * _gain(step_s, _BEST_RISE_S), above_db * _gain(step_s, _BEST_FALL_S))
        level_dbhz += (cn0_dbhz - level_dbhz) * _gain(step_s, _LEVEL_MEMORY_S)
        if new.any():
            np.maximum(best_dbhz, cn0_dbhz, out=best_dbhz, where=new)
            np.copyto(level_dbhz, best_dbhz, where=new & (self._first_s[channels] <= time_s - _SETTLING_S))
        self.usual_dbhz[channels], self.best_dbhz[channels] = level_dbhz, best_dbhz

    def clear_satellites(self, channels: Ints, cn0_dbhz: Floats) -> list[int]:
        """The ids of those whose main signal is strong, and has not sunk."""
        sank = cn0_dbhz - self.usual_dbhz[channels] < _SANK_DB
        clear = (CHANNEL_GROUPS[channels] < SYSTEMS) & (cn0_dbhz >= _STRONG_DBHZ) & ~sank
        return list((channels[clear] // SLOTS).tolist())

    def usual_satellites(self, system: int) -> list[int]:
        """The ids of those that have lately been tracked. Some may have set since."""
        recent = self._last_s[::SLOTS] >= self._learnt_s - _LEVEL_LIFETIME_S
        return list(np.flatnonzero(recent & (CHANNEL_GROUPS[::SLOTS] == system)).tolist())

    def forget(self, system: int) -> None:
        """Accept that a constellation is gone."""
        self.usual_counts[system::SYSTEMS] = [0.0] * BANDS
        self._sum_bands()

    def forget_levels(self) -> None:
        self.usual_dbhz[:], self._last_s[:] = np.nan, -np.inf

    def _sum_bands(self) -> None:
        self.usual_by_band = [sum(self.usual_counts[groups]) for groups in BAND_GROUPS]


def _gain(step_s: float, memory_s: float) -> float:
    return -math.expm1(-step_s / memory_s)


def chance_of_split(hits: float, size: float, other_hits: float, other_size: float) -> float:
    """The probability that at most `hits` of the first set are hit, if hits take no notice of the sets.

    This is Fisher's exact test. A wall or a tree picks satellites by direction, and the constellations are mixed over
    the sky, so it picks them without notice of their constellation.
    """
    few, many = round(hits), round(other_hits)
    return _lower_tail(few, max(few, round(size)), many, max(many, round(other_size)))


@lru_cache(maxsize=1024)
def _lower_tail(few: int, first: int, many: int, second: int) -> float:
    ways = sum(math.comb(first, k) * math.comb(second, few + many - k) for k in range(few + 1))
    return ways / math.comb(first + second, few + many)
