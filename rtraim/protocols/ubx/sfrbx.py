"""UBX-RXM-SFRBX: the words of one navigation page."""

import struct
from typing import NamedTuple

from rtraim.protocols.ubx.rawx import SATELLITES

# gnssId, svId, sigId, numWords, version
HEADER = struct.Struct("<BBBxBxBx")
_WORDS = [struct.Struct(f"<{count}I") for count in range(256)]


class Subframe(NamedTuple):
    satellite: str
    signal_id: int  # 0 on firmware that does not fill it in
    words: tuple[int, ...]


def decode_sfrbx(payload: bytes) -> Subframe | None:
    """None for other constellations, and if the count disagrees with the length."""
    if len(payload) < HEADER.size:
        return None
    gnss_id, number, signal_id, count, _ = HEADER.unpack_from(payload)
    satellite = SATELLITES.get((gnss_id, number))
    if satellite is None or len(payload) != HEADER.size + 4 * count:
        return None
    return tuple.__new__(Subframe, (satellite, signal_id, _WORDS[count].unpack_from(payload, HEADER.size)))
