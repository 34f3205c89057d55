"""UBX-RXM-RAWX: code and carrier measurements."""

import struct
from math import nan

from rtraim.gnss.observations import Epoch, Observation
from rtraim.gnss.signals import SATELLITE_NUMBERS, WAVELENGTH_M, Signal

# rcvTow, week, leapS, numMeas, recStat, version
HEADER = struct.Struct("<dHbBBBxx")
# prMes, cpMes, doMes, gnssId, svId, sigId, locktime, cno, prStdev, cpStdev, trkStat
BLOCK = struct.Struct("<ddfBBBxHBBBxBx")

LEAP_KNOWN, CLOCK_RESET = 1, 2  # recStat
CODE_VALID, PHASE_VALID, HALF_CYCLE_RESOLVED, HALF_CYCLE_SUBTRACTED = 1, 2, 4, 8  # trkStat
GNSS_IDS = {"G": 0, "E": 2}

SATELLITES = {
    (gnss_id, number): f"{letter}{number:02d}"
    for letter, gnss_id in GNSS_IDS.items()
    for number in SATELLITE_NUMBERS[letter]
}
_SIGNAL_IDS = {
    "G": {0: Signal.L1CA, 3: Signal.L2C, 4: Signal.L2C, 6: Signal.L5I, 7: Signal.L5Q},
    "E": {0: Signal.E1, 1: Signal.E1, 3: Signal.E5A, 4: Signal.E5A, 5: Signal.E5B, 6: Signal.E5B},
}
_CHANNELS = {
    (gnss_id, number, signal_id): (satellite, signal, WAVELENGTH_M[signal])
    for (gnss_id, number), satellite in SATELLITES.items()
    for signal_id, signal in _SIGNAL_IDS[satellite[0]].items()
}
_CODE_SIGMA_M = [0.01 * 2 ** (byte & 15) for byte in range(256)]
_PHASE_SIGMA_INVALID = 15


def decode_rawx(payload: bytes) -> Epoch | None:
    """The GPS and Galileo measurements, or None if the count disagrees with the length."""
    if len(payload) < HEADER.size:
        return None
    tow_s, week, leap_s, count, state, version = HEADER.unpack_from(payload)
    if len(payload) != HEADER.size + count * BLOCK.size:
        return None
    observations: dict[str, dict[Signal, Observation]] = {}
    for block in BLOCK.iter_unpack(payload[HEADER.size :]):
        code_m, cycles, _, gnss_id, number, signal_id, lock_ms, cn0, code_sigma, phase_sigma, track = block
        channel = _CHANNELS.get((gnss_id, number, signal_id if version else 0))
        if channel is None:
            continue
        satellite, signal, wavelength_m = channel
        signals = observations.get(satellite)
        if signals is None:
            signals = observations[satellite] = {}
        elif signal in signals and not track & CODE_VALID:
            continue  # the band's other component is already here
        has_phase = track & PHASE_VALID and phase_sigma & 15 != _PHASE_SIGMA_INVALID
        values = (
            code_m if track & CODE_VALID else nan,
            cycles * wavelength_m if has_phase else nan,
            cn0,
            _CODE_SIGMA_M[code_sigma],
            lock_ms / 1000,
            track & HALF_CYCLE_SUBTRACTED,
        )
        signals[signal] = tuple.__new__(Observation, values)  # three times as fast as the constructor
    return Epoch(week, tow_s, observations, leap_s if state & LEAP_KNOWN else None, bool(state & CLOCK_RESET))
