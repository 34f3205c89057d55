"""NMEA's fields and framing.

We write them ourselves: pynmeagps takes 80 µs a sentence, and writes an omitted number as 0.0, which in GFA would claim
a protection level of nothing.
"""

import math
from datetime import datetime, timedelta
from typing import NamedTuple

from rtraim.gnss.constellations import CONSTELLATIONS, SATELLITES
from rtraim.monitor.report import rounded_up

TALKERS = {1: "GP", 2: "GL", 3: "GA", 4: "GB", 5: "GQ"}  # by system id, as in NMEA 4.11
SYSTEM_IDS = {letter: row.nmea_id for letter, row in CONSTELLATIONS.items()}
_NUMBER_OFFSETS = {2: 64}  # by system id
SATELLITE_NUMBERS = {name: f"{int(name[1:]) + _NUMBER_OFFSETS.get(SYSTEM_IDS[name[0]], 0):02d}" for name in SATELLITES}

_MINUTE_STEPS = 100_000  # five decimals: 2 cm
_LONGEST_NUMBER = 7  # characters; with this no sentence passes the standard's 82
_ENDINGS = tuple(b"*%02X\r\n" % checksum for checksum in range(256))


class Moment(NamedTuple):
    """Empty if unknown."""

    time: str = ""  # hhmmss.ss
    day: str = ""
    month: str = ""
    year: str = ""


def sentences(texts: list[str]) -> bytes:
    return b"".join(map(_sentence, texts))


def _sentence(text: str) -> bytes:
    """For up to 128 characters. Folding them as one integer gives the checksum several times faster than a loop."""
    data = text.encode()
    bits = int.from_bytes(data)
    bits ^= bits >> 512
    bits ^= bits >> 256
    bits ^= bits >> 128
    bits ^= bits >> 64
    bits ^= bits >> 32
    bits ^= bits >> 16
    return b"$" + data + _ENDINGS[(bits ^ bits >> 8) & 0xFF]


def moment(utc: str | None) -> Moment:
    """From a report's `utc`. Rounding comes first, so that 59.999 s becomes the next minute and not a 60th second."""
    if not utc:
        return Moment()
    if utc[22] >= "5":
        utc = (datetime.fromisoformat(utc) + timedelta(milliseconds=5)).isoformat(timespec="milliseconds")
    return Moment(utc[11:13] + utc[14:16] + utc[17:22], utc[8:10], utc[5:7], utc[:4])


def place(lat_deg: float, lon_deg: float) -> str:
    """Four fields."""
    return f"{_angle(lat_deg):010.5f},{'NS'[lat_deg < 0]},{_angle(lon_deg):011.5f},{'EW'[lon_deg < 0]}"


def _angle(value_deg: float) -> float:
    """As dddmm.mmmmm."""
    degrees, steps = divmod(round(abs(value_deg) * 60 * _MINUTE_STEPS), 60 * _MINUTE_STEPS)
    return 100 * degrees + steps / _MINUTE_STEPS


def number(value: float | None) -> str:
    """With as many of two decimals as fit; empty if unknown or too large."""
    if value is None:
        return ""
    return text if len(text := f"{value:.2f}") <= _LONGEST_NUMBER else _shorter(value)


def _shorter(value: float) -> str:
    for text in (f"{value:.1f}", f"{value:.0f}"):
        if len(text) <= _LONGEST_NUMBER:
            return text
    return ""


def level(value_m: float | None) -> str:
    """Always rounded up."""
    if value_m is None:
        return ""
    return f"{rounded_up(value_m, 1):.1f}" if value_m < 99_999 else _shorter(math.ceil(value_m))


def dilution(value: float | None) -> str:
    return "" if value is None else f"{min(value, 99.9):.1f}"
