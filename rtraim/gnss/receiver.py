"""What a receiver says beside its measurements: its own fix, and its view of interference."""

from enum import StrEnum
from typing import NamedTuple

from rtraim.gnss.frames import Geodetic, Vector


class ReceiverFix(NamedTuple):
    tow_s: float
    position: Geodetic | None  # None unless the receiver calls it a valid fix in three dimensions
    velocity_enu_m_s: Vector


class Interference(StrEnum):
    NONE = "none"
    WARNING = "warning"
    CRITICAL = "critical"


class Indication(NamedTuple):
    """None means that the detector is off or does not know, never that all is well."""

    source: int  # a receiver has several detectors, and each replaces only its own last word
    jamming: Interference | None = None
    spoofing: Interference | None = None
