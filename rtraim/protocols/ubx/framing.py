"""Finds UBX frames in a stream that may be damaged or mixed with other protocols.

A header may lie about its length: an overrun cuts frames short, and any two bytes can look like a
sync word. So every plausible header is a candidate, and the first to *end* with a good checksum
wins. A good frame never waits behind a bad one, and how the stream was split makes no difference.
"""

from heapq import heappop, heappush
from typing import NamedTuple
from zlib import adler32

import numpy as np

SYNC = b"\xb5\x62"
MAX_PAYLOAD_BYTES = 8176  # a RAWX of 255 measurements

# Class and id as one number.
NAV_STATUS, NAV_PVT = 0x0103, 0x0107
RXM_SFRBX, RXM_RAWX = 0x0213, 0x0215
ACK_NAK, ACK_ACK = 0x0500, 0x0501
CFG_MSG, CFG_VALSET = 0x0601, 0x068A
MON_VER, MON_HW, MON_RF = 0x0A04, 0x0A09, 0x0A38
SEC_SIG = 0x2709

_CLASSES = frozenset(bytes.fromhex("01 02 03 04 05 06 09 0a 0b 0d 10 13 21 27 28 29"))
_HEADER_BYTES, _CHECKSUM_BYTES = 6, 2
_MAX_FRAME_BYTES = _HEADER_BYTES + MAX_PAYLOAD_BYTES + _CHECKSUM_BYTES
_RAW_DATA = (RXM_RAWX, RXM_SFRBX)
_LONGEST_FOR_ADLER_BYTES = 92  # the sums of this many half bytes stay below its modulus
_LOW_HALVES, _HIGH_HALVES = bytes(byte & 15 for byte in range(256)), bytes(byte >> 4 for byte in range(256))


class Frame(NamedTuple):
    kind: int
    payload: bytes


def checksum(body: bytes) -> bytes:
    """The 8-bit Fletcher sums of class, id, length and payload."""
    if len(body) <= _LONGEST_FOR_ADLER_BYTES:  # Adler-32 holds the same two sums, in 16 bits each
        sums = adler32(body.translate(_LOW_HALVES), 0) + 16 * adler32(body.translate(_HIGH_HALVES), 0)
        return bytes((sums & 255, sums >> 16 & 255))
    running = np.add.accumulate(np.frombuffer(body, np.uint8), dtype=np.uint8)
    return bytes((running[-1], np.add.reduce(running, dtype=np.uint8)))


def encode_frame(kind: int, payload: bytes = b"") -> bytes:
    body = kind.to_bytes(2, "big") + len(payload).to_bytes(2, "little") + payload
    return SYNC + body + checksum(body)


class Framer:
    def __init__(self) -> None:
        self.damaged = 0  # RAWX and SFRBX headers that led to no good frame
        self._buffer = b""
        self._offset = 0  # of the buffer in the stream; the positions below are in the stream
        self._scanned = 0
        self._candidates: list[tuple[int, int, int]] = []  # a heap of (end, start, kind)

    @property
    def is_within_rawx(self) -> bool:
        return any(kind == RXM_RAWX for _, _, kind in self._candidates)

    def feed(self, chunk: bytes) -> list[Frame]:
        buffer, offset, candidates = self._buffer + chunk, self._offset, self._candidates
        size, scan, frames = len(buffer), self._scanned - offset, []
        while True:
            first_end = candidates[0][0] - offset if candidates else size + 1
            start = buffer.find(SYNC, scan, first_end)
            if 0 <= start <= size - _HEADER_BYTES:
                scan = start + len(SYNC)
                group, number, low, high = buffer[scan : scan + 4]
                kind, length = group << 8 | number, high << 8 | low
                if group in _CLASSES and length <= MAX_PAYLOAD_BYTES:
                    end = start + _HEADER_BYTES + length + _CHECKSUM_BYTES
                    heappush(candidates, (end + offset, start + offset, kind))
                else:
                    self.damaged += kind in _RAW_DATA
            elif first_end <= size:
                _, start, kind = heappop(candidates)
                body = buffer[start - offset + len(SYNC) : first_end - _CHECKSUM_BYTES]
                if checksum(body) != buffer[first_end - _CHECKSUM_BYTES : first_end]:
                    self.damaged += kind in _RAW_DATA
                    continue
                frames.append(Frame(kind, body[4:]))
                scan = first_end
                if candidates:
                    self.damaged += sum(kind in _RAW_DATA for _, _, kind in candidates)
                    candidates.clear()
            else:
                break
        scan = start if start >= 0 else max(scan, size - 1)
        keep_from = max(0, size - _MAX_FRAME_BYTES) if candidates else scan
        self._buffer, self._offset, self._scanned = buffer[keep_from:], offset + keep_from, offset + scan
        return frames
