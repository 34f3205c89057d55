"""UBX-RXM-RAWX: code, carrier and Doppler measurements."""

import struct
from functools import lru_cache

import numpy as np

from rtraim.gnss.arrays import Floats, Ints, float_columns
from rtraim.gnss.constellations import (
    CHANNEL_FREQUENCY_HZ,
    CHANNEL_STEP_HZ,
    CHANNELS,
    CONSTELLATIONS,
    SPEED_OF_LIGHT_M_S,
)
from rtraim.gnss.observations import Epoch

# rcvTow, week, leapS, numMeas, recStat, version
HEADER = struct.Struct("<dHbBBBxx")
BLOCK = np.dtype(
    {
        "names": ["code_m", "cycles", "doppler_hz", "key", "lock_ms", "cn0", "code_sigma", "phase_sigma", "track"],
        "formats": ["<f8", "<f8", "<f4", "<u4", "<u2", "u1", "u1", "u1", "u1"],
        "offsets": [0, 8, 16, 20, 24, 26, 27, 28, 30],
        "itemsize": 32,
    }
)  # the key's bytes are gnssId, svId, sigId and freqId

LEAP_KNOWN, CLOCK_RESET = 1, 2  # recStat
CODE_VALID, PHASE_VALID, HALF_CYCLE_RESOLVED, HALF_CYCLE_SUBTRACTED = 1, 2, 4, 8  # trkStat
FREQUENCY_NUMBER_OFFSET = 7  # freqId less this is GLONASS's k

GNSS_IDS = {letter: row.ubx_id for letter, row in CONSTELLATIONS.items()}
SATELLITES = {
    (row.ubx_id, number): f"{letter}{number:02d}" for letter, row in CONSTELLATIONS.items() for number in row.numbers
}
_CHANNELS = {
    GNSS_IDS[satellite[0]] | int(satellite[1:]) << 8 | signal_id << 16: channel
    for (satellite, signal), channel in CHANNELS.items()
    for signal_id in CONSTELLATIONS[satellite[0]].signals[signal].ubx
}
_FREQUENCIES_HZ, _STEPS_HZ = CHANNEL_FREQUENCY_HZ.tolist(), CHANNEL_STEP_HZ.tolist()

# By the value of a byte. Adding 0 or NaN marks a value invalid in one step.
_BYTES = np.arange(256)
_CODE_SIGMA_M = 0.01 * 2.0 ** (_BYTES & 15)
_BY_TRACK = np.array(
    [
        np.where(_BYTES & CODE_VALID, 0.0, np.nan),
        np.where(_BYTES & PHASE_VALID, 0.0, np.nan),
        _BYTES & HALF_CYCLE_SUBTRACTED,
    ]
)
_BY_PHASE_SIGMA = np.where(_BYTES & 15 == 15, np.nan, 0.0)


@np.errstate(invalid="ignore")  # any bytes can come, and a signalling NaN among them
def decode_rawx(payload: bytes) -> Epoch | None:
    """None if the count disagrees with the length."""
    if len(payload) < HEADER.size:
        return None
    tow_s, week, leap_s, count, state, version = HEADER.unpack_from(payload)
    if len(payload) != HEADER.size + count * BLOCK.itemsize:
        return None
    blocks = np.frombuffer(payload, BLOCK, offset=HEADER.size)
    order, channels, wavelength_m = _layout(blocks["key"].tobytes(), (blocks["track"] & CODE_VALID).tobytes(), version)
    blocks = blocks.take(order)
    no_code, no_phase, half_cycle = _BY_TRACK.take(blocks["track"], axis=1)
    return Epoch(
        week,
        tow_s,
        channels,
        code_m=blocks["code_m"] + no_code,
        phase_m=blocks["cycles"] * wavelength_m + no_phase + _BY_PHASE_SIGMA.take(blocks["phase_sigma"]),
        cn0_dbhz=blocks["cn0"].astype(np.float64),
        code_sigma_m=_CODE_SIGMA_M.take(blocks["code_sigma"]),
        lock_s=blocks["lock_ms"] / 1000,
        half_cycle=half_cycle,
        rate_m_s=no_code - blocks["doppler_hz"] * wavelength_m,
        leap_s=leap_s if state & LEAP_KNOWN else None,
        clock_reset=bool(state & CLOCK_RESET),
    )


@lru_cache(maxsize=16)  # a receiver tracks the same signals for many epochs
def _layout(keys: bytes, have_code: bytes, version: int) -> tuple[Ints, Ints, Floats]:
    """Which blocks to take, in the order of their channels; those channels; and their wavelengths."""
    mask = 0xFFFFFF if version else 0xFFFF  # version 0 has no sigId
    found: dict[int, tuple[int, float]] = {}
    for index, key in enumerate(struct.unpack(f"<{len(have_code)}I", keys)):
        channel = _CHANNELS.get(key & mask)
        if channel is not None and (have_code[index] or channel not in found):  # either component of a band will do
            number = (key >> 24) - FREQUENCY_NUMBER_OFFSET
            found[channel] = index, _FREQUENCIES_HZ[channel] + number * _STEPS_HZ[channel]
    channels = sorted(found)
    order, frequency_hz = float_columns(map(found.__getitem__, channels), 2)
    return order.astype(np.intp), np.array(channels, np.intp), SPEED_OF_LIGHT_M_S / frequency_hz
