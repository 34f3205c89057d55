"""What the guard is told, and what it answers. docs/spoofing.md explains the evidence."""

from collections.abc import Callable
from enum import StrEnum
from typing import NamedTuple

from rtraim.gnss.frames import Vector


class Evidence(StrEnum):
    CONSTELLATION_LOST = "constellation_lost"
    POWER_RAISED = "power_raised"
    POWER_FLAT = "power_flat"
    AUTHENTICATION_SILENT = "authentication_silent"
    NAVIGATION_CONFLICT = "navigation_conflict"
    POSITION_JUMP = "position_jump"
    CLOCK_STEP = "clock_step"
    TIME_STEP = "time_step"
    RECEIVER_FLAG = "receiver_flag"


class Fix(NamedTuple):
    """A solution that passed its tests. Vectors are Earth-fixed."""

    position_m: Vector
    velocity_m_s: Vector | None
    hpl_m: float
    vpl_m: float
    clock_m: float
    drift_m_s: float | None
    clock_id: int  # which of the receiver's clocks it is; two of them are not compared


class Direction(NamedTuple):
    azimuth_deg: float
    elevation_deg: float


# Of a satellite by its id, tracked or not. It may cost an orbit, so the guard asks only when it has a suspicion.
Directions = Callable[[int], Direction | None]


class Finding(NamedTuple):
    spoofing: tuple[Evidence, ...] = ()  # empty unless spoofing is suspected
    jamming: bool = False
