"""A spoofer imitates some constellations and drowns the rest. A wall hides a direction, not a constellation."""

import math
from collections.abc import Sequence

from rtraim.interference.census import SYSTEMS, Census, Counts, chance_of_split

_FEWEST = 3.5  # usual satellites, for a constellation to be missed or to be a witness
_LOST, _KEPT = 0.35, 0.7  # shares of the usual count
_BACK = 0.6  # of the share that the other constellations have
_CHANCE = 1e-3
_LOOKS, _LOOKS_IF_VANISHED = 2, 4  # a stream may drop one constellation's message for an epoch or two
_RECOVERY_S = 5.0
# How long a loss outlasts the last sign of an attack. With no sign at all it is most likely a switch.
_HOLD_S, _HOLD_IF_VANISHED_S = 1800.0, 300.0


class Drowning:
    def __init__(self, census: Census) -> None:
        self.lost: list[int] = []  # empty unless there is evidence
        self.recovered_s = -math.inf  # when lost constellations were last found to be back
        self.struggling = False  # the receiver tracks the lost constellations, but faintly
        self._census = census
        self._looks = 0
        self._until_s = self._missed_s = -math.inf

    @property
    def pending(self) -> bool:
        return self._looks > 0

    def look(self, counts: Counts, time_s: float, corroborated: bool) -> None:
        usual = self._census.usual_counts[:SYSTEMS]
        lost = _lost(counts.sound, usual) or _lost(counts.heard, usual) if _any_short(counts.sound, usual) else None
        if not lost and not self.lost:
            self._looks = 0
            return
        missed = sorted({*self.lost, *(lost or ())})
        self.struggling = any(counts.tracked[system] > counts.sound[system] for system in missed)
        if not self.lost:
            self._looks += 1
            if self._looks < (1 if corroborated else _LOOKS if self.struggling else _LOOKS_IF_VANISHED):
                return
            self._until_s = time_s + _HOLD_IF_VANISHED_S
        self.lost, self._looks = missed, 0
        if self.struggling or corroborated:
            self._until_s = time_s + _HOLD_S
        if lost or not _are_back(counts.sound, usual, missed):
            self._missed_s = time_s
        if time_s - self._missed_s >= _RECOVERY_S:
            self.lost, self.recovered_s = [], time_s
        elif time_s > self._until_s:
            for system in missed:
                self._census.forget(system)
            self.lost = []


def _any_short(now: Sequence[float], usual: Sequence[float]) -> bool:
    for count, expected in zip(now, usual, strict=False):  # noqa: SIM110 (a generator takes twice as long)
        if expected >= _FEWEST and count <= _LOST * expected:
            return True
    return False


def _lost(now: Sequence[float], usual: Sequence[float]) -> list[int]:
    """The constellations that have fallen further, beside the others, than chance explains."""
    shares = {system: now[system] / expected for system, expected in enumerate(usual) if expected >= _FEWEST}
    lost = [system for system, share in shares.items() if share <= _LOST]
    if not lost or max(shares.values()) < _KEPT:
        return []
    rest = [system for system in shares if system not in lost]
    return lost if chance_of_split(*_totals(now, usual, lost), *_totals(now, usual, rest)) < _CHANCE else []


def _are_back(now: Sequence[float], usual: Sequence[float], lost: list[int]) -> bool:
    """In a dark sky nothing can be told, so the answer is no."""
    found, expected = _totals(now, usual, lost)
    others, others_expected = _totals(now, usual, [system for system in range(SYSTEMS) if system not in lost])
    return found / expected > max(_LOST, _BACK * min(1.0, others / max(1.0, others_expected)))


def _totals(now: Sequence[float], usual: Sequence[float], systems: list[int]) -> tuple[float, float]:
    return sum(now[system] for system in systems), sum(usual[system] for system in systems)
