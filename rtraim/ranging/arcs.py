"""Broadcast orbits as one-minute cubics: all satellites are evaluated in one step, to within a millimetre."""

import numpy as np

from rtraim.gnss.arrays import Floats
from rtraim.gnss.constellations import SATELLITES, SPEED_OF_LIGHT_M_S
from rtraim.gnss.orbits import Trajectory
from rtraim.ranging.roster import Roster

_ARC_S, _NEVER_S = 60.0, -1e9
_NODES_S = (0.0, 20.0, 40.0, 60.0)
_STAGGER_S = 7  # between one satellite's arcs and the next one's, so that no epoch pays for them all
_POWERS = np.arange(4.0)
_NODES_TO_CUBIC = np.linalg.inv(np.array(_NODES_S)[:, None] ** _POWERS)
_DERIVATIVE = np.diag(_POWERS[1:], 1)
_NODES_TO_CUBICS = np.hstack([_NODES_TO_CUBIC, _DERIVATIVE @ _NODES_TO_CUBIC]).reshape(8, 4)  # by power: value, rate


class Arcs:
    """By each satellite's own clock, as the time of transmission that a pseudorange gives is."""

    def __init__(self) -> None:
        self._orbits: list[Trajectory | None] = [None] * len(SATELLITES)
        self._all_starts_s = np.full(len(SATELLITES), _NEVER_S)
        self._all_cubics = np.zeros((len(SATELLITES), 4, 8))  # by power: four coordinates, then their rates
        self._roster: Roster | None = None
        self._starts_s, self._cubics = self._all_starts_s[:0], self._all_cubics[:0]

    def at(self, roster: Roster, sent_s: Floats) -> Floats:
        """A row for each satellite: ECEF x, y, z and its clock with relativity, in metres; then their rates."""
        if roster is not self._roster:
            self._seat(roster)
        since_s = sent_s - self._starts_s
        if due := (since_s // _ARC_S).nonzero()[0].tolist():
            for column in due:
                self._renew(roster, column, sent_s.item(column))
            since_s = sent_s - self._starts_s
        return np.matmul(since_s[:, None, None] ** _POWERS, self._cubics)[:, 0]  # type: ignore[no-any-return]

    def _seat(self, roster: Roster) -> None:
        for index, entry in zip(roster.ids, roster.entries, strict=True):
            if self._orbits[index] is not entry.orbit:
                self._orbits[index], self._all_starts_s[index] = entry.orbit, _NEVER_S
        self._roster, ids = roster, np.array(roster.ids, np.intp)
        self._starts_s, self._cubics = self._all_starts_s.take(ids), self._all_cubics.take(ids, axis=0)

    def _renew(self, roster: Roster, column: int, sent_s: float) -> None:
        """On a fixed grid, so that no result depends on an earlier epoch."""
        index, orbit = roster.ids[column], roster.entries[column].orbit
        start_s = (sent_s - index * _STAGGER_S) // _ARC_S * _ARC_S + index * _STAGGER_S
        nodes_m = np.array([_exact(orbit, start_s + node_s) for node_s in _NODES_S])
        self._all_starts_s[index] = self._starts_s[column] = start_s
        self._all_cubics[index] = self._cubics[column] = _NODES_TO_CUBICS.dot(nodes_m).reshape(4, 8)


def _exact(orbit: Trajectory, sent_s: float) -> tuple[float, float, float, float]:
    clock_s = orbit.clock_polynomial_s(sent_s)
    x_m, y_m, z_m, relativity_s = orbit.state(sent_s - clock_s)
    return x_m, y_m, z_m, SPEED_OF_LIGHT_M_S * (clock_s + relativity_s)
