"""Tells the spoofing guard what the other stages know."""

import math

from rtraim.gnss.constellations import SATELLITES
from rtraim.gnss.observations import Epoch
from rtraim.gnss.receiver import Interference
from rtraim.interference.guard import Guard
from rtraim.interference.messages import Messages
from rtraim.interference.records import Direction, Finding, Fix
from rtraim.monitor.bearings import Bearings
from rtraim.monitor.solution import Failure, Solution
from rtraim.navigation.store import NavigationStore

Flags = tuple[Interference | None, Interference | None]  # the receiver's word on jamming and on spoofing


class Guarding:
    def __init__(self, navigation: NavigationStore, bearings: Bearings) -> None:
        self._guard, self._bearings = Guard(), bearings
        self._time_s = math.nan
        # The store keeps these up to date in place.
        self._messages = Messages(
            navigation.authentication_live_s, navigation.authentication_blank_s, navigation.contradicted_s
        )

    def check(self, epoch: Epoch, time_s: float, outcome: Solution | Failure, flags: Flags) -> Finding:
        fix = _fix(outcome) if isinstance(outcome, Solution) else None
        self._time_s = time_s
        return self._guard.check(epoch, time_s, fix, self._direction, self._messages, flags)

    def _direction(self, satellite_id: int) -> Direction | None:
        angles_deg = self._bearings.of(SATELLITES[satellite_id], self._time_s)
        return None if angles_deg[0] is None else Direction(*angles_deg)


def _fix(solution: Solution) -> Fix | None:
    view, decision, motion = solution.view, solution.decision, solution.motion
    if not solution.consistent:
        return None
    hpl_m, vpl_m = solution.levels_m()
    if not math.isfinite(hpl_m + vpl_m):
        return None
    velocity_m_s, drift_m_s = (
        (view.frame.turned(*motion.velocity_enu_m_s), motion.drift_m_s) if motion else (None, None)
    )
    # The clock of the first satellite in use: that of an excluded constellation holds its fault.
    seat = view.seating.names.index(solution.used[0]) if solution.used else 0
    clock = view.seating.entries[seat].clocks[0]
    clock_m = view.anchor_m + decision.fit.states.item(view.seating.design.clocks.index(clock))
    return Fix(solution.position_ecef_m, velocity_m_s, hpl_m, vpl_m, clock_m, drift_m_s, clock)
