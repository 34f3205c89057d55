"""Navigation data as the words of UBX-RXM-SFRBX, with valid parity and CRC."""

import struct
from collections.abc import Mapping, Sequence

from rtraim.gnss.orbits import Orbit
from rtraim.gnss.time import GALILEO_WEEK_OFFSET, WEEK_S, leap_seconds
from rtraim.navigation import cnav, fnav, inav, lnav
from rtraim.navigation.bits import Field, Layout, crc_24q, take
from rtraim.protocols.ubx import sfrbx
from rtraim.protocols.ubx.framing import RXM_SFRBX, encode_frame
from rtraim.protocols.ubx.rawx import GNSS_IDS

Values = Mapping[str, float]  # under the names of the decoders' layouts; what is missing is zero

_SFRBX_VERSION = 2
_LNAV_DUMMY_PAGE = 1 << (lnav.SIZE - 50)  # data id 1 and satellite 0, for subframes 4 and 5
_INAV_TIME_FOLLOWS = 2 << 120
_INAV_UTC = Layout(inav.SIZE, type=Field(0, 6), leap_s=Field(62, 8), tow_s=Field(105, 20))


def orbit_values(orbit: Orbit, time_s: float) -> dict[str, float]:
    values = {name: getattr(orbit, name) for name in Orbit.__dataclass_fields__ if name != "satellite"}
    number, week = int(orbit.satellite[1:]), time_s // WEEK_S
    return values | {
        "toe_s": orbit.toe_s % WEEK_S,
        "toc_s": orbit.toc_s % WEEK_S,
        "tow_s": time_s % WEEK_S,
        "week": week if orbit.satellite[0] == "G" else week - GALILEO_WEEK_OFFSET,
        "leap_s": leap_seconds(time_s),
        "prn": number,
        "svid": number,
    }


def lnav_words(subframe: int, values: Values) -> list[int]:
    bits = lnav.HEADER.encode({**values, "preamble": lnav.PREAMBLE, "subframe": subframe})
    bits |= lnav.SUBFRAMES[subframe].encode(values) if subframe in lnav.SUBFRAMES else _LNAV_DUMMY_PAGE
    if subframe == 1:
        bits |= lnav.STATUS.encode(values)
    words = (take(bits, lnav.SIZE, 24 * index, 24) << 6 for index in range(10))
    return [word | lnav.parity(word) for word in words]


def cnav_words(kind: int, values: Values, extra_bits: int = 0) -> list[int]:
    layouts = {
        10: (cnav.STATUS_10, cnav.PARTS[1]),
        11: (cnav.PARTS[2],),
        30: (cnav.STATUS_CLOCK, cnav.DELAYS_30, cnav.PARTS[3]),
    }
    values = {
        **values,
        "preamble": cnav.PREAMBLE,
        "type": kind,
        "delta_a": values["sqrt_a"] ** 2 - cnav.REFERENCE_A_M,
        "omega_dot": values["omega_dot"] - cnav.REFERENCE_OMEGA_DOT,
    }
    bits = extra_bits | sum(layout.encode(values) for layout in (cnav.HEADER, *layouts.get(kind, ())))
    return _split((bits << 24 | crc_24q(bits)) << 20, 10)


def inav_word(kind: int, values: Values) -> int:
    if kind in inav.WORDS:
        return inav.HEADER.encode({"type": kind}) | inav.WORDS[kind].encode(values)
    if kind == 6:  # UTC parameters, which RTKLIB waits for
        return _INAV_UTC.encode({**values, "type": kind})
    return _INAV_TIME_FOLLOWS | int(values["week"]) % 4096 << 20 | int(values["tow_s"])  # the spare word, type 0


def inav_words(word: int) -> list[int]:
    even, odd = (word >> 16) << 14, 1 << 127 | (word & 0xFFFF) << 110
    odd |= crc_24q((even >> 14) << 82 | odd >> 46) << 22
    return _split(even << inav.SIZE | odd, 8)


def fnav_words(page: int, values: Values) -> list[int]:
    bits = fnav.HEADER.encode({"type": page}) | (fnav.PAGES[page].encode(values) if page in fnav.PAGES else 0)
    if page == 1:
        bits |= fnav.STATUS.encode(values)
    return _split((bits << 24 | crc_24q(bits)) << 18, 8)


def sfrbx_frame(satellite: str, signal_id: int, words: Sequence[int]) -> bytes:
    header = sfrbx.HEADER.pack(GNSS_IDS[satellite[0]], int(satellite[1:]), signal_id, len(words), _SFRBX_VERSION)
    return encode_frame(RXM_SFRBX, header + struct.pack(f"<{len(words)}I", *words))


def _split(bits: int, count: int) -> list[int]:
    return list(struct.unpack(f">{count}I", bits.to_bytes(4 * count)))
