"""UBX-NAV-PVT: the receiver's own fix."""

import struct

from rtraim.gnss.frames import Geodetic
from rtraim.gnss.receiver import ReceiverFix

# iTOW, fixType, flags, lon, lat, height, velN, velE, velD, flags3
_FIELDS = struct.Struct("<I16xBB2xiii12xiii18xB")
_FIX_OK, _INVALID_POSITION = 1, 1
_THREE_DIMENSIONS = (3, 4)  # the second with dead reckoning


def decode_pvt(payload: bytes) -> ReceiverFix | None:
    if len(payload) < _FIELDS.size:
        return None
    tow_ms, kind, flags, lon, lat, height_mm, north, east, down, more_flags = _FIELDS.unpack_from(payload)
    position = Geodetic(lat / 1e7, lon / 1e7, height_mm / 1000)
    valid = flags & _FIX_OK and kind in _THREE_DIMENSIONS and not more_flags & _INVALID_POSITION
    on_earth = abs(position.lat_deg) <= 90 and abs(position.lon_deg) <= 180
    return ReceiverFix(
        tow_ms / 1000, position if valid and on_earth else None, (east / 1000, north / 1000, -down / 1000)
    )
