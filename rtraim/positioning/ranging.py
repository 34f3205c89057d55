"""Joins smoothed ranges with navigation data: one pair of signals and one position for each satellite."""

from collections import Counter
from typing import NamedTuple

from rtraim.gnss.observations import Unused
from rtraim.gnss.signals import SPEED_OF_LIGHT_M_S, Pair, satellite_order
from rtraim.navigation.rules import Broadcast
from rtraim.navigation.store import NavigationStore
from rtraim.positioning.smoothing import Smoother


class Ranging(NamedTuple):
    satellite: str
    pair: Pair
    x_m: float  # ECEF, at the time of transmission
    y_m: float
    z_m: float
    range_m: float  # corrected for the satellite's clock
    code_variance_m2: float
    age_s: float
    cn0_dbhz: float
    broadcast: Broadcast


def make_rangings(
    offered: dict[str, dict[Pair, Smoother]], navigation: NavigationStore, time_s: float
) -> tuple[list[Ranging], dict[str, Unused]]:
    """GPS first, then Galileo, each by number: the fault-mode list depends on the order."""
    usable: dict[str, dict[Pair, Broadcast]] = {}
    unused: dict[str, Unused] = {}
    for satellite in sorted(offered, key=satellite_order):
        for pair in offered[satellite]:
            verdict = navigation.broadcast(satellite, pair)
            if isinstance(verdict, Broadcast):
                usable.setdefault(satellite, {})[pair] = verdict
            else:
                unused.setdefault(satellite, verdict)

    # Every pair in use costs a receiver clock, so a satellite with a choice joins the majority.
    has_choice = any(len(pairs) > 1 for pairs in usable.values())
    votes = Counter(pair for pairs in usable.values() for pair in pairs) if has_choice else None
    rangings = []
    for satellite, pairs in usable.items():
        unused.pop(satellite, None)
        pair = max(pairs, key=votes.__getitem__) if votes else next(iter(pairs))
        broadcast, smoother = pairs[pair], offered[satellite][pair]
        sent_s = time_s - smoother.range_m / SPEED_OF_LIGHT_M_S
        clock_s = broadcast.orbit.clock_polynomial_s(sent_s)
        x_m, y_m, z_m, relativity_s = broadcast.orbit.state(sent_s - clock_s)
        range_m = smoother.range_m + SPEED_OF_LIGHT_M_S * (clock_s + relativity_s + broadcast.clock_offset_s)
        quality = smoother.code_variance_m2, smoother.age_s, smoother.cn0_dbhz
        rangings.append(Ranging(satellite, pair, x_m, y_m, z_m, range_m, *quality, broadcast))
    return rangings, unused
