"""Joins smoothed ranges with navigation data: one pair of signals and one position for each satellite."""

from collections import Counter
from typing import NamedTuple

from rtraim.gnss.constellations import SPEED_OF_LIGHT_M_S, Pair, satellite_order
from rtraim.gnss.observations import Unused
from rtraim.navigation.records import Broadcast
from rtraim.navigation.store import NavigationStore
from rtraim.ranging.arcs import Arc
from rtraim.ranging.smoothing import Smoother

_Candidate = tuple[Smoother, Broadcast]


class Ranging(NamedTuple):
    satellite: str
    pair: Pair
    x_m: float  # ECEF, at the time of transmission
    y_m: float
    z_m: float
    range_m: float  # corrected for the satellite's clock
    code_variance_m2: float
    age_s: float
    broadcast: Broadcast


class Ranger:
    def __init__(self, navigation: NavigationStore) -> None:
        self._navigation = navigation
        self._arcs: dict[str, Arc] = {}

    def rangings(self, smoothers: list[Smoother], time_s: float) -> tuple[list[Ranging], dict[str, Unused]]:
        """GPS first, then Galileo, each by number: the fault-mode list depends on the order."""
        usable: list[_Candidate] = []
        unused: dict[str, Unused] = {}
        for smoother in smoothers:
            verdict = self._navigation.broadcast(smoother.satellite, smoother.pair)
            if isinstance(verdict, Broadcast):
                usable.append((smoother, verdict))
            else:
                unused.setdefault(smoother.satellite, verdict)

        chosen, rangings = _one_pair_each(usable), []
        for satellite in sorted(chosen, key=satellite_order):
            smoother, broadcast = chosen[satellite]
            sent_s = time_s - smoother.range_m / SPEED_OF_LIGHT_M_S
            arc = self._arcs.get(satellite)
            if arc is None or arc.orbit is not broadcast.orbit or not arc.start_s <= sent_s < arc.end_s:
                arc = self._arcs[satellite] = Arc(broadcast.orbit, sent_s)
            x_m, y_m, z_m, clock_m = arc.at(sent_s)
            range_m = smoother.range_m + clock_m + SPEED_OF_LIGHT_M_S * broadcast.clock_offset_s
            values = (
                satellite,
                smoother.pair,
                x_m,
                y_m,
                z_m,
                range_m,
                smoother.code_variance_m2,
                smoother.age_s,
                broadcast,
            )
            rangings.append(tuple.__new__(Ranging, values))  # three times as fast as the constructor
        return rangings, {satellite: why for satellite, why in unused.items() if satellite not in chosen}


def _one_pair_each(usable: list[_Candidate]) -> dict[str, _Candidate]:
    """Every pair in use costs a receiver clock, so a satellite with a choice joins the majority."""
    chosen = {candidate[0].satellite: candidate for candidate in usable}
    if len(chosen) < len(usable):
        votes = Counter(smoother.pair for smoother, _ in usable)
        by_preference = sorted(usable, key=lambda candidate: -votes[candidate[0].pair])
        chosen = {candidate[0].satellite: candidate for candidate in reversed(by_preference)}
    return chosen
