"""Where in the sky each tracked satellite is, used or not."""

import math

from rtraim.gnss.frames import LocalFrame
from rtraim.navigation.store import NavigationStore

Angles = tuple[float, float] | tuple[None, None]  # azimuth and elevation, in degrees

_FRESH_S = 10.0  # in which a satellite moves by a tenth of a degree
_FRAME_LIFETIME_S = 3600.0


class Bearings:
    def __init__(self, navigation: NavigationStore) -> None:
        self._navigation = navigation
        self._frame: LocalFrame | None = None
        self._frame_s = -math.inf
        self._known: dict[str, tuple[float, Angles]] = {}

    def stand_at(self, frame: LocalFrame, time_s: float) -> None:
        self._frame, self._frame_s = frame, time_s

    def of(self, satellite: str, time_s: float) -> Angles:
        """From the last position, if there has been one, and any recent orbit."""
        known_s, angles = self._known.get(satellite, (-math.inf, (None, None)))
        if 0 <= time_s - known_s < _FRESH_S:
            return angles
        is_placed = self._frame and abs(time_s - self._frame_s) < _FRAME_LIFETIME_S
        if not (self._frame and is_placed and (orbit := self._navigation.orbit(satellite))):
            return None, None
        angles = angles_deg(*self._frame.to_enu(orbit.state(time_s)[:3]))
        self._known[satellite] = time_s, angles
        return angles


def angles_deg(east: float, north: float, up: float) -> tuple[float, float]:
    return math.degrees(math.atan2(east, north)) % 360, math.degrees(math.atan2(up, math.hypot(east, north)))
