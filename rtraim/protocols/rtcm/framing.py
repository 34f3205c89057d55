"""Finds RTCM 3 frames in a stream that may be damaged or mixed with other protocols.

Every plausible header is a candidate, and each is judged on its own once its last byte has come. So a good frame
never waits behind a bad one, and how the stream was split makes no difference.
"""

import re
from functools import cache
from heapq import heappop, heappush
from typing import NamedTuple

PREAMBLE = 0xD3
MAX_PAYLOAD_BYTES = 1023

_HEADER_BYTES, _CRC_BYTES, _CRC_BITS = 3, 3, 24
_MAX_FRAME_BYTES = _HEADER_BYTES + MAX_PAYLOAD_BYTES + _CRC_BYTES
_CRC_24Q = 0x1864CFB
# The preamble, six zero bits, the length, and a type from 992 to 1151: all that is read lies between. Other data
# look like this a few times in a megabyte, so a stream without RTCM costs little more than this search.
_START = re.compile(rb"\xd3[\x00-\x03].[\x3e-\x47]", re.DOTALL)
_START_BYTES = 4
_LABEL_BYTES = 3  # the type and, in most messages, the station


class Frame(NamedTuple):
    kind: int  # the message type
    payload: bytes
    end: int  # how many bytes of the chunk it took to complete the frame


@cache
def _parity_masks() -> list[int]:
    """Bit k of mask j is the top bit of x^(k+j) modulo the polynomial."""
    remainder, top_bits = 1, []
    for _ in range(8 * _MAX_FRAME_BYTES + _CRC_BITS):
        top_bits.append("01"[remainder >> _CRC_BITS - 1])
        remainder = remainder << 1 ^ (_CRC_24Q if remainder >> _CRC_BITS - 1 else 0)
    sequence = int("".join(reversed(top_bits)), 2)
    return [sequence >> shift for shift in range(_CRC_BITS)]


def has_good_crc(frame: bytes) -> bool:
    """The remainder is zero if its top bit stays zero through 24 shifts, and each such bit is a parity of the frame."""
    bits = int.from_bytes(frame)
    return not any((bits & mask).bit_count() & 1 for mask in _parity_masks())


class Framer:
    def __init__(self) -> None:
        self.damaged = 0  # frames that began like an earlier good one, and failed their CRC
        self._tail = b""  # the stream's last bytes: all that a candidate or a header cut in two may need
        self._size = 0  # of the stream so far
        self._candidates: list[tuple[int, int]] = []  # a heap of (end, start) in the stream
        self._labels: dict[int, bytes] = {}  # by type

    def feed(self, chunk: bytes) -> list[Frame]:
        buffer, offset, before = self._tail + chunk, self._size - len(self._tail), self._size
        candidates, frames = self._candidates, []
        self._size += len(chunk)
        found = _START.search(buffer, max(0, len(self._tail) + 1 - _START_BYTES))
        while found:
            start = found.start()
            length = buffer[start + 1] << 8 | buffer[start + 2]
            if length >= _LABEL_BYTES:
                heappush(candidates, (offset + start + _HEADER_BYTES + length + _CRC_BYTES, offset + start))
            found = _START.search(buffer, start + 1)
        while candidates and candidates[0][0] <= self._size:
            end, start = heappop(candidates)
            frame = buffer[start - offset : end - offset]
            label = frame[_HEADER_BYTES : _HEADER_BYTES + _LABEL_BYTES]
            kind = label[0] << 4 | label[1] >> 4
            if has_good_crc(frame):
                self._labels[kind] = label
                frames.append(Frame(kind, frame[_HEADER_BYTES:-_CRC_BYTES], end - before))
            else:
                self.damaged += self._labels.get(kind) == label
        self._tail = buffer[-_MAX_FRAME_BYTES:] if candidates else buffer[1 - _START_BYTES :]
        return frames
