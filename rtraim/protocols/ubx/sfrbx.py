"""UBX-RXM-SFRBX: which navigation message a frame holds, and how its bits are packed into words."""

import struct
from collections.abc import Callable
from functools import partial

from rtraim.navigation.beidou.bcnav import decode_b1c_page, decode_b1c_set, decode_b2a
from rtraim.navigation.beidou.d1 import decode_d1
from rtraim.navigation.galileo.fnav import decode_fnav
from rtraim.navigation.galileo.inav import decode_inav
from rtraim.navigation.glonass.strings import decode_string
from rtraim.navigation.gps import messages as gps
from rtraim.navigation.gps.cnav import PREAMBLE, decode_cnav
from rtraim.navigation.gps.dialect import Dialect
from rtraim.navigation.gps.lnav import decode_lnav
from rtraim.navigation.qzss import messages as qzss
from rtraim.navigation.records import Page
from rtraim.protocols.ubx.rawx import GNSS_IDS, SATELLITES

# gnssId, svId, sigId, numWords, version
HEADER = struct.Struct("<BBBxBxBx")
FREQUENCY_ID_AT, FREQUENCY_ID_OF_CHANNEL_0 = 3, 7
_TEN_WORDS = struct.Struct("<10I")
_READERS, _JOINERS = ({count: struct.Struct(f"{order}{count}I") for count in (4, 8, 9, 10, 19)} for order in "<>")

_Decoder = Callable[[str, bytes], Page | None]


def decode_sfrbx(payload: bytes) -> Page | None:
    """None for a damaged page, and for messages that rtraim does not read."""
    if len(payload) < HEADER.size:
        return None
    gnss_id, number, signal_id, count, _ = HEADER.unpack_from(payload)
    satellite, decode = SATELLITES.get((gnss_id, number)), _DECODERS.get((gnss_id, signal_id, count))
    if satellite is None or decode is None or len(payload) != HEADER.size + 4 * count:
        return None
    return decode(satellite, payload)


def _joined(payload: bytes, count: int) -> int:
    return int.from_bytes(_JOINERS[count].pack(*_READERS[count].unpack_from(payload, HEADER.size)))


def _cnav(dialect: Dialect, band: str, satellite: str, payload: bytes) -> Page | None:
    return decode_cnav(dialect, satellite, band, _joined(payload, 10) >> 20)


def _lnav(dialect: Dialect, satellite: str, payload: bytes) -> Page | None:
    words = _TEN_WORDS.unpack_from(payload, HEADER.size)
    if words[0] >> 24 == PREAMBLE:
        return _cnav(dialect, "l2c", satellite, payload)
    return decode_lnav(dialect, satellite, words)


def _inav(band: str, satellite: str, payload: bytes) -> Page | None:
    return decode_inav(satellite, band, _joined(payload, 8))


def _fnav(satellite: str, payload: bytes) -> Page | None:
    return decode_fnav(satellite, _joined(payload, 8) >> 18)


def _fnav_or_inav(satellite: str, payload: bytes) -> Page | None:
    return _inav("e1", satellite, payload) or _fnav(satellite, payload)


def _d1(satellite: str, payload: bytes) -> Page | None:
    return decode_d1(satellite, _TEN_WORDS.unpack_from(payload, HEADER.size))


def _string(satellite: str, payload: bytes) -> Page | None:
    bits = _joined(payload, 4)  # the last word counts superframes and frames
    return decode_string(satellite, payload[FREQUENCY_ID_AT] - FREQUENCY_ID_OF_CHANNEL_0, bits & 0xFFFFFFFF, bits >> 43)


# The system, its sigIds and its counts of words. Old firmware leaves sigId at 0, so those go by preamble and CRC.
# Some firmware adds a ninth word to Galileo's eight, which holds nothing.
_MESSAGES: tuple[tuple[str, tuple[int, ...], tuple[int, ...], _Decoder], ...] = (
    ("G", (0,), (10,), partial(_lnav, gps.DIALECT)),
    ("G", (3, 4), (10,), partial(_cnav, gps.DIALECT, "l2c")),
    ("G", (6, 7), (10,), partial(_cnav, gps.DIALECT, "l5")),
    ("J", (0,), (10,), partial(_lnav, qzss.DIALECT)),
    ("J", (4, 5), (10,), partial(_cnav, qzss.DIALECT, "l2c")),
    ("J", (8, 9), (10,), partial(_cnav, qzss.DIALECT, "l5")),
    ("E", (0,), (8, 9), _fnav_or_inav),
    ("E", (1,), (8, 9), partial(_inav, "e1")),
    ("E", (5, 6), (8, 9), partial(_inav, "e5b")),
    ("E", (3, 4), (8, 9), _fnav),
    ("C", (0, 1, 2, 3, 4, 10), (10,), _d1),
    ("C", (7, 8), (9,), lambda satellite, payload: decode_b2a(satellite, _joined(payload, 9))),
    ("C", (5, 6), (19,), lambda satellite, payload: decode_b1c_set(satellite, _joined(payload, 19) >> 8)),
    ("C", (5, 6), (9,), lambda satellite, payload: decode_b1c_page(satellite, _joined(payload, 9) >> 24)),
    ("R", (0, 2), (4,), _string),
)
_DECODERS = {
    (GNSS_IDS[letter], signal_id, count): decode
    for letter, signal_ids, counts, decode in _MESSAGES
    for signal_id in signal_ids
    for count in counts
}
