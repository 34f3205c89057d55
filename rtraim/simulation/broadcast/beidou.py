"""D1 on B1I and B2I, and B-CNAV2 on B2a."""

from collections.abc import Iterator

from rtraim.gnss.constellations import Signal
from rtraim.navigation.bits import Field, Layout, angle, crc_24q, signed, take, unsigned
from rtraim.simulation.broadcast.common import KLOBUCHAR_BITS, Moment, Values, Words, kepler_values, split

_BEHIND_GPS_S, _WEEK_OFFSET, _EARTH_RATE_RAD_S = 14, 1356, 7.292115e-5
_SET_S = 3600  # a set is sent from its toe on
_B1I_ID, _B2I_ID, _B2A_ID = 0, 2, 8

_D1_SIZE, _D1_PREAMBLE, _D1_PAGES = 224, 0x712, 24
_D1_HEADER = Layout(_D1_SIZE, preamble=Field(0, 11), subframe=Field(15, 3), tow_s=Field(18, 20))
_D1_CLOCK = Layout(
    _D1_SIZE,
    d1_health=Field(38, 1),
    age=Field(39, 5),
    week=Field(48, 13),
    toc_s=Field(61, 17, 8),
    tgd1_s=Field(78, 10, 1e-10, signed=True),
    tgd2_s=Field(88, 10, 1e-10, signed=True),
    af0=signed(173, 24, -33),
    af1=signed(197, 22, -50),
)
_D1_ORBIT = Layout(  # subframes 2 and 3, each without its header
    2 * 186,
    m0=angle(34, 32, -31),
    e=unsigned(66, 32, -33),
    sqrt_a=unsigned(152, 32, -19),
    toe_s=Field(184, 17, 8),
    i0=angle(201, 32, -31),
    omega_dot=angle(251, 24, -43),
    omega0=angle(307, 32, -31),
    omega=angle(339, 32, -31),
)
_D1_PAGE = Layout(_D1_SIZE, page=Field(39, 7))

_CNAV_SIZE, _CNAV_TYPES = 264, (10, 11, 30)
_MEO, _IGSO = (3, 27_906_100.0), (2, 42_162_200.0)  # the type, and the reference for the semi-major axis
_CNAV_HEADER = Layout(_CNAV_SIZE, prn=Field(0, 6), type=Field(6, 6), tow_s=Field(12, 18, 3))
_CNAV = {
    10: Layout(
        _CNAV_SIZE,
        week=Field(30, 13),
        issue=Field(53, 8),
        toe_s=Field(61, 11, 300),
        orbit_type=Field(72, 2),
        delta_a=signed(74, 26, -9),
        m0=angle(165, 33, -32),
        e=unsigned(198, 33, -34),
        omega=angle(231, 33, -32),
    ),
    11: Layout(_CNAV_SIZE, omega0=angle(42, 33, -32), i0=angle(75, 33, -32), omega_dot=angle(108, 19, -44)),
    30: Layout(
        _CNAV_SIZE,
        toc_s=Field(42, 11, 300),
        af0=signed(53, 25, -34),
        af1=signed(78, 22, -50),
        issue=Field(111, 10),
        tgd_b2a_s=signed(121, 12, -34),
    ),
}


def beidou_pages(moment: Moment) -> Iterator[Words]:
    second = moment.second - _BEHIND_GPS_S
    if second % 6 == 0:
        words = d1_words((second // 6 - 1) % 5 + 1, _values(moment, second - 6))
        yield Words(_B1I_ID, words)
        if Signal.B2I in moment.tracked:
            yield Words(_B2I_ID, words)
    if second % 3 == 0 and Signal.B2A in moment.tracked:
        yield Words(_B2A_ID, cnav2_words(_CNAV_TYPES[(second // 3 - 1) % 3], _values(moment, second - 3)))


def _values(moment: Moment, start_s: int) -> dict[str, float]:
    toe_s, delays_s = start_s // _SET_S * _SET_S, moment.satellite.delays_s
    values = kepler_values(moment.satellite, toe_s, start_s, _BEHIND_GPS_S, _EARTH_RATE_RAD_S)
    return values | {
        "week": values["week"] - _WEEK_OFFSET,
        "issue": toe_s // _SET_S % 24,
        "page": start_s // 30 % _D1_PAGES + 1,
        "tgd1_s": delays_s[Signal.B1I],
        "tgd2_s": delays_s[Signal.B2I],
        "tgd_b2a_s": delays_s[Signal.B2A],
    }


def d1_words(subframe: int, values: Values) -> list[int]:
    bits = _D1_HEADER.encode({**values, "preamble": _D1_PREAMBLE, "subframe": subframe})
    if subframe == 1:
        bits |= _D1_CLOCK.encode(values) | KLOBUCHAR_BITS << (_D1_SIZE - 162)
    elif subframe in (2, 3):
        bits |= take(_D1_ORBIT.encode(values), 2 * 186, 186 * (subframe - 2), 186)
    else:
        bits |= _D1_PAGE.encode(values)
    first, *others = take(bits, _D1_SIZE, 0, 26), *(take(bits, _D1_SIZE, at, 22) for at in range(26, _D1_SIZE, 22))
    return [
        first << 4 | _BCH[first & 0x7FF],
        *(data << 8 | _BCH[data >> 11] << 4 | _BCH[data & 0x7FF] for data in others),
    ]


def cnav2_words(kind: int, values: Values) -> list[int]:
    a_m = values["sqrt_a"] ** 2
    orbit_type, reference_m = min(_MEO, _IGSO, key=lambda one: abs(one[1] - a_m))
    values = {**values, "type": kind, "orbit_type": orbit_type, "delta_a": a_m - reference_m}
    bits = _CNAV_HEADER.encode(values) | _CNAV[kind].encode(values)
    return split(bits << 24 | crc_24q(bits), 9)


def _bch_parity(data: int) -> int:
    """Of BCH(15,11): the remainder after division by x⁴ + x + 1."""
    remainder = data << 4
    for shift in reversed(range(11)):
        if remainder >> (shift + 4):
            remainder ^= 0x13 << shift
    return remainder


_BCH = [_bch_parity(data) for data in range(2**11)]
