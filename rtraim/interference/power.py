"""A spoofer has to be stronger than the satellites, and all its signals come through one side of the antenna."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rtraim.gnss.arrays import Floats
from rtraim.gnss.constellations import SLOTS
from rtraim.gnss.observations import Epoch
from rtraim.interference.census import CHANNEL_GROUPS, GROUPS, SYSTEMS, Census, Counts, chance_of_split
from rtraim.interference.records import Directions

_FEWEST = 4  # signals with a usual level, for a group to be judged
_MOST, _NEARLY_ALL = 0.6, 0.8  # shares of them that have risen
# A rise beyond that of the other constellations: the median's least size, and the most that chance may have to say.
_RAISED_DB, _RAISED_CHANCE = 4.0, 1e-4
_LIFTED_DB, _LIFTED_CHANCE, _LIFTED_LOOKS = 2.0, 1e-5, 3  # so small a rise must also last
_DISTINCT_T, _CHANCE_IF_DISTINCT = 6.5, 0.02  # with 20 satellites, that Student's t has a chance of about 1e-6
_LOW_DEG, _HIGH_DEG = 30.0, 40.0
_LOW_RISE_DB = 6.0
# An antenna that faces the sky gives low satellites several dB less than high ones, and less than the second level.
_FLAT_DB, _FLAT_DBHZ, _TOO_STRONG_DBHZ = 2.0, 44.0, 52.0
_RECOVERY_S = 5.0
_HOLD_S = 1800.0  # by then the satellites have moved too far for their old levels to count


class _Latch:
    """Groups whose power is suspect, until half of the least rise that would have started it is gone."""

    def __init__(self) -> None:
        self.groups: list[int] = []
        self.recovered_s = self.since_s = self._raised_s = -math.inf
        self._floor_db = 0.0

    def start(self, groups: list[int], least_db: float, time_s: float) -> None:
        self.groups, self._floor_db, self.since_s, self._raised_s = groups, least_db / 2, time_s, time_s

    def follow(self, rise_db: float, time_s: float) -> None:
        """A rise of NaN is unknown."""
        if not rise_db < self._floor_db:
            self._raised_s = time_s
        elif time_s - self._raised_s >= _RECOVERY_S:
            self.groups, self.recovered_s = [], time_s


class _Profile(NamedTuple):
    """Means over a group's low satellites and over its high ones; NaN if there are too few."""

    low_dbhz: float
    high_dbhz: float
    low_rise_db: float


class _Rises:
    """An epoch's signals against their own past. Those that have none are left out."""

    def __init__(self, census: Census, epoch: Epoch) -> None:
        above_usual_db = epoch.cn0_dbhz - census.usual_dbhz[epoch.channels]
        known = np.isfinite(above_usual_db)
        self.channels, self.cn0_dbhz = epoch.channels[known], epoch.cn0_dbhz[known]
        self.groups, self.above_usual_db = CHANNEL_GROUPS[self.channels], above_usual_db[known]
        # Out of an obstruction, a signal rises above its usual level, but not above its best.
        self.above_best_db = np.minimum(self.above_usual_db, self.cn0_dbhz - census.best_dbhz[self.channels])

    def median_db(self, values_db: Floats, groups: list[int]) -> float:
        chosen = np.zeros(GROUPS + 1, np.bool_)
        for group in groups:
            chosen[group] = True
        ranked = sorted(values_db[chosen[self.groups]].tolist())
        return ranked[len(ranked) // 2] if len(ranked) >= _FEWEST else math.nan

    def lead_db(self, systems: list[int]) -> float:
        """Beyond the other constellations, so that an obstruction which takes from all hides nothing."""
        others_db = self.median_db(self.above_usual_db, [other for other in range(SYSTEMS) if other not in systems])
        return self.median_db(self.above_usual_db, systems) - (0.0 if math.isnan(others_db) else others_db)

    def reach(self, systems: list[int], least_db: float) -> bool:
        return self.median_db(self.above_best_db, systems) >= least_db and self.lead_db(systems) >= least_db

    def stand_apart(self, systems: list[int]) -> bool:
        """With few other satellites no count is beyond chance, but a rise that is far beyond the scatter is."""
        chosen = np.isin(self.groups, systems)
        ours, others = self.above_usual_db[chosen], self.above_usual_db[~chosen & (self.groups < SYSTEMS)]
        if min(ours.size, others.size) < _FEWEST:
            return False
        pooled_db2 = (ours.size * ours.var() + others.size * others.var()) / (ours.size + others.size - 2)
        return bool(ours.mean() - others.mean() > _DISTINCT_T * np.sqrt(pooled_db2 * (1 / ours.size + 1 / others.size)))

    def profile(self, group: int, directions: Directions) -> _Profile:
        chosen = self.groups == group
        columns = self.channels[chosen] // SLOTS, self.cn0_dbhz[chosen], self.above_best_db[chosen]
        low_dbhz, high_dbhz, low_rises_db = [], [], []
        for satellite, level_dbhz, rise_db in zip(*[column.tolist() for column in columns], strict=True):
            if (direction := directions(satellite)) and direction.elevation_deg < _LOW_DEG:
                low_dbhz.append(level_dbhz)
                low_rises_db.append(rise_db)
            elif direction and direction.elevation_deg > _HIGH_DEG:
                high_dbhz.append(level_dbhz)
        if len(low_dbhz) < 2 or not high_dbhz:
            return _Profile(math.nan, math.nan, math.nan)
        return _Profile(_mean(low_dbhz), _mean(high_dbhz), _mean(low_rises_db))

    def groups_that_may_be_flat(self) -> set[int]:
        """Told without directions."""
        strong, risen = self.cn0_dbhz >= _FLAT_DBHZ, self.above_best_db >= _LOW_RISE_DB
        return set(self.groups[strong].tolist()).intersection(self.groups[risen].tolist())


class Power:
    def __init__(self, census: Census) -> None:
        self.raised = _Latch()  # some constellations rose, and the others did not
        self.flat = _Latch()  # low satellites rose to a level that only high ones have
        self.all_rose = False  # which leaving a wood does too
        self.lifted_looks = 0
        self._census = census

    def look(self, epoch: Epoch, counts: Counts, directions: Directions, lost: list[int], time_s: float) -> None:
        """`lost` constellations, or lately lost ones, may come back to more than was learnt of them."""
        raised, flat, known = self.raised, self.flat, counts.known
        looks, self.lifted_looks, self.all_rose = self.lifted_looks, 0, False
        if not (raised.groups or flat.groups or _mostly(counts.lifted, known, GROUPS)):
            return
        risen = _mostly(counts.risen, known, GROUPS)
        self.all_rose = bool(risen) and _nearly_all(counts.risen, known)
        lifted = [] if raised.groups else _standing_out(counts.lifted, known, _CHANCE_IF_DISTINCT, lost)
        if not (risen or lifted or raised.groups or flat.groups):
            return

        rises = _Rises(self._census, epoch)
        if raised.groups:
            raised.follow(rises.lead_db(raised.groups), time_s)
        elif (systems := _standing_out(counts.risen, known, _RAISED_CHANCE, lost)) and rises.reach(systems, _RAISED_DB):
            raised.start(systems, _RAISED_DB, time_s)
        elif (
            lifted
            and rises.reach(lifted, _LIFTED_DB)
            and (_standing_out(counts.lifted, known, _LIFTED_CHANCE, lost) or rises.stand_apart(lifted))
        ):
            self.lifted_looks = looks + 1
            if self.lifted_looks >= _LIFTED_LOOKS:
                raised.start(lifted, _LIFTED_DB, time_s)

        if flat.groups:
            # Levels that were learnt under noise never come back, but the slope over elevation does.
            rise_db = rises.median_db(rises.above_best_db, flat.groups)
            is_sloped = rise_db >= 0 and all(_is_sloped(rises.profile(group, directions)) for group in flat.groups)
            flat.follow(0.0 if is_sloped else rise_db, time_s)
        elif risen:
            groups = sorted(rises.groups_that_may_be_flat().intersection(risen))
            flat.start([group for group in groups if _is_flat(rises.profile(group, directions))], _RAISED_DB, time_s)
        if any(latch.groups and time_s - latch.since_s > _HOLD_S for latch in (raised, flat)):
            self.accept()

    def all_lifted(self, epoch: Epoch, counts: Counts) -> bool:
        """Too common to be evidence, but a switch does not do it."""
        if not _nearly_all(counts.lifted, [min(pair) for pair in zip(counts.known, counts.heard, strict=True)]):
            return False
        return _Rises(self._census, epoch).reach(_mostly(counts.lifted, counts.known, SYSTEMS), _LIFTED_DB)

    def accept(self) -> None:
        """Learn the levels anew."""
        self.raised.groups, self.flat.groups = [], []
        self._census.forget_levels()


def _mean(values: list[float]) -> float:
    return math.fsum(values) / len(values)


def _mostly(risen: Sequence[float], known: Sequence[float], groups: int) -> list[int]:
    if max(risen) < _MOST * _FEWEST:
        return []
    return [group for group in range(groups) if known[group] >= _FEWEST and risen[group] >= _MOST * known[group]]


def _nearly_all(risen: Sequence[float], known: Sequence[float]) -> bool:
    return sum(risen[:SYSTEMS]) >= _NEARLY_ALL * max(_FEWEST, sum(known[:SYSTEMS]))


def _standing_out(risen: Sequence[float], known: Sequence[float], chance: float, excused: list[int]) -> list[int]:
    """The constellations that have risen, if the others have not."""
    systems = _mostly(risen, known, SYSTEMS)
    if not systems or not set(systems).isdisjoint(excused):
        return []
    hits, size = sum(risen[system] for system in systems), sum(known[system] for system in systems)
    others = sum(risen[:SYSTEMS]) - hits, sum(known[:SYSTEMS]) - size
    return systems if chance_of_split(*others, hits, size) < chance else []


def _is_flat(profile: _Profile) -> bool:
    as_high_dbhz = max(_FLAT_DBHZ, profile.high_dbhz - _FLAT_DB)
    return profile.low_rise_db >= _LOW_RISE_DB and profile.low_dbhz >= min(_TOO_STRONG_DBHZ, as_high_dbhz)


def _is_sloped(profile: _Profile) -> bool:
    return profile.low_dbhz < _FLAT_DBHZ and profile.low_dbhz < profile.high_dbhz - _FLAT_DB
