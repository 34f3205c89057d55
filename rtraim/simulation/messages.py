"""Measurements, fixes and navigation words as UBX frames."""

import math
import struct
from collections.abc import Sequence

import numpy as np

from rtraim.gnss.arrays import Ints
from rtraim.gnss.constellations import (
    CHANNEL_COUNT,
    CHANNEL_FREQUENCY_HZ,
    CHANNEL_STEP_HZ,
    CHANNELS,
    CONSTELLATIONS,
    SPEED_OF_LIGHT_M_S,
    Signal,
)
from rtraim.gnss.frames import Geodetic, Vector
from rtraim.gnss.observations import Epoch
from rtraim.gnss.time import WEEK_S, to_utc
from rtraim.protocols.ubx import rawx
from rtraim.protocols.ubx.framing import NAV_PVT, RXM_RAWX, RXM_SFRBX, encode_frame

_PILOT_IDS = {("E", Signal.E5B): 6, ("E", Signal.E5A): 4, ("J", Signal.L2C): 5}  # where it is not the table's first
_LONGEST_LOCK_MS = 64_500
_TRACKED = rawx.CODE_VALID | rawx.PHASE_VALID | rawx.HALF_CYCLE_RESOLVED
_SFRBX_VERSION = 2
# iTOW, UTC and its validity; fixType, flags, numSV; position and accuracy; velocity, heading and accuracy; pDOP
_PVT = struct.Struct("<IH6BIi" + "BBxB" + "4i2I" + "5i2I" + "H14x")
_TIME_VALID, _FIX_3D, _FIX_OK = 0x07, 3, 1
_TIME_ACCURACY_NS, _POSITION_ACCURACY_MM, _MOTION_ACCURACY, _PDOP = 20, (1200, 2000), (100, 100_000), 120

_KEYS = np.zeros(CHANNEL_COUNT, np.intp)  # gnssId, svId and sigId
for (_name, _signal), _channel in CHANNELS.items():
    if _ids := CONSTELLATIONS[_name[0]].signals[_signal].ubx:
        _signal_id = _PILOT_IDS.get((_name[0], _signal), _ids[0])
        _KEYS[_channel] = CONSTELLATIONS[_name[0]].ubx_id | int(_name[1:]) << 8 | _signal_id << 16


def rawx_frame(epoch: Epoch, frequency_numbers: Ints) -> bytes:
    """`frequency_numbers` goes by channel."""
    numbers, step_hz = frequency_numbers[epoch.channels], CHANNEL_STEP_HZ[epoch.channels]
    cycles_per_m = (CHANNEL_FREQUENCY_HZ[epoch.channels] + numbers * step_hz) / SPEED_OF_LIGHT_M_S
    blocks = np.zeros(len(numbers), rawx.BLOCK)
    blocks["code_m"] = epoch.code_m
    blocks["cycles"] = epoch.phase_m * cycles_per_m
    blocks["doppler_hz"] = -epoch.rate_m_s * cycles_per_m
    blocks["key"] = _KEYS[epoch.channels] | (numbers + rawx.FREQUENCY_NUMBER_OFFSET) * (step_hz > 0) << 24
    blocks["lock_ms"] = np.minimum(_LONGEST_LOCK_MS, np.rint(1000 * epoch.lock_s))
    blocks["cn0"] = np.rint(epoch.cn0_dbhz)
    blocks["code_sigma"] = np.rint(np.log2(100 * epoch.code_sigma_m))
    blocks["phase_sigma"], blocks["track"] = 1, _TRACKED
    header = rawx.HEADER.pack(epoch.tow_s, epoch.week, epoch.leap_s, len(blocks), rawx.LEAP_KNOWN, 1)
    return encode_frame(RXM_RAWX, header + blocks.tobytes())


def pvt_frame(epoch: Epoch, position: Geodetic, geoid_m: float, velocity_enu_m_s: Vector) -> bytes:
    utc, satellites = to_utc(epoch.week * WEEK_S + epoch.tow_s), len(epoch.satellites)
    east, north, up = velocity_enu_m_s
    payload = _PVT.pack(
        round(1000 * epoch.tow_s) % (1000 * WEEK_S),
        *utc.timetuple()[:6],
        *(_TIME_VALID, _TIME_ACCURACY_NS, 1000 * utc.microsecond),
        *((_FIX_3D, _FIX_OK) if satellites >= 4 else (0, 0)),
        satellites,
        *(round(1e7 * degrees) for degrees in (position.lon_deg, position.lat_deg)),
        *(_millis(height_m) for height_m in (position.height_m, position.height_m - geoid_m)),
        *_POSITION_ACCURACY_MM,
        *(_millis(speed_m_s) for speed_m_s in (north, east, -up, math.hypot(east, north))),
        round(1e5 * (math.degrees(math.atan2(east, north)) % 360)),
        *_MOTION_ACCURACY,
        _PDOP,
    )
    return encode_frame(NAV_PVT, payload)


def _millis(value: float) -> int:
    return min(max(round(1000 * value), -(2**31)), 2**31 - 1)


def sfrbx_frame(satellite: str, signal_id: int, words: Sequence[int], frequency_number: int | None = None) -> bytes:
    frequency_id = 0 if frequency_number is None else frequency_number + rawx.FREQUENCY_NUMBER_OFFSET
    header = CONSTELLATIONS[satellite[0]].ubx_id, int(satellite[1:]), signal_id, frequency_id, len(words)
    return encode_frame(RXM_SFRBX, struct.pack(f"<5BxBx{len(words)}I", *header, _SFRBX_VERSION, *words))
