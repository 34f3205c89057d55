"""A spoofer has to be stronger than the satellites, and all its signals come through one side of the antenna."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from rtraim.gnss.arrays import Floats, Ints
from rtraim.gnss.constellations import SLOTS
from rtraim.interference.census import CHANNEL_GROUPS, GROUPS, SYSTEMS, Census, Counts, chance_of_split

_FEWEST = 4  # signals with a usual level, for a group to be judged
_MOST, _NEARLY_ALL = 0.6, 0.8  # shares of them that have risen
_CHANCE = 1e-4
_RAISED_DB, _STILL_RAISED_DB = 4.0, 2.0  # median rise, beyond that of the other constellations
_LOW_DEG, _HIGH_DEG = 30.0, 40.0
_LOW_RISE_DB = 6.0
# An antenna that faces the sky gives low satellites several dB less than high ones, and less than the second level.
_FLAT_DB, _FLAT_DBHZ, _TOO_STRONG_DBHZ = 2.0, 44.0, 52.0
_RECOVERY_S = 5.0
_HOLD_S = 1800.0  # by then the satellites have moved too far for their old levels to count

Elevations = Callable[[], Floats]  # in degrees by satellite id, NaN if unknown; asked for only when power has risen


class _Latch:
    """Groups whose power is suspect, until it is seen to be back."""

    def __init__(self) -> None:
        self.groups: list[int] = []
        self.recovered_s = -math.inf
        self._since_s = self._raised_s = -math.inf

    def start(self, groups: list[int], time_s: float) -> None:
        self.groups, self._since_s, self._raised_s = groups, time_s, time_s

    def follow(self, rise_db: float, time_s: float) -> bool:
        """Whether it has just expired. A rise of NaN is unknown."""
        if not rise_db < _STILL_RAISED_DB:
            self._raised_s = time_s
        if time_s - self._raised_s >= _RECOVERY_S:
            self.groups, self.recovered_s = [], time_s
        elif time_s - self._since_s > _HOLD_S:
            self.groups = []
            return True
        return False


class Power:
    def __init__(self, census: Census) -> None:
        self.raised = _Latch()  # some constellations rose, and the others did not
        self.flat = _Latch()  # low satellites rose to a level that only high ones have
        self.all_rose = False  # which leaving a wood does too
        self._census = census

    def look(self, channels: Ints, cn0_dbhz: Floats, counts: Counts, elevations: Elevations, time_s: float) -> None:
        self.all_rose = False
        if max(counts.risen[:GROUPS]) < _MOST * _FEWEST and not (self.raised.groups or self.flat.groups):
            return
        known, risen = counts.known, counts.risen
        up = [group for group in range(GROUPS) if known[group] >= _FEWEST and risen[group] >= _MOST * known[group]]
        if not (up or self.raised.groups or self.flat.groups):
            return
        self.all_rose = sum(risen[:SYSTEMS]) >= _NEARLY_ALL * max(_FEWEST, sum(known[:SYSTEMS]))
        census, groups = self._census, CHANNEL_GROUPS[channels]
        rises_db = cn0_dbhz - census.usual_dbhz[channels]
        # Out of an obstruction, a signal rises above its usual level, but not above its best.
        excesses_db = np.minimum(rises_db, cn0_dbhz - census.best_dbhz[channels])

        def lead_db(systems: list[int]) -> float:
            """Beyond the others, so that an obstruction which takes from all hides nothing."""
            others_db = _median(rises_db, groups, [system for system in range(SYSTEMS) if system not in systems])
            return _median(rises_db, groups, systems) - (0.0 if math.isnan(others_db) else others_db)

        expired, systems = False, [group for group in up if group < SYSTEMS]
        if self.raised.groups:
            expired = self.raised.follow(lead_db(self.raised.groups), time_s)
        elif _stand_out(systems, counts) and min(_median(excesses_db, groups, systems), lead_db(systems)) >= _RAISED_DB:
            self.raised.start(systems, time_s)
        if self.flat.groups:
            expired |= self.flat.follow(_median(rises_db, groups, self.flat.groups), time_s)
        elif up:
            elevations_deg = elevations()[channels // SLOTS]
            if flat := [group for group in up if _is_flat(groups == group, cn0_dbhz, excesses_db, elevations_deg)]:
                self.flat.start(flat, time_s)
        if expired:
            self._census.forget_levels()


def _median(values_db: Floats, groups: Ints, chosen: list[int]) -> float:
    pairs = zip(groups.tolist(), values_db.tolist(), strict=True)
    known = sorted(value for group, value in pairs if group in chosen and math.isfinite(value))
    return known[len(known) // 2] if len(known) >= _FEWEST else math.nan


def _stand_out(systems: list[int], counts: Counts) -> bool:
    risen, known = sum(counts.risen[system] for system in systems), sum(counts.known[system] for system in systems)
    others_risen, others_known = sum(counts.risen[:SYSTEMS]) - risen, sum(counts.known[:SYSTEMS]) - known
    return chance_of_split(others_risen, others_known, risen, known) < _CHANCE


def _is_flat(chosen: NDArray[np.bool_], cn0_dbhz: Floats, rises_db: Floats, elevations_deg: Floats) -> bool:
    chosen = chosen & np.isfinite(rises_db)
    low, high = chosen & (elevations_deg < _LOW_DEG), chosen & (elevations_deg > _HIGH_DEG)
    if low.sum() < 2 or not high.any() or rises_db[low].mean() < _LOW_RISE_DB:
        return False
    low_dbhz, high_dbhz = cn0_dbhz[low].mean(), cn0_dbhz[high].mean()
    return bool(low_dbhz >= _TOO_STRONG_DBHZ or low_dbhz >= max(_FLAT_DBHZ, high_dbhz - _FLAT_DB))
