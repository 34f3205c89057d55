"""Writes RTCM 3 frames, for the tests and the fuzzer. The tests check them against pyrtcm."""

import math
from collections.abc import Iterable
from itertools import chain, repeat

from pyrtcm import RTCM_DATA_FIELDS, RTCM_PAYLOADS_GET, calc_crc24q

from rtraim.gnss.constellations import CONSTELLATIONS, SPEED_OF_LIGHT_M_S, Constellation
from rtraim.gnss.observations import Epoch
from rtraim.gnss.orbits import SEMICIRCLE_RAD, Orbit
from rtraim.gnss.time import GALILEO_WEEK_OFFSET, WEEK_S
from rtraim.navigation.records import Page
from rtraim.navigation.store import NavigationStore
from rtraim.protocols.stream import Stream

_LEAP_S = 18
_MILLISECOND_M = SPEED_OF_LIGHT_M_S / 1000


def frame(payload: bytes) -> bytes:
    body = b"\xd3" + len(payload).to_bytes(2) + payload
    return body + int(calc_crc24q(body)).to_bytes(3)


def packed(fields: Iterable[tuple[int, int]]) -> bytes:
    """From pairs of a width in bits and a value."""
    bits = size = 0
    for width, value in fields:
        bits, size = bits << width | value % 2**width, size + width
    return (bits << -size % 8).to_bytes((size + 7) // 8)


def date_frame(time_s: float, leap_s: int = _LEAP_S) -> bytes:
    day, second = divmod(int(time_s) - _LEAP_S, 86_400)
    return frame(packed([(12, 1013), (12, 0), (16, day + 44_244), (17, second), (5, 0), (8, leap_s)]))


def ephemeris_frame(orbit: Orbit, delay_s: float = 0.0) -> bytes:
    """1019 or 1046 of a healthy satellite, laid out by pyrtcm's tables."""
    angles = orbit.delta_n, orbit.m0, orbit.omega0, orbit.i0, orbit.omega, orbit.omega_dot, orbit.idot
    delta_n, m0, omega0, i0, omega, omega_dot, idot = (angle / SEMICIRCLE_RAD for angle in angles)
    week, toe_s = divmod(orbit.toe_s, WEEK_S)
    clock = [orbit.toc_s % WEEK_S, orbit.af2, orbit.af1, orbit.af0]
    rest = [orbit.crs, delta_n, m0, orbit.cuc, orbit.e, orbit.cus, orbit.sqrt_a, toe_s, orbit.cic, omega0, orbit.cis]
    rest += [i0, orbit.crc, omega, omega_dot, delay_s]
    number, issue = int(orbit.satellite[1:]), 7
    if orbit.satellite[0] == "G":
        values = [1019, number, week, 0, 0, idot, issue, *clock, issue, *rest]
    else:
        values = [1046, number, week - GALILEO_WEEK_OFFSET, issue, 107, idot, *clock, *rest, delay_s]
    fields = (RTCM_DATA_FIELDS[name][1:3] for name in RTCM_PAYLOADS_GET[str(values[0])])
    numbers = zip(fields, chain(values, repeat(0)), strict=False)
    return frame(packed((width, round(value / (scale or 1))) for (width, scale), value in numbers))


def simulated_stream(ubx: bytes, level: int = 7) -> list[bytes]:
    """The frames that say what a simulated log of GPS and Galileo says: its ephemerides, then its epochs."""
    store, epochs = NavigationStore(), []
    for event in Stream().feed(ubx):
        if isinstance(event, Page):
            store.add_page(event)
        elif isinstance(event, Epoch) and event.time_s is not None:
            store.advance(event.time_s)
            epochs.append(event)
    sets = [record for record in store.latest_records() if record.message.name in ("LNAV", "INAV")]
    frames = [
        ephemeris_frame(found.orbit, next(iter(found.delays_s), None) or 0.0)
        for record in sets
        if (found := record.ephemeris) and isinstance(found.orbit, Orbit)
    ]
    return frames + [one for epoch in epochs for one in msm_frames(epoch, level)]


def msm_frames(epoch: Epoch, level: int = 7, station: int = 0, flag_last: bool = True) -> list[bytes]:
    """One for each constellation that is tracked."""
    rows = [row for letter, row in CONSTELLATIONS.items() if any(name[0] == letter for name in epoch.satellites)]
    return [frame(msm(epoch, row, level, station, row is not rows[-1] or not flag_last)) for row in rows]


def msm(epoch: Epoch, row: Constellation, level: int, station: int = 0, more_follow: bool = False) -> bytes:
    sky = {
        int(name[1:]): {row.signals[signal].rtcm[0]: one for signal, one in signals.items() if one.code_m > 0}
        for name, signals in epoch.observations.items()
        if name[0] == row.letter
    }
    sky = {number: dict(sorted(signals.items())) for number, signals in sky.items() if signals}
    ids = sorted({id_ for signals in sky.values() for id_ in signals})
    fields = [(12, 10 * row.rtcm_id + level), (12, station), (30, _time(row, epoch.tow_s)), (1, more_follow), (18, 0)]
    fields += [(1, number in sky) for number in range(1, 65)] + [(1, id_ in ids) for id_ in range(1, 33)]
    fields += [(1, id_ in signals) for signals in sky.values() for id_ in ids]

    has_rates, is_fine = level % 2, level >= 6
    satellites, cells = [], []
    for signals in sky.values():
        first = next(iter(signals.values()))
        rough = round(1024 * first.code_m / _MILLISECOND_M)
        rate = _number(14, first.rate_m_s)
        satellites.append([(8, rough >> 10), (4 * has_rates, 0), (10, rough), (14 * has_rates, rate[1])])
        for one in signals.values():
            code_ms, phase_ms = (length_m / _MILLISECOND_M - rough / 1024 for length_m in (one.code_m, one.phase_m))
            lock_ms = int(1000 * one.lock_s)
            halvings = max(0, lock_ms.bit_length() - 6)
            cells.append(
                [
                    _number(20, code_ms * 2**29) if is_fine else _number(15, code_ms * 2**24),
                    _number(24, phase_ms * 2**31) if is_fine else _number(22, phase_ms * 2**29),
                    (10, 32 * halvings + (lock_ms >> halvings))
                    if is_fine
                    else (4, min(15, (lock_ms >> 5).bit_length())),
                    (1, 0),
                    (10, round(16 * one.cn0_dbhz)) if is_fine else (6, round(one.cn0_dbhz)),
                    _number(15, 1e4 * (one.rate_m_s - rate[1])) if has_rates else (0, 0),
                ]
            )
    columns = [*zip(*satellites, strict=True), *zip(*cells, strict=True)]
    return packed(fields + [field for column in columns for field in column])


def _time(row: Constellation, tow_s: float) -> int:
    own_ms = round(1000 * (tow_s + {"C": -14, "R": 3 * 3600 - _LEAP_S}.get(row.letter, 0))) % (1000 * WEEK_S)
    return own_ms // 86_400_000 << 27 | own_ms % 86_400_000 if row.letter == "R" else own_ms


def _number(width: int, value: float) -> tuple[int, int]:
    """The most negative value marks one that is missing or too large."""
    limit = 2 ** (width - 1)
    return width, round(value) if math.isfinite(value) and abs(value) < limit - 1 else -limit
