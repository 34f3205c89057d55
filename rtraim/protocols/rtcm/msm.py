"""MSM4 to MSM7: code, carrier and Doppler measurements, one constellation to a message.

pyrtcm is too slow for these (docs/rtcm.md), and scales the markers of invalid values as if they were numbers.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rtraim.gnss.arrays import Floats, Ints
from rtraim.gnss.constellations import CHANNELS, CONSTELLATIONS, MILLISECOND_M
from rtraim.gnss.observations import Epoch
from rtraim.ranging.error_model import REFERENCE_CN0_DBHZ

MAX_CELLS = 64
_HEADER_BITS, _HEADER_BYTES = 169, 22  # up to the cell mask
_MASKS_BYTES = 30  # to the end of the longest cell mask
_ROWS = {row.rtcm_id: row for row in CONSTELLATIONS.values()}
_LEVELS_READ = range(4, 8)


class Msm(NamedTuple):
    kind: int
    station: int
    time: int  # as sent: its meaning depends on the constellation
    more_follow: bool  # for the same epoch
    payload: bytes

    @property
    def is_readable(self) -> bool:
        return self.kind // 10 in _ROWS and self.kind % 10 in _LEVELS_READ


class _Field(NamedTuple):
    bits: int
    scale: float = 1.0
    signed: bool = False  # the most negative value then means invalid
    invalid: int | None = None


def _fields(level: int) -> tuple[list[_Field], list[_Field]]:
    """Those of a satellite and those of a cell, as sent. A level that lacks one has it with no bits."""
    has_rates, is_fine = level % 2, level >= 6
    satellite = [
        _Field(8, MILLISECOND_M, invalid=255),
        _Field(4 * has_rates),  # GLONASS's frequency number, which lengths in metres do not need
        _Field(10, MILLISECOND_M / 2**10),
        _Field(14, signed=True) if has_rates else _Field(0, invalid=0),
    ]
    cell = [
        _Field(20 if is_fine else 15, MILLISECOND_M / 2 ** (29 if is_fine else 24), signed=True),
        _Field(24 if is_fine else 22, MILLISECOND_M / 2 ** (31 if is_fine else 29), signed=True),
        _Field(10 if is_fine else 4),
        _Field(1),
        _Field(10, 2**-4) if is_fine else _Field(6),
        _Field(15, 1e-4, signed=True) if has_rates else _Field(0),
    ]
    return satellite, cell


# The least time in lock for each value of the indicator: ten bits of which 704 is the last in use, then four bits.
_LOCK_S = np.zeros(1024 + 16)
_LOCK_S[:705] = [(index if index < 64 else (32 + index % 32) << (index // 32 - 1)) / 1000 for index in range(705)]
_LOCK_S[1025:] = 2.0 ** np.arange(5, 20) / 1000


class _Layout(NamedTuple):
    """Where the values of one message lie. The two-dimensional arrays are [field, channel]."""

    size_bytes: int
    channels: Ints
    first_bytes: Ints
    shifts: NDArray[np.int64]
    masks: NDArray[np.int64]
    signs: NDArray[np.int64]
    invalid: NDArray[np.int64]
    scales: Floats
    lock_offset: int


def read_header(kind: int, payload: bytes) -> Msm | None:
    """None unless it is an MSM of any level and system, and holds all that its masks announce."""
    if not (1070 < kind < 1140 and 1 <= kind % 10 <= 7 and len(payload) >= _HEADER_BYTES):
        return None
    head = int.from_bytes(payload[:7])
    message = Msm(kind, head >> 32 & 0xFFF, head >> 2 & 0x3FFF_FFFF, bool(head & 2), payload)
    return message if not message.is_readable or _layout_of(message) else None


def join(messages: Sequence[Msm], week: int, tow_s: float, leap_s: int | None) -> Epoch:
    """One epoch from its messages. Where a signal comes twice, the higher level counts."""
    parts = [_unpack(message) for message in sorted(messages, key=lambda message: -(message.kind % 10))]
    channels, order = np.unique(np.concatenate([part[0] for part in parts]), return_index=True)
    values = np.concatenate([part[1] for part in parts], axis=1).take(order, axis=1)
    whole_m, _, fraction_m, rough_rate_m_s, code_m, phase_m, lock, half_cycle, cn0_dbhz, rate_m_s = values
    rough_m = whole_m + fraction_m
    return Epoch(
        week,
        tow_s,
        channels,
        code_m=rough_m + code_m,
        phase_m=rough_m + phase_m,
        cn0_dbhz=np.where(cn0_dbhz > 0, cn0_dbhz, REFERENCE_CN0_DBHZ),  # 0 means that it was not measured
        code_sigma_m=np.zeros(len(channels)),
        lock_s=_LOCK_S.take(lock.astype(np.intp)),
        half_cycle=half_cycle,
        rate_m_s=rough_rate_m_s + rate_m_s,
        leap_s=leap_s,
    )


def _unpack(message: Msm) -> tuple[Ints, Floats]:
    layout, payload = _layout_of(message), message.payload
    assert layout is not None
    words = np.ndarray(len(payload) + 1, ">u4", payload + bytes(4), strides=(1,))  # one that starts at each byte
    numbers = ((words.take(layout.first_bytes) >> layout.shifts & layout.masks) ^ layout.signs) - layout.signs
    values = np.where(numbers == layout.invalid, np.nan, numbers * layout.scales)
    values[6] += layout.lock_offset
    if payload[8] & 3 or payload[9] & 0x80:  # the receiver has smoothed the code: without a carrier it stays as it is
        values[5] = np.nan
    return layout.channels, values


def _layout_of(message: Msm) -> _Layout | None:
    bits = int.from_bytes(message.payload[:_MASKS_BYTES].ljust(_MASKS_BYTES, b"\0"))
    spare = 8 * _MASKS_BYTES - _HEADER_BITS
    satellites, signals = bits >> spare + 32 & 2**64 - 1, bits >> spare & 2**32 - 1
    size = satellites.bit_count() * signals.bit_count()
    if size > MAX_CELLS:
        return None
    layout = _layout(message.kind, satellites, signals, bits >> spare - size & 2**size - 1)
    return layout if layout.size_bytes <= len(message.payload) else None


@lru_cache(maxsize=64)  # a receiver tracks the same signals for many epochs
def _layout(kind: int, satellite_mask: int, signal_mask: int, cell_mask: int) -> _Layout:
    row, level = _ROWS[kind // 10], kind % 10
    numbers, signal_ids = _members(satellite_mask, 64), _members(signal_mask, 32)
    size = len(numbers) * len(signal_ids)
    cells = [divmod(place - 1, len(signal_ids)) for place in _members(cell_mask, size)]
    ranked = {id_: (signal, rank) for signal, names in row.signals.items() for rank, id_ in enumerate(names.rtcm)}
    best: dict[int, tuple[int, int, int]] = {}  # by channel: the component's rank, the satellite and the cell
    for cell, (satellite, column) in enumerate(cells):
        if signal_ids[column] in ranked:
            signal, rank = ranked[signal_ids[column]]
            channel = CHANNELS.get((f"{row.letter}{numbers[satellite]:02d}", signal))
            if channel is not None and (channel not in best or rank < best[channel][0]):
                best[channel] = rank, satellite, cell
    _, satellite_of, cell_of = np.array(list(best.values()), np.intp).reshape(-1, 3).T

    of_satellite, of_cell = _fields(level)
    start, starts = _HEADER_BITS + size, []
    for fields, count, places in ((of_satellite, len(numbers), satellite_of), (of_cell, len(cells), cell_of)):
        for field in fields:
            starts.append(start + field.bits * places)
            start += field.bits * count
    fields = of_satellite + of_cell
    first_bytes, first_bits = np.divmod(np.array(starts, np.intp), 8)
    widths = np.array([[field.bits] for field in fields], np.int64)
    signs = np.array([[1 << field.bits - 1 if field.signed else 0] for field in fields], np.int64)
    invalid = np.array([[-1 if field.invalid is None else field.invalid] for field in fields], np.int64)
    return _Layout(
        size_bytes=(start + 7) // 8,
        channels=np.array(list(best), np.intp),
        first_bytes=first_bytes,
        shifts=32 - first_bits - widths,
        masks=2**widths - 1,
        signs=signs,
        invalid=np.where(signs > 0, -signs, invalid),
        scales=np.array([[field.scale] for field in fields]),
        lock_offset=0 if level >= 6 else 1024,
    )


def _members(mask: int, size: int) -> list[int]:
    """The first bit stands for 1."""
    return [number for number in range(1, size + 1) if mask >> size - number & 1]
