"""The strings of GLONASS's L1 and L2."""

from collections.abc import Iterator
from functools import lru_cache

from rtraim.gnss.constellations import Signal
from rtraim.gnss.time import leap_seconds
from rtraim.simulation.broadcast.common import Moment, Values, Words, split
from rtraim.simulation.motion import Motion
from rtraim.simulation.space import Satellite

_SIZE, _DAY_S, _MOSCOW_S = 85, 86_400, 10_800
_FRAME_S, _FRAMES = 30, 5
_SET_S = 1800  # tb is its middle
_LEAP_YEAR_DAY, _FOUR_YEARS = 5839, 1461  # 1 January 1996, in days of GPS time
_G1_ID, _G2_ID = 0, 2
_NOMINAL_FT = 2

# Offset, length and unit of each field. Those that can be negative are in sign and magnitude.
_AXES = [{f"{axis}_m_s": (21, 24, 1e3 * 2.0**-20), f"{axis}_m": (50, 27, 1e3 * 2.0**-11)} for axis in "xyz"]
_STRINGS: dict[int, dict[str, tuple[int, int, float]]] = {
    1: _AXES[0] | {"hour": (9, 5, 1), "minute": (14, 6, 1), "second": (20, 1, 30)},
    2: _AXES[1] | {"bn": (5, 3, 1), "tb_s": (9, 7, 900)},
    3: _AXES[2] | {"gamma": (6, 11, 2.0**-40), "ln": (20, 1, 1)},
    4: {
        "tau_s": (5, 22, 2.0**-30),
        "dtau_s": (27, 5, 2.0**-30),
        "ft": (52, 4, 1),
        "day": (59, 11, 1),
        "prn": (70, 5, 1),
        "kind": (75, 2, 1),
    },
    5: {"day": (5, 11, 1), "four_years": (49, 5, 1)},
}
# The Hamming code labels the data bits, from the last, with the numbers that are not powers of two.
_LABELS = [label for label in range(3, _SIZE) if label & (label - 1)]
_CHECKED = [sum((label >> check & 1) << (8 + bit) for bit, label in enumerate(_LABELS)) for check in range(7)]


def glonass_pages(moment: Moment) -> Iterator[Words]:
    ahead_s = _MOSCOW_S - leap_seconds(moment.second)
    start_s = moment.second + ahead_s - 2  # in Moscow time
    frame, number = start_s // _FRAME_S, start_s % _FRAME_S // 2 + 1
    if start_s % 2 or (moment.in_a_hurry and number not in _STRINGS):
        return
    days, of_day_s = divmod(frame * _FRAME_S, _DAY_S)
    four_years, day = divmod(days - _LEAP_YEAR_DAY, _FOUR_YEARS)
    tb_s = start_s // _SET_S * _SET_S + _SET_S // 2
    values = _state(moment.satellite, tb_s - ahead_s) | {
        "tow_s": (moment.second - 2) % (7 * _DAY_S),
        "hour": of_day_s // 3600,
        "minute": of_day_s // 60 % 60,
        "second": of_day_s % 60,
        "tb_s": tb_s % _DAY_S,
        "day": day + 1,
        "four_years": four_years + 1,
    }
    superframe, frame_number = divmod(of_day_s // _FRAME_S, _FRAMES)
    words = [*string_words(number, values), (superframe + 1) << 16 | frame_number + 1]
    yield Words(_G1_ID, words)
    if Signal.G2 in moment.tracked:
        yield Words(_G2_ID, words)


@lru_cache(maxsize=64)
def _state(satellite: Satellite, time_s: int) -> dict[str, float]:
    position_m, velocity_m_s = Motion([satellite.orbit]).states(time_s - satellite.epoch_s)
    return {
        **dict(zip(("x_m", "y_m", "z_m"), position_m[0].tolist(), strict=True)),
        **dict(zip(("x_m_s", "y_m_s", "z_m_s"), velocity_m_s[0].tolist(), strict=True)),
        "tau_s": -satellite.clock_at_s(time_s),
        "gamma": satellite.clock_drift,
        "dtau_s": satellite.delays_s[Signal.G2],
        "ft": _NOMINAL_FT,
        "prn": satellite.number,
        "kind": 1,  # GLONASS-M
    }


def string_words(number: int, values: Values) -> list[int]:
    bits = number << (_SIZE - 5)
    for name, (offset, length, unit) in _STRINGS.get(number, {}).items():
        count = round(values.get(name, 0) / unit)
        bits |= (abs(count) | (count < 0) << (length - 1)) << (_SIZE - offset - length)
    if number >= 5 and number % 2:  # these repeat ln
        bits |= int(values.get("ln", 0)) << 8
    bits |= sum(((bits & mask).bit_count() & 1) << check for check, mask in enumerate(_CHECKED))
    bits |= (bits.bit_count() & 1) << 7
    return split(bits << (96 - _SIZE), 3)
