"""Tells which navigation message a u-blox subframe holds, and decodes it."""

import struct

from rtraim.navigation.cnav import PREAMBLE, decode_cnav
from rtraim.navigation.fnav import decode_fnav
from rtraim.navigation.inav import decode_inav
from rtraim.navigation.lnav import decode_lnav
from rtraim.navigation.records import Page
from rtraim.protocols.ubx.sfrbx import Subframe

_INAV_SIGNAL_IDS, _FNAV_SIGNAL_IDS = (1, 5, 6), (3, 4)
_EIGHT_WORDS, _TEN_WORDS = struct.Struct(">8I"), struct.Struct(">10I")


def decode_page(subframe: Subframe) -> Page | None:
    """None for a damaged page, and for messages that rtraim does not read."""
    satellite, signal_id, words = subframe
    number = int(satellite[1:])
    if satellite[0] == "G":
        if len(words) != 10:
            return None
        # Old firmware leaves the signal id at 0, so go by the preamble and the CRC.
        if words[0] >> 24 == PREAMBLE:
            return decode_cnav(number, int.from_bytes(_TEN_WORDS.pack(*words)) >> 20)
        return decode_lnav(words)
    if len(words) not in (8, 9):  # some firmware adds a ninth word that holds nothing
        return None
    bits = int.from_bytes(_EIGHT_WORDS.pack(*words[:8]))
    if signal_id in _INAV_SIGNAL_IDS:
        return decode_inav(number, bits)
    if signal_id in _FNAV_SIGNAL_IDS:
        return decode_fnav(number, bits >> 18)
    return (decode_fnav(number, bits >> 18) or decode_inav(number, bits)) if signal_id == 0 else None
