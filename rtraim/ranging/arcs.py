"""Broadcast orbits as one-minute cubics: all satellites are evaluated in one step, to within a millimetre."""

import numpy as np

from rtraim.gnss.arrays import Floats, Ints
from rtraim.gnss.constellations import SATELLITE_IDS, SATELLITES, SPEED_OF_LIGHT_M_S
from rtraim.gnss.orbits import Trajectory
from rtraim.ranging.roster import Roster

_ARC_S, _NEVER_S = 60.0, -1e9
_NODES_S = (0.0, 20.0, 40.0, 60.0)
_STAGGER_S = 7  # between one satellite's arcs and the next one's, so that no epoch pays for them all
_POWERS = np.arange(4.0)
_NODES_TO_CUBIC = np.linalg.inv(np.array(_NODES_S)[:, None] ** _POWERS)
_DERIVATIVE = np.diag(_POWERS[1:], 1)
_NODES_TO_CUBICS = np.stack([_NODES_TO_CUBIC, _DERIVATIVE @ _NODES_TO_CUBIC])


class Arcs:
    """By each satellite's own clock, as the time of transmission that a pseudorange gives is."""

    def __init__(self) -> None:
        self._orbits: list[Trajectory | None] = [None] * len(SATELLITES)
        self._all_starts_s = np.full(len(SATELLITES), _NEVER_S)
        self._all_cubics = np.zeros((len(SATELLITES), 4, 8))  # by power: four coordinates, then their rates
        self._roster: Roster | None = None
        self._ids: Ints = np.empty(0, np.intp)
        self._starts_s, self._cubics = self._all_starts_s[:0], self._all_cubics[:0]

    def at(self, roster: Roster, sent_s: Floats) -> Floats:
        """A row for each satellite: ECEF x, y, z and its clock with relativity, in metres; then their rates."""
        if roster is not self._roster:
            self._seat(roster)
        since_s = sent_s - self._starts_s
        if np.count_nonzero(due := since_s // _ARC_S != 0):
            self._renew(roster, due.nonzero()[0].tolist(), sent_s.tolist())
            since_s = sent_s - self._starts_s
        return np.matmul(since_s[:, None, None] ** _POWERS, self._cubics)[:, 0]  # type: ignore[no-any-return]

    def _seat(self, roster: Roster) -> None:
        ids = [SATELLITE_IDS[entry.satellite] for entry in roster.entries]
        for index, entry in zip(ids, roster.entries, strict=True):
            if self._orbits[index] is not entry.orbit:
                self._orbits[index], self._all_starts_s[index] = entry.orbit, _NEVER_S
        self._roster, self._ids = roster, np.array(ids, np.intp)
        self._starts_s, self._cubics = self._all_starts_s.take(self._ids), self._all_cubics.take(self._ids, axis=0)

    def _renew(self, roster: Roster, due: list[int], sent_s: list[float]) -> None:
        ids = self._ids.take(due)
        starts_s, nodes = [], []
        for column, index in zip(due, ids.tolist(), strict=True):
            # On a fixed grid, so that no result depends on an earlier epoch.
            start_s = (sent_s[column] - index * _STAGGER_S) // _ARC_S * _ARC_S + index * _STAGGER_S
            starts_s.append(start_s)
            nodes.append([_exact(roster.entries[column].orbit, start_s + node_s) for node_s in _NODES_S])
        nodes_m = np.array(nodes)
        cubics = np.concatenate(_NODES_TO_CUBICS[:, None] @ (nodes_m - nodes_m[:, :1]), axis=-1)
        cubics[:, 0, :4] += nodes_m[:, 0]
        self._all_starts_s[ids] = self._starts_s[due] = starts_s
        self._all_cubics[ids] = self._cubics[due] = cubics


def _exact(orbit: Trajectory, sent_s: float) -> tuple[float, float, float, float]:
    clock_s = orbit.clock_polynomial_s(sent_s)
    x_m, y_m, z_m, relativity_s = orbit.state(sent_s - clock_s)
    return x_m, y_m, z_m, SPEED_OF_LIGHT_M_S * (clock_s + relativity_s)
