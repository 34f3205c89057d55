"""The integrity support message in CNAV type 40.

The layout rests on one second-hand source and has never been seen on air (docs/support-data.md).
"""

import math

from rtraim.gnss.time import WEEK_S
from rtraim.navigation.bits import crc_32q, take
from rtraim.navigation.ism import SupportMessage, masked

_R_SAT_PER_H = (1e-8, 3.16e-8, 1e-7, 3.16e-7, 1e-6, 3.16e-6, 1e-5, 3.16e-5, 1e-4)
_R_CONST_PER_H = (3.16e-10, 1e-9, 3.16e-9, 1e-8, 3.16e-8, 1e-7, 3.16e-7, 1e-6, 3.16e-6)
_MFD_H = (0.25, 0.5, 1, 2, 4, 6, 8)
_ID = 4
_HORIZONTAL_SERVICES, _VERTICAL_SERVICES = (2, 4), (3, 4)


def decode_gps_ism(bits: int) -> SupportMessage | None:
    """The 2026 layout. None for a bad CRC (as the older layout has here), a test message or reserved codes."""

    def field(offset: int, length: int) -> int:
        return take(bits, 276, offset, length)

    if crc_32q(field(38, 204)) != field(242, 32) or field(38, 4) != _ID:
        return None
    satellites, service = masked("G", field(92, 63), length=63, first=1), field(89, 3)
    start_s = field(42, 13) * WEEK_S + 4 * 3600 * field(55, 6)
    if service == 0:
        return SupportMessage(satellites, start_s, math.inf, {}, horizontal=True, vertical=True)
    try:
        mfd_sat_h, mfd_const_h = _MFD_H[field(77, 4)], _MFD_H[field(85, 4)]
        values = {
            "p_sat": _R_SAT_PER_H[field(73, 4)] * mfd_sat_h,
            "mfd_sat_h": mfd_sat_h,
            "p_const": _R_CONST_PER_H[field(81, 4)] * mfd_const_h,
            "mfd_const_h": mfd_const_h,
            "b_nom_m": 0.1 * field(65, 4),
        }
    except IndexError:
        return None
    horizontal, vertical = service in _HORIZONTAL_SERVICES, service in _VERTICAL_SERVICES
    return SupportMessage(satellites, start_s, math.inf, values, horizontal, vertical, 0.05 * field(69, 4))
