"""LNAV and CNAV of GPS, and LNAV of QZSS."""

from collections.abc import Iterator

from rtraim.gnss.constellations import Signal
from rtraim.gnss.time import WEEK_S
from rtraim.navigation.bits import Field, Layout, crc_24q, take
from rtraim.navigation.gps import cnav, lnav
from rtraim.simulation.broadcast.common import KLOBUCHAR_BITS, Moment, Values, Words, kepler_values, split

_GPS_SET_S, _QZSS_SET_S = 7200, 3600  # each is sent so long ahead of its toe
_PAGES, _IONOSPHERE_PAGE, _IONOSPHERE_ID = 25, 18, 56
_LNAV_PAGE = Layout(
    lnav.SIZE, data_id=Field(48, 2), page_id=Field(50, 6), leap_s=Field(192, 8), next_leap_s=Field(216, 8)
)
_LNAV_KLOBUCHAR, _CNAV_KLOBUCHAR = KLOBUCHAR_BITS << (lnav.SIZE - 120), KLOBUCHAR_BITS << (cnav.SIZE - 256)
_CNAV_TYPES = (10, 11, 30)
_L1CA_ID, _L2CM_ID, _L5I_ID = 0, 4, 6


def gps_pages(moment: Moment) -> Iterator[Words]:
    second = moment.second
    if second % 6:
        return
    values = _values(moment, _GPS_SET_S) | {"data_id": 1}
    yield Words(_L1CA_ID, lnav_words(_subframe(second), values))
    if Signal.L5Q in moment.tracked:
        yield Words(_L5I_ID, cnav_words(_CNAV_TYPES[second // 6 % 3], values))
    elif Signal.L2C in moment.tracked and second % 12 == 0:
        yield Words(_L2CM_ID, cnav_words(_CNAV_TYPES[second // 12 % 3], values))


def qzss_pages(moment: Moment) -> Iterator[Words]:
    if moment.second % 6 == 0:  # a good satellite's health is 1, for a signal that it does not send
        values = _values(moment, _QZSS_SET_S) | {"data_id": 3, "lnav_health": 1}
        yield Words(_L1CA_ID, lnav_words(_subframe(moment.second), values))


def _subframe(second: int) -> int:
    return (second // 6 - 1) % 5 + 1


def _values(moment: Moment, set_s: int) -> dict[str, float]:
    start_s, delays_s = moment.second - 6, moment.satellite.delays_s
    toe_s = (start_s // set_s + 1) * set_s
    has_ionosphere = moment.in_a_hurry or start_s % WEEK_S // 30 % _PAGES + 1 == _IONOSPHERE_PAGE
    return kepler_values(moment.satellite, toe_s, start_s) | {
        "tow_s": moment.second % WEEK_S,  # of the start of the next page
        "issue": toe_s // set_s % 240,
        "page_id": _IONOSPHERE_ID * has_ionosphere,
        "tgd_s": delays_s[Signal.L1P],
        "isc_l1ca_s": delays_s[Signal.L1P] - delays_s[Signal.L1CA],
        "isc_l2c_s": delays_s[Signal.L1P] - delays_s[Signal.L2C],
        "isc_l5q_s": delays_s[Signal.L1P] - delays_s[Signal.L5Q],
        "top_s": (toe_s - set_s) % WEEK_S,
        "l5_health": moment.unhealthy_l5,
        "ura_ed": -3,
        "ura_ned0": -5,
        "ura_ned1": 2,
        "ura_ned2": 7,
    }


def lnav_words(subframe: int, values: Values) -> list[int]:
    bits = lnav.HEADER.encode({**values, "preamble": lnav.PREAMBLE, "subframe": subframe})
    if subframe in lnav.SUBFRAMES:
        bits |= lnav.SUBFRAMES[subframe].encode(values)
    elif subframe == 4 and values["page_id"]:
        bits |= _LNAV_PAGE.encode({**values, "next_leap_s": values["leap_s"]}) | _LNAV_KLOBUCHAR
    else:  # a dummy satellite's almanac
        bits |= _LNAV_PAGE.encode({"data_id": values["data_id"]})
    if subframe == 1:
        bits |= lnav.STATUS.encode(values)
    words = (take(bits, lnav.SIZE, 24 * index, 24) << 6 for index in range(10))
    return [word | lnav.parity(word) for word in words]


def cnav_words(kind: int, values: Values, extra_bits: int = 0) -> list[int]:
    layouts = {
        10: (cnav.STATUS_10, cnav.PARTS[1]),
        11: (cnav.PARTS[2],),
        30: (cnav.STATUS_CLOCK, cnav.DELAYS_30, cnav.PARTS[3]),
    }
    values = {
        **values,
        "preamble": cnav.PREAMBLE,
        "type": kind,
        "delta_a": values["sqrt_a"] ** 2 - cnav.REFERENCE_A_M,
        "omega_dot": values["omega_dot"] - cnav.REFERENCE_OMEGA_DOT,
    }
    bits = extra_bits | sum(layout.encode(values) for layout in (cnav.HEADER, *layouts.get(kind, ())))
    bits |= _CNAV_KLOBUCHAR * (kind == 30)
    return split((bits << 24 | crc_24q(bits)) << 20, 10)
