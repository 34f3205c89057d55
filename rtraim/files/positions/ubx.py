"""A u-blox receiver's own solutions, UBX-NAV-PVT."""

import struct

from rtraim.files.positions.points import Points
from rtraim.gnss.frames import Geodetic
from rtraim.gnss.time import from_calendar, nearest_time_s
from rtraim.protocols.ubx.framing import NAV_PVT, Framer

# iTOW, year, month, day, fixType, flags, lon, lat, height
_PVT = struct.Struct("<IHBB12xBB2xiii")
_FIX_OK, _RTK_FIXED = 1, 2


class SolutionReader:
    def __init__(self, points: Points, rtk_only: bool) -> None:
        self._points, self._rtk_only, self._framer = points, rtk_only, Framer()
        self.frames = 0

    def feed(self, chunk: bytes) -> bytes:
        """Gives the chunk back, for another reader."""
        for kind, payload in self._framer.feed(chunk):
            self.frames += 1
            if kind != NAV_PVT or len(payload) < _PVT.size:
                continue
            tow_ms, year, month, day, _, flags, lon, lat, height_mm = _PVT.unpack_from(payload)
            good = flags & _FIX_OK and (flags >> 6 == _RTK_FIXED or not self._rtk_only)
            if good and 1999 < year < 2171 and 1 <= month <= 12:
                time_s = nearest_time_s(tow_ms / 1000, from_calendar(year, month, 1, 12, 0, 86_400 * (day - 1)))
                self._points.add(time_s, Geodetic(lat / 1e7, lon / 1e7, height_mm / 1000))
            else:
                self._points.gaps += 1
        return chunk
