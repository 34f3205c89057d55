"""A spoofer that captures whole constellations, and shows the receiver a place beside the true one.

It is a good one. It knows the antenna's place and motion, copies every satellite's clock, delays and data on every
band, and sends each signal a little stronger than the true one, so that C/N0 still depends on elevation.
A `loud` one sends them all at one level instead.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rtraim.gnss.arrays import Bools, Floats
from rtraim.gnss.constellations import SATELLITES, SLOTS
from rtraim.gnss.frames import LocalFrame, to_ecef, to_geodetic
from rtraim.gnss.observations import Epoch
from rtraim.gnss.receiver import ReceiverFix

_POWER_ADVANTAGE_DB, _LOUD_CN0_DBHZ = 3.0, 51.0
_LETTERS = np.array([name[0] for name in SATELLITES])


class Sight(NamedTuple):
    """From the antenna to the satellite of each of an epoch's channels: east, north and up. NaN where unknown."""

    line_m: Floats
    line_rate_m_s: Floats


@dataclass(frozen=True)
class Attack:
    captured: str  # the constellations' letters
    jump_m: float = 0.0  # the receiver loses lock, and finds the forged signals this far away
    drag_m_s: float = 0.0  # the forged signals start on the true ones, and pull away with the lock kept
    drown: bool = False  # noise hides the other constellations
    start_s: float = 0.0  # from the first epoch
    end_s: float = math.inf
    loud: bool = False
    bearing_deg: float = 60.0

    @property
    def target(self) -> str:
        return ",".join(self.captured)

    def is_on(self, elapsed_s: float) -> bool:
        return self.start_s <= elapsed_s < self.end_s

    def offset_enu(self, elapsed_s: float) -> tuple[Floats, Floats]:
        """Of the false position from the true one, in metres, and its rate."""
        bearing = math.radians(self.bearing_deg)
        direction = np.array([math.sin(bearing), math.cos(bearing), 0.0])
        return (self.jump_m + self.drag_m_s * (elapsed_s - self.start_s)) * direction, self.drag_m_s * direction

    def forged(self, epoch: Epoch) -> Bools:
        return np.isin(_LETTERS, list(self.captured))[epoch.channels // SLOTS]

    def during(self, epoch: Epoch, elapsed_s: float, sight: Sight) -> Epoch:
        """A captured satellite whose orbit is unknown cannot be forged, and is lost."""
        forged, (offset_m, offset_rate_m_s) = self.forged(epoch), self.offset_enu(elapsed_s)
        true_m, true_m_s = _range_and_rate(*sight)
        false_m, false_m_s = _range_and_rate(sight.line_m - offset_m, sight.line_rate_m_s - offset_rate_m_s)
        error_m = np.where(forged, false_m - true_m, 0.0)
        cn0_dbhz = _LOUD_CN0_DBHZ if self.loud else epoch.cn0_dbhz + _POWER_ADVANTAGE_DB
        changed = replace(
            epoch,
            code_m=epoch.code_m + error_m,
            phase_m=epoch.phase_m + error_m,
            rate_m_s=epoch.rate_m_s + np.where(forged, false_m_s - true_m_s, 0.0),
            cn0_dbhz=np.where(forged, cn0_dbhz, epoch.cn0_dbhz),
        )
        if self.jump_m:
            changed = _relocked(changed, forged, elapsed_s - self.start_s)
        return changed.only(np.where(forged, np.isfinite(error_m), not self.drown))

    def after(self, epoch: Epoch, elapsed_s: float) -> Epoch:
        """The spoofer is switched off, and the receiver finds the true signals again."""
        return _relocked(epoch, self.forged(epoch) | self.drown, elapsed_s - self.end_s)

    def moved(self, fix: ReceiverFix, elapsed_s: float) -> ReceiverFix:
        if fix.position is None:
            return fix
        offset_m, rate_m_s = self.offset_enu(elapsed_s)
        east, north, up = (rate_m_s + fix.velocity_enu_m_s).tolist()
        position = to_geodetic(LocalFrame(to_ecef(fix.position)).from_enu(*offset_m.tolist()))
        return fix._replace(position=position, velocity_enu_m_s=(east, north, up))


def _range_and_rate(line_m: Floats, line_rate_m_s: Floats) -> tuple[Floats, Floats]:
    range_m = np.linalg.norm(line_m, axis=1)
    return range_m, (line_m * line_rate_m_s).sum(axis=1) / range_m


def _relocked(epoch: Epoch, which: Bools, ago_s: float) -> Epoch:
    return replace(epoch, lock_s=np.where(which, np.minimum(epoch.lock_s, ago_s), epoch.lock_s))
