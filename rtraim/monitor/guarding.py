"""Tells the spoofing guard what the other stages know, and puts its answer into the report."""

import math
from typing import Any

import numpy as np

from rtraim.gnss.arrays import Floats
from rtraim.gnss.constellations import SATELLITE_IDS, SATELLITES
from rtraim.gnss.frames import to_ecef
from rtraim.gnss.observations import Epoch
from rtraim.integrity.records import LOS_ENU
from rtraim.interference.guard import Guard
from rtraim.interference.messages import Messages
from rtraim.interference.records import Fix
from rtraim.monitor.report import Note, Reason, Status
from rtraim.monitor.solver import Solution
from rtraim.navigation.store import NavigationStore


class Guarding:
    def __init__(self, navigation: NavigationStore) -> None:
        self._guard = Guard()
        # The store keeps these up to date in place.
        self._messages = Messages(
            navigation.authentication_live_s, navigation.authentication_blank_s, navigation.contradicted_s
        )
        self._solution: Solution | None = None

    def amend(self, values: dict[str, Any], epoch: Epoch, time_s: float) -> None:
        """`values` are the fields of the epoch's report."""
        solution, fix = values.get("solution"), None
        if solution:
            self._solution = solution
            if values.get("hpl_m"):
                fix = Fix(to_ecef(solution.position), None, values["hpl_m"], values["vpl_m"], 0.0, None, 0)
        flags = values["jamming"], values["spoofing"]
        evidence, jamming = self._guard.check(epoch, time_s, fix, self._elevations_deg, self._messages, flags)
        if jamming:
            values["notes"] += (Note.JAMMING_SUSPECTED,)
        if evidence:
            reasons = (Reason.SPOOFING_SUSPECTED, *values["reasons"])
            values |= {"status": Status.ALERT, "reasons": reasons, "spoofing_evidence": evidence}

    def _elevations_deg(self) -> Floats:
        found = np.full(len(SATELLITES), math.nan)
        if self._solution:
            sky = self._solution.sky
            ids = [SATELLITE_IDS[ranging.satellite] for ranging in sky.rangings]
            found[ids] = np.degrees(np.arcsin(sky.rows[:, LOS_ENU][:, 2]))
        return found
