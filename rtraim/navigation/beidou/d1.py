"""BeiDou D1, and D2 of the geostationary satellites, on B1I, B2I and B3I.

A subframe's data bits are joined into 224, so that no field is split. There is no issue number: parts belong
together if they were sent close together and toe equals toc.
"""

from collections.abc import Mapping
from functools import lru_cache

from rtraim.navigation.beidou.orbit import (
    BEHIND_GPS_S,
    IN_DATE_S,
    IONOSPHERE_RANK,
    ON_AIR_S,
    WEEK_OFFSET,
    is_geostationary,
    is_plausible,
    orbit_kind,
)
from rtraim.navigation.bits import MAX_CACHED_PAGES, Field, Layout, angle, signed, take, unsigned
from rtraim.navigation.ionosphere import decode_klobuchar, klobuchar_layout
from rtraim.navigation.kepler import dated, orbit_of
from rtraim.navigation.records import Content, Ephemeris, Message, Page, Part, Reception

SIZE = 224
PREAMBLE = 0x712
VOICE = "health_silent"
_TENTH_NS = 1e-10

# Offsets are set by `_in_order`.
_FIELDS = {
    "d1_health": Field(0, 1),
    "aodc": Field(0, 5),
    "d1_ura": Field(0, 4),
    "week": Field(0, 13),
    "aode": Field(0, 5),
    "af0": signed(0, 24, -33),
    "af1": signed(0, 22, -50),
    "af2": signed(0, 11, -66),
    "delta_n": angle(0, 16, -43),
    "omega_dot": angle(0, 24, -43),
    "idot": angle(0, 14, -43),
    "e": unsigned(0, 32, -33),
    "sqrt_a": unsigned(0, 32, -19),
    **dict.fromkeys(("toc_s", "toe_s"), Field(0, 17, 8)),
    **dict.fromkeys(("tgd1_s", "tgd2_s"), Field(0, 10, _TENTH_NS, signed=True)),
    **dict.fromkeys(("m0", "i0", "omega0", "omega"), angle(0, 32, -31)),
    **dict.fromkeys(("cuc", "cus", "cic", "cis"), signed(0, 18, -31)),
    **dict.fromkeys(("crc", "crs"), signed(0, 18, -6)),
}


def _in_order(names: str, offset: int = 0, size: int | None = None) -> Layout:
    fields = {}
    for name in names.split():
        fields[name] = _FIELDS[name]._replace(offset=offset)
        offset += _FIELDS[name].length
    return Layout(size or offset, **fields)


_HEAD = "d1_health aodc d1_ura week toc_s tgd1_s tgd2_s"
HEADER = Layout(SIZE, preamble=Field(0, 11), subframe=Field(15, 3), sow_s=Field(18, 20))
D1_HEAD, D1_KLOBUCHAR = _in_order(_HEAD, 38, SIZE), klobuchar_layout(SIZE, 98)
D1_CLOCK = _in_order("af2 af0 af1 aode", 162, SIZE)
# An orbit runs on through several subframes or pages: by their number, the offset and length of each one's share.
D1_SHARES = {2: (38, 186), 3: (38, 185)}
D1_ORBIT = _in_order("delta_n cuc m0 e cus crc crs sqrt_a toe_s i0 cic omega_dot cis idot omega0 omega")
D2_PAGE = Layout(SIZE, page=Field(38, 4))
D2_HEAD, D2_KLOBUCHAR = _in_order(_HEAD, 42, SIZE), klobuchar_layout(SIZE, 42)
D2_SHARES = {3: (80, 28), **dict.fromkeys((4, 5, 6, 7), (42, 64)), 8: (42, 66), 9: (42, 64), 10: (42, 19)}
D2_ORBIT = _in_order(
    "af0 af1 af2 aode delta_n cuc m0 cus e sqrt_a cic cis toe_s i0 crc crs omega_dot omega0 omega idot"
)


def _parity_table() -> bytes:
    """BCH(15, 11): the remainder of each 11 bits, times x⁴, by x⁴ + x + 1."""
    table, remainder = [0], 0b0011
    for _ in range(11):
        table += [entry ^ remainder for entry in table]
        remainder = remainder << 1 ^ 0x13 * (remainder >> 3)
    return bytes(table)


PARITY = _parity_table()


def decode_d1(satellite: str, words: tuple[int, ...]) -> Page | None:
    """Ten de-interleaved words of 30 bits. The code is weak, so a failure is refused and never corrected."""
    first, second = words[0], _data(words[1:2])
    if first >> 19 & 0x7FF != PREAMBLE or PARITY[first >> 4 & 0x7FF] != first & 15 or second is None:
        return None
    number, is_d2 = first >> 12 & 7, is_geostationary(satellite)
    if not 1 <= number <= (1 if is_d2 else 3):
        return Page(satellite, None)
    content = _content(is_d2, number, second & 0x3FF, words[2:])
    return content and Page(satellite, content, ((first >> 4 & 255) << 12 | second >> 10) + BEHIND_GPS_S)


def _data(words: tuple[int, ...]) -> int | None:
    bits = 0
    for word in words:
        if PARITY[word >> 19 & 0x7FF] << 4 | PARITY[word >> 8 & 0x7FF] != word & 255:
            return None
        bits = bits << 22 | word >> 8 & 0x3FFFFF
    return bits


@lru_cache(maxsize=MAX_CACHED_PAGES)
def _content(is_d2: bool, number: int, after_sow: int, words: tuple[int, ...]) -> Content | None:
    bits = _data(words)
    if bits is None:
        return None
    bits |= after_sow << 22 * len(words)
    message, head, shares = (D2, D2_HEAD, D2_SHARES) if is_d2 else (D1, D1_HEAD, D1_SHARES)
    number = take(bits, SIZE, 38, 4) if is_d2 else number
    if number in shares:
        return Content(message, part=Part(1 + list(shares).index(number), 0, take(bits, SIZE, *shares[number])))
    if number != 1:
        model = decode_klobuchar(D2_KLOBUCHAR, bits, IONOSPHERE_RANK, beidou_form=True) if number == 2 else None
        return Content(message, ionosphere=model)
    fields = head.decode(bits)
    return Content(
        message,
        {name: fields[name] for name in ("d1_health", "d1_ura")},
        Part(0, 0, bits & (head.mask if is_d2 else head.mask | D1_CLOCK.mask)),
        week=(int(fields["week"]) + WEEK_OFFSET, 8192),
        voice=VOICE,
        ionosphere=None if is_d2 else decode_klobuchar(D1_KLOBUCHAR, bits, IONOSPHERE_RANK, beidou_form=True),
    )


def _join(
    reception: Reception, values: dict[str, float], orbit: Layout, shares: Mapping[int, tuple[int, int]]
) -> Ephemeris | None:
    joined = 0
    for bits, (_, length) in zip(reception.bits[1:], shares.values(), strict=True):
        joined = joined << length | bits
    values |= orbit.decode(joined)
    if values["toe_s"] != values["toc_s"]:
        return None
    issue, satellite = int(values["toe_s"]), reception.satellite
    elements = dated(values, reception.sent_s[0], BEHIND_GPS_S)
    return Ephemeris(issue, orbit_of(satellite, elements, orbit_kind(satellite)), (values["tgd1_s"], values["tgd2_s"]))


def _join_d1(reception: Reception) -> Ephemeris | None:
    first = reception.bits[0]
    return _join(reception, D1_HEAD.decode(first) | D1_CLOCK.decode(first), D1_ORBIT, D1_SHARES)


def _join_d2(reception: Reception) -> Ephemeris | None:
    # toe is in the sixth part. Only the pages of one cycle, in order, are sure to belong to it.
    in_order = list(reception.sent_s) == sorted(reception.sent_s)
    return _join(reception, D2_HEAD.decode(reception.bits[0]), D2_ORBIT, D2_SHARES) if in_order else None


D1 = Message("D1", 1 + len(D1_SHARES), _join_d1, is_plausible, IN_DATE_S, ON_AIR_S, span_s=24, numbers_its_issues=False)
D2 = Message("D2", 1 + len(D2_SHARES), _join_d2, is_plausible, IN_DATE_S, ON_AIR_S, span_s=27, numbers_its_issues=False)
