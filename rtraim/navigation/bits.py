"""Bit fields and checksums. A message is one integer, and offset 0 is its most significant bit."""

from collections.abc import Mapping
from typing import NamedTuple

from rtraim.gnss.orbits import SEMICIRCLE_RAD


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

    def decode(self, bits: int) -> dict[str, float]:
        return {
            name: (((bits >> shift & mask) ^ sign) - sign) * scale for name, shift, mask, sign, scale in self._fields
        }

    def encode(self, values: Mapping[str, float]) -> int:
        """Fields that have no value are zero."""
        return sum((round(values.get(name, 0) / scale) & mask) << shift for name, shift, mask, _, scale in self._fields)


def take(bits: int, size: int, offset: int, length: int) -> int:
    return bits >> (size - offset - length) & ((1 << length) - 1)


class Crc:
    """A CRC that starts from zero, with no reflection and no final XOR."""

    def __init__(self, polynomial: int, width: int) -> None:
        self._shift, self._mask = width - 8, (1 << width) - 1
        self._table = []
        for byte in range(256):
            remainder = byte << self._shift
            for _ in range(8):
                remainder = (remainder << 1 ^ (polynomial if remainder >> (width - 1) else 0)) & self._mask
            self._table.append(remainder)

    def __call__(self, bits: int) -> int:
        """Leading zeros change nothing, so the message's length is not needed."""
        table, shift, mask, remainder = self._table, self._shift, self._mask, 0
        for byte in bits.to_bytes((bits.bit_length() + 7) // 8):
            remainder = (remainder << 8 & mask) ^ table[remainder >> shift ^ byte]
        return remainder


crc_24q = Crc(0x864CFB, 24)
crc_32q = Crc(0x814141AB, 32)
