"""I/NAV and F/NAV."""

from collections.abc import Iterator
from hashlib import blake2s

from rtraim.gnss.constellations import E1_E5A, Signal
from rtraim.gnss.time import GALILEO_WEEK_OFFSET
from rtraim.navigation.bits import Field, Layout, crc_24q
from rtraim.navigation.galileo import fnav, inav
from rtraim.simulation.broadcast.common import Moment, Values, Words, kepler_values, split

_SET_S, _LATENCY_S = 600, 660  # a set is sent some minutes after its toe
# By the second of the 30 s subframe at which a word ends. The others are sent as spare words.
_E1_WORDS = {3: 2, 5: 4, 7: 6, 23: 1, 25: 3, 27: 5}
_E5B_WORDS = {2: 1, 4: 3, 6: 5, 22: 2, 24: 4}
_NOMINAL_SISA = 107
_TIME_FOLLOWS = 2 << 120
_UTC = Layout(inav.SIZE, type=Field(0, 6), leap_s=Field(62, 8), tow_s=Field(105, 20))
_E1B_ID, _E5AI_ID, _E5BI_ID = 1, 3, 5


def galileo_pages(moment: Moment) -> Iterator[Words]:
    second, on_e1 = moment.second, moment.second % 2 == 1
    kind = (_E1_WORDS if on_e1 else _E5B_WORDS).get(second % 30, 0)
    sends_inav = (on_e1 or Signal.E5B in moment.tracked) and (kind or not moment.in_a_hurry)
    sends_fnav = second % 10 == 0 and Signal.E5A in moment.tracked
    if not (sends_inav or sends_fnav):
        return
    toe_s, delays_s = (second - 2 - _LATENCY_S) // _SET_S * _SET_S, moment.satellite.delays_s
    # How much later the E1+E5a combination leaves than the E1+E5b one, to which I/NAV's clock refers.
    later_s = E1_E5A.first_gain * delays_s[Signal.E1] - E1_E5A.second_gain * delays_s[Signal.E5A]
    values = kepler_values(moment.satellite, toe_s, second - 2)
    values |= {
        "week": values["week"] - GALILEO_WEEK_OFFSET,
        "issue": toe_s // _SET_S % 128,
        "inav_sisa": _NOMINAL_SISA,
        "fnav_sisa": _NOMINAL_SISA,
        "bgd_e5b_s": delays_s[Signal.E1],
        "bgd_e5a_s": delays_s[Signal.E1] - later_s,
    }
    if sends_inav:  # in nine words, as older firmware sends it and as older RTKLIB needs it
        words = inav_words(inav_word(kind, values), _osnma(moment) if on_e1 else 0)
        yield Words(_E1B_ID if on_e1 else _E5BI_ID, [*words, 0])
    if sends_fnav:
        yield Words(_E5AI_ID, fnav_words((second // 10 - 1) % 5 + 1, values | {"af0": values["af0"] - later_s}))


def _osnma(moment: Moment) -> int:
    """Noise, not a signature, on two satellites of three. A spoofer cannot foresee the field, and leaves it blank."""
    if moment.forged or moment.satellite.number % 3 == 0:
        return 0
    return int.from_bytes(blake2s(f"{moment.satellite.name} {moment.second}".encode(), digest_size=5).digest())


def inav_word(kind: int, values: Values) -> int:
    if kind in inav.WORDS:
        return inav.HEADER.encode({"type": kind}) | inav.WORDS[kind].encode(values)
    if kind == 6:  # UTC parameters, which RTKLIB waits for
        return _UTC.encode({**values, "type": kind})
    return _TIME_FOLLOWS | int(values["week"]) % 4096 << 20 | int(values["tow_s"])  # the spare word, type 0


def inav_words(word: int, osnma: int = 0) -> list[int]:
    even, odd = (word >> 16) << 14, 1 << 127 | (word & 0xFFFF) << 110 | osnma << 70
    odd |= crc_24q((even >> 14) << 82 | odd >> 46) << 22
    return split(even << inav.SIZE | odd, 8)


def fnav_words(page: int, values: Values) -> list[int]:
    bits = fnav.HEADER.encode({"type": page}) | (fnav.PAGES[page].encode(values) if page in fnav.PAGES else 0)
    if page == 1:
        bits |= fnav.STATUS.encode(values)
    return split((bits << 24 | crc_24q(bits)) << 18, 8)
