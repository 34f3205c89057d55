"""Integrity support messages: Galileo I/NAV word 22 and GPS CNAV type 40.

Each layout rests on one second-hand source and has never been seen on air (docs/support-data.md).
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from rtraim.gnss.constellations import SATELLITE_NUMBERS
from rtraim.gnss.time import GALILEO_WEEK_OFFSET, WEEK_S
from rtraim.navigation.bits import crc_32q, take

# fmt: off
_GALILEO_TABLES = {  # offset of the 4-bit code, and its values
    "p_const": (66, (1e-8, 1e-7, 1e-6, 3e-6, 6e-6, 8e-6, 1e-5, 2e-5, 4e-5, 6e-5, 8e-5, 1e-4, 1.25e-4, 1.5e-4,
                     1.75e-4, 2e-4)),
    "p_sat": (70, (1e-7, 3e-7, 6e-7, 1e-6, 2e-6, 3e-6, 5e-6, 7e-6, 1e-5, 1.2e-5, 1.4e-5, 1.7e-5, 2.05e-5,
                   2.4e-5, 2.8e-5, 3e-5)),
    "sigma_ura_m": (74, (0.75, 1, 1.5, 2, 2.25, 2.5, 2.75, 3, 3.25, 3.5, 3.75, 4, 4.5, 5, 5.5, 6)),
    "sigma_ure_m": (78, tuple(0.25 * (code + 1) for code in range(16))),
    "b_nom_m": (82, (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.75, 0.85, 1, 1.2, 1.4, 1.6, 1.8, 2, 2.4)),
}
# fmt: on
_GALILEO_VALIDITY_H = (1, 2, 3, 4, 6, 8, 12, 18, 24, 36, 48, 72, 120, 168, 720, 1440)
_GALILEO_ID, _GALILEO_SERVICE = 1, 2

_GPS_R_SAT_PER_H = (1e-8, 3.16e-8, 1e-7, 3.16e-7, 1e-6, 3.16e-6, 1e-5, 3.16e-5, 1e-4)
_GPS_R_CONST_PER_H = (3.16e-10, 1e-9, 3.16e-9, 1e-8, 3.16e-8, 1e-7, 3.16e-7, 1e-6, 3.16e-6)
_GPS_MFD_H = (0.25, 0.5, 1, 2, 4, 6, 8)
_GPS_ID = 4
_GPS_HORIZONTAL_SERVICES, _GPS_VERTICAL_SERVICES = (2, 4), (3, 4)


@dataclass(frozen=True)
class SupportMessage:
    satellites: tuple[str, ...]
    start_s: float
    end_s: float
    values: Mapping[str, float]  # under the names of the support data; empty if it voids earlier ones
    horizontal: bool = False  # the operations for which it is approved
    vertical: bool = False
    b_nom_per_ura: float = 0.0  # GPS adds this much of the broadcast URA to b_nom


def decode_galileo_ism(word: int) -> SupportMessage | None:
    """None for a bad CRC, a test message, or a service level whose layout is unknown."""

    def field(offset: int, length: int) -> int:
        return take(word, 128, offset, length)

    if crc_32q(field(0, 96)) != field(96, 32) or (field(6, 3), field(9, 3)) != (_GALILEO_ID, _GALILEO_SERVICE):
        return None
    start_s = (field(12, 12) + GALILEO_WEEK_OFFSET) * WEEK_S + 1800 * field(24, 9)
    return SupportMessage(
        _masked("E", field(34, 32), length=32, first=1 + 32 * field(33, 1)),
        start_s,
        start_s + 3600 * _GALILEO_VALIDITY_H[field(86, 4)],
        {name: values[field(offset, 4)] for name, (offset, values) in _GALILEO_TABLES.items()},
        horizontal=True,  # the source does not say that this level covers vertical guidance
    )


def decode_gps_ism(bits: int) -> SupportMessage | None:
    """The 2026 layout. None for a bad CRC (as the older layout has here), a test message or reserved codes."""

    def field(offset: int, length: int) -> int:
        return take(bits, 276, offset, length)

    if crc_32q(field(38, 204)) != field(242, 32) or field(38, 4) != _GPS_ID:
        return None
    satellites, service = _masked("G", field(92, 63), length=63, first=1), field(89, 3)
    start_s = field(42, 13) * WEEK_S + 4 * 3600 * field(55, 6)
    if service == 0:
        return SupportMessage(satellites, start_s, math.inf, {}, horizontal=True, vertical=True)
    try:
        mfd_sat_h, mfd_const_h = _GPS_MFD_H[field(77, 4)], _GPS_MFD_H[field(85, 4)]
        values = {
            "p_sat": _GPS_R_SAT_PER_H[field(73, 4)] * mfd_sat_h,
            "mfd_sat_h": mfd_sat_h,
            "p_const": _GPS_R_CONST_PER_H[field(81, 4)] * mfd_const_h,
            "mfd_const_h": mfd_const_h,
            "b_nom_m": 0.1 * field(65, 4),
        }
    except IndexError:
        return None
    horizontal, vertical = service in _GPS_HORIZONTAL_SERVICES, service in _GPS_VERTICAL_SERVICES
    return SupportMessage(satellites, start_s, math.inf, values, horizontal, vertical, 0.05 * field(69, 4))


def _masked(letter: str, mask: int, length: int, first: int) -> tuple[str, ...]:
    numbers = (first + bit for bit in range(length) if take(mask, length, bit, 1))
    return tuple(f"{letter}{number:02d}" for number in numbers if number in SATELLITE_NUMBERS[letter])
