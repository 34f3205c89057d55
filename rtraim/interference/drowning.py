"""A spoofer imitates some constellations and drowns the rest. A wall hides a direction, not a constellation."""

import math
from collections.abc import Sequence

from rtraim.gnss.observations import Epoch
from rtraim.interference.census import SYSTEMS, Census, Counts, chance_of_split
from rtraim.interference.records import Directions
from rtraim.interference.walls import wall_explains

_FEWEST = 3.5  # usual satellites, for a constellation to be missed or to be a witness
_LOST, _KEPT = 0.35, 0.7  # shares of the usual count
# False locks on a spoofer's signals can make up a third of a drowned constellation, and more for a few seconds.
_BACK, _BACK_OF_OTHERS = 0.45, 0.7  # of the usual count, and of the share that the other constellations have
_CHANCE, _CHANCE_IF_ALL_FELL = 2e-3, 2e-4
_SCORE, _LONGEST_LOOK_S = 4.0, 2.0  # decades below that chance, summed over seconds: a plain case is told at once
_SCORE_MEMORY_S = 10.0  # a spoofer on the ground fades in and out behind houses, so its marks come with gaps
_WARY_S = 1800.0
_BEYOND_WALLS = 4.0  # decades
_LOOKS_IF_VANISHED = 4  # a stream may drop one constellation's message for an epoch or two
_RECOVERY_S = 8.0
_LENIENT_S = _LATELY_S = 60.0


class Drowning:
    def __init__(self, census: Census) -> None:
        self.lost: list[int] = []  # empty unless there is evidence
        self.recovered_s = -math.inf  # when lost constellations were last found to be back
        self.by_noise = False  # the receiver has tracked the lost constellations faintly, so they are not switched off
        self._census = census
        self._returned: list[int] = []
        self._looks, self._score = 0, 0.0
        self._missed_s = self._lenient_until_s = self._wary_until_s = -math.inf

    @property
    def pending(self) -> bool:
        return self._looks > 0

    def lately_lost(self, time_s: float) -> list[int]:
        return self.lost or (self._returned if time_s - self.recovered_s <= _LATELY_S else [])

    def expect_another_receiver(self, time_s: float) -> None:
        """For a while, a constellation that is not tracked at all is not missed, unless only one is left."""
        self._lenient_until_s = time_s + _LENIENT_S

    def expect_return(self, time_s: float) -> None:
        """Where a spoofer has been, a loss needs no time to prove itself."""
        self._wary_until_s = time_s + _WARY_S

    def look(
        self, epoch: Epoch, counts: Counts, directions: Directions, time_s: float, step_s: float, corroborated: bool
    ) -> None:
        """`step_s` is the time since the last look, and `corroborated` says that there is other evidence."""
        usual = self._census.usual_counts[:SYSTEMS]
        lost, surprise = _lost(counts, usual) if _any_short(counts.sound, usual) else ([], 0.0)
        if (
            lost
            and not (self.lost or corroborated or surprise > _BEYOND_WALLS)
            and self._is_behind_wall(lost, epoch, directions)
        ):
            lost = []
        if not lost and not self.lost:
            self._looks, self._score = 0, self._score * math.exp(-step_s / _SCORE_MEMORY_S)
            return
        missed = sorted({*self.lost, *lost})
        struggling = any(counts.tracked[system] > counts.sound[system] for system in missed)
        left = sum(count > 0 for count in counts.sound[:SYSTEMS])
        if time_s <= self._lenient_until_s and left > 1 and not (struggling or corroborated):
            self.lost = missed
            self.accept()
            return
        if not self.lost:
            self._looks += 1
            self._score += surprise * min(step_s, _LONGEST_LOOK_S)
            is_proven = self._score >= _SCORE or time_s <= self._wary_until_s
            if not (corroborated or (is_proven and (struggling or self._looks >= _LOOKS_IF_VANISHED))):
                return
            self.by_noise = False
        self.lost, self.by_noise, self._looks, self._score = missed, self.by_noise or struggling, 0, 0.0
        if lost or not _are_back(counts.sound, usual, missed):
            self._missed_s = time_s
        if time_s - self._missed_s >= _RECOVERY_S:
            self.lost, self._returned, self.recovered_s = [], missed, time_s

    def _is_behind_wall(self, lost: list[int], epoch: Epoch, directions: Directions) -> bool:
        clear = self._census.clear_satellites(epoch.channels, epoch.cn0_dbhz)
        hidden = [one for system in lost for one in self._census.usual_satellites(system) if one not in clear]
        return wall_explains(list(filter(None, map(directions, hidden))), list(filter(None, map(directions, clear))))

    def accept(self) -> None:
        """Stop missing what is lost."""
        for system in self.lost:
            self._census.forget(system)
        self.lost, self._looks, self._score = [], 0, 0.0


def _any_short(now: Sequence[float], usual: Sequence[float]) -> bool:
    for count, expected in zip(now, usual, strict=False):  # noqa: SIM110 (a generator takes twice as long)
        if expected >= _FEWEST and count <= _LOST * expected:
            return True
    return False


def _lost(counts: Counts, usual: Sequence[float]) -> tuple[list[int], float]:
    """The constellations that have fallen further than chance explains beside the others, and by how many decades."""
    systems = [system for system, expected in enumerate(usual) if expected >= _FEWEST]

    def keeps(now: Sequence[float]) -> bool:
        return any(now[system] >= _KEPT * usual[system] for system in systems)

    # Where all have fallen, a constellation that is a few dB weaker than the others crosses any threshold first.
    trials = [(counts.sound, _CHANCE), (counts.heard, _CHANCE)] if keeps(counts.steady) else []
    if not trials and keeps(counts.heard):
        trials = [(counts.heard, _CHANCE_IF_ALL_FELL)]
    found: tuple[list[int], float] = [], 0.0
    for now, limit in trials:
        lost = [system for system in systems if now[system] <= _LOST * usual[system]]
        rest = [system for system in systems if system not in lost]
        surprise = math.log10(limit / chance_of_split(*_totals(now, usual, lost), *_totals(now, usual, rest)))
        if surprise > found[1]:
            found = lost, surprise
    return found


def _are_back(now: Sequence[float], usual: Sequence[float], lost: list[int]) -> bool:
    """In a dark sky nothing can be told, so the answer is no."""
    found, expected = _totals(now, usual, lost)
    others, others_expected = _totals(now, usual, [system for system in range(SYSTEMS) if system not in lost])
    return found / expected > max(_BACK, _BACK_OF_OTHERS * min(1.0, others / max(1.0, others_expected)))


def _totals(now: Sequence[float], usual: Sequence[float], systems: list[int]) -> tuple[float, float]:
    return sum(now[system] for system in systems), sum(usual[system] for system in systems)
