"""Bit fields and checksums. A message is one integer, and offset 0 is its most significant bit."""

from array import array
from collections.abc import Mapping
from functools import reduce
from operator import getitem, xor
from typing import NamedTuple

import numpy as np

from rtraim.gnss.orbits import SEMICIRCLE_RAD

MAX_CACHED_PAGES = 1024  # by each decoder. Most pages come again every 30 s


class Field(NamedTuple):
    offset: int
    length: int
    scale: float = 1
    signed: bool = False


def unsigned(offset: int, length: int, power: int) -> Field:
    return Field(offset, length, 2.0**power)


def signed(offset: int, length: int, power: int) -> Field:
    return Field(offset, length, 2.0**power, signed=True)


def angle(offset: int, length: int, power: int) -> Field:
    """Sent in semicircles, read in radians."""
    return Field(offset, length, SEMICIRCLE_RAD * 2.0**power, signed=True)


class Layout:
    """Named fields in a message of `size` bits."""

    def __init__(self, size: int, **fields: Field) -> None:
        self._fields = [
            (name, size - f.offset - f.length, (1 << f.length) - 1, f.signed << (f.length - 1), f.scale)
            for name, f in fields.items()
        ]
        self.mask = sum(mask << shift for _, shift, mask, _, _ in self._fields)  # of the bits that it reads

    def decode(self, bits: int) -> dict[str, float]:
        return {
            name: (((bits >> shift & mask) ^ sign) - sign) * scale for name, shift, mask, sign, scale in self._fields
        }

    def encode(self, values: Mapping[str, float]) -> int:
        """Fields that have no value are zero."""
        return sum((round(values.get(name, 0) / scale) & mask) << shift for name, shift, mask, _, scale in self._fields)


class SignMagnitudeLayout(Layout):
    """Its signed fields have a sign bit and a magnitude, in place of two's complement."""

    def decode(self, bits: int) -> dict[str, float]:
        return {
            name: (sign - raw if (raw := bits >> shift & mask) & sign else raw) * scale
            for name, shift, mask, sign, scale in self._fields
        }

    def encode(self, values: Mapping[str, float]) -> int:
        return sum(
            ((sign - count if (count := round(values.get(name, 0) / scale)) < 0 else count) & mask) << shift
            for name, shift, mask, sign, scale in self._fields
        )


def take(bits: int, size: int, offset: int, length: int) -> int:
    return bits >> (size - offset - length) & ((1 << length) - 1)


class Crc:
    """A CRC that starts from zero, with no reflection and no final XOR.

    It is linear, so it is the XOR of one entry for each byte, from a table for that byte's place.
    """

    def __init__(self, polynomial: int, width: int, longest_bytes: int) -> None:
        self._tables: list[array[int]] = []  # from the last byte back
        remainder = polynomial  # of the lowest bit that has no table yet
        for _ in range(longest_bytes):
            table = np.zeros(256, np.uint32)
            for bit in range(8):
                table[1 << bit : 2 << bit] = table[: 1 << bit] ^ remainder
                remainder = (remainder << 1 ^ (polynomial if remainder >> (width - 1) else 0)) & ((1 << width) - 1)
            self._tables.append(array("I", table.tobytes()))

    def __call__(self, bits: int) -> int:
        """Leading zeros change nothing, so the message's length is not needed."""
        octets = bits.to_bytes((bits.bit_length() + 7) >> 3, "little")
        if len(octets) > len(self._tables):
            raise ValueError(f"this CRC has tables for {len(self._tables)} bytes only")
        return reduce(xor, map(getitem, self._tables, octets), 0)


crc_24q = Crc(0x864CFB, 24, longest_bytes=76)
crc_32q = Crc(0x814141AB, 32, longest_bytes=32)
