"""Tells the spoofing guard what the other stages know."""

import math

import numpy as np

from rtraim.gnss.arrays import Floats
from rtraim.gnss.constellations import SATELLITE_IDS, SATELLITES
from rtraim.gnss.observations import Epoch
from rtraim.gnss.receiver import Interference
from rtraim.interference.guard import Guard
from rtraim.interference.messages import Messages
from rtraim.interference.records import Finding, Fix
from rtraim.monitor.bearings import Bearings
from rtraim.monitor.solution import Failure, Solution
from rtraim.navigation.store import NavigationStore

Flags = tuple[Interference | None, Interference | None]  # the receiver's word on jamming and on spoofing


class Guarding:
    def __init__(self, navigation: NavigationStore, bearings: Bearings) -> None:
        self._guard, self._bearings = Guard(), bearings
        # The store keeps these up to date in place.
        self._messages = Messages(
            navigation.authentication_live_s, navigation.authentication_blank_s, navigation.contradicted_s
        )

    def check(self, epoch: Epoch, time_s: float, outcome: Solution | Failure, flags: Flags) -> Finding:
        fix = _fix(outcome) if isinstance(outcome, Solution) else None
        return self._guard.check(epoch, time_s, fix, lambda: self._elevations_deg(epoch, time_s), self._messages, flags)

    def _elevations_deg(self, epoch: Epoch, time_s: float) -> Floats:
        found = np.full(len(SATELLITES), math.nan)
        for satellite in epoch.satellites:
            if (elevation_deg := self._bearings.of(satellite, time_s)[1]) is not None:
                found[SATELLITE_IDS[satellite]] = elevation_deg
        return found


def _fix(solution: Solution) -> Fix | None:
    view, decision, motion = solution.view, solution.decision, solution.motion
    if not (decision.consistent and math.isfinite(decision.hpl_m + decision.vpl_m)):
        return None
    velocity_m_s, drift_m_s = (
        (view.frame.turned(*motion.velocity_enu_m_s), motion.drift_m_s) if motion else (None, None)
    )
    # The clock of the first satellite in use: that of an excluded constellation holds its fault.
    seat = view.seating.names.index(solution.used[0]) if solution.used else 0
    clock = view.seating.entries[seat].clocks[0]
    clock_m = view.anchor_m + decision.fit.states.item(view.seating.design.clocks.index(clock))
    return Fix(solution.position_ecef_m, velocity_m_s, decision.hpl_m, decision.vpl_m, clock_m, drift_m_s, clock)
