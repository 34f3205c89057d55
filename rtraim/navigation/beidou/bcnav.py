"""BeiDou B-CNAV1 on B1C, and B-CNAV2 on B2a. Both are made of the same three blocks."""

from functools import lru_cache
from math import sqrt

from rtraim.navigation.beidou.d1 import VOICE
from rtraim.navigation.beidou.orbit import BEHIND_GPS_S, IN_DATE_S, ON_AIR_S, WEEK_OFFSET, is_plausible, orbit_kind
from rtraim.navigation.bits import MAX_CACHED_PAGES, Field, Layout, angle, crc_24q, signed, take, unsigned
from rtraim.navigation.kepler import dated, decode_parts, orbit_of
from rtraim.navigation.records import Content, Ephemeris, Message, Page, Part, Reception

B2A_SIZE, B1C_SET_SIZE, B1C_PAGE_SIZE = 264, 576, 240  # without the CRC
MEDIUM_ORBIT = 3  # a value of `orbit_type`
MEDIUM_A_M, HIGH_A_M = 27_906_100.0, 42_162_200.0
_MESSAGE_S = 3  # of B-CNAV2

_FIRST = {
    "toe_s": Field(0, 11, 300),
    "orbit_type": Field(11, 2),
    "delta_a": signed(13, 26, -9),
    "a_dot": signed(39, 25, -21),
    "delta_n": angle(64, 17, -44),
    "delta_n_dot": angle(81, 23, -57),
    "m0": angle(104, 33, -32),
    "e": unsigned(137, 33, -34),
    "omega": angle(170, 33, -32),
}
_SECOND = {
    "omega0": angle(0, 33, -32),
    "i0": angle(33, 33, -32),
    "omega_dot": angle(66, 19, -44),
    "idot": angle(85, 15, -44),
    "cis": signed(100, 16, -30),
    "cic": signed(116, 16, -30),
    "crs": signed(132, 24, -8),
    "crc": signed(156, 24, -8),
    "cus": signed(180, 21, -30),
    "cuc": signed(201, 21, -30),
}
_CLOCK = {
    "toc_s": Field(0, 11, 300),
    "af0": signed(11, 25, -34),
    "af1": signed(36, 22, -50),
    "af2": signed(58, 11, -66),
}


def _at(offset: int, block: dict[str, Field]) -> dict[str, Field]:
    return {name: field._replace(offset=offset + field.offset) for name, field in block.items()}


B2A_HEADER = Layout(B2A_SIZE, prn=Field(0, 6), type=Field(6, 6), sow_s=Field(12, 18, _MESSAGE_S))
B2A_STATUS_10 = Layout(B2A_SIZE, week=Field(30, 13), b2a_flags=Field(43, 3))
B2A_STATUS = Layout(B2A_SIZE, b2a_health=Field(30, 2))  # in every other type
B2A_DELAYS_30 = Layout(B2A_SIZE, tgd_b2a_s=signed(121, 12, -34), tgd_b1c_s=signed(219, 12, -34))
B2A_PARTS = {
    10: Layout(B2A_SIZE, issue=Field(53, 8), **_at(61, _FIRST)),
    11: Layout(B2A_SIZE, **_at(42, _SECOND)),
    30: Layout(B2A_SIZE, clock_issue=Field(113, 8), **_at(42, _CLOCK)),
}
B1C_SET = Layout(
    B1C_SET_SIZE,
    clock_issue=Field(23, 8),
    issue=Field(31, 8),
    **_at(39, _FIRST),
    **_at(242, _SECOND),
    **_at(464, _CLOCK),
)
B1C_WEEK = Layout(B1C_SET_SIZE, week=Field(0, 13))
B1C_DELAYS = Layout(B1C_SET_SIZE, tgd_b2a_s=signed(533, 12, -34), tgd_b1c_s=signed(557, 12, -34))
B1C_STATUS = Layout(B1C_PAGE_SIZE, b1c_health=Field(6, 2), b1c_flags=Field(8, 3))


def _checked(bits_and_crc: int) -> int:
    """The bits, or 0 if the CRC fails."""
    bits = bits_and_crc >> 24
    return bits if crc_24q(bits) == bits_and_crc & 0xFFFFFF else 0


def decode_b2a(satellite: str, bits_288: int) -> Page | None:
    bits = _checked(bits_288)
    if bits >> (B2A_SIZE - 6) != int(satellite[1:]):
        return None
    kind, sow_s = take(bits, B2A_SIZE, 6, 6), _MESSAGE_S * take(bits, B2A_SIZE, 12, 18)
    needed = ~B2A_HEADER.mask if kind in B2A_PARTS else B2A_STATUS.mask
    return Page(satellite, _b2a_content(kind, bits & needed) if kind else None, sow_s + BEHIND_GPS_S)


@lru_cache(maxsize=MAX_CACHED_PAGES)
def _b2a_content(kind: int, bits: int) -> Content:
    part = Part(list(B2A_PARTS).index(kind), 0, bits & B2A_PARTS[kind].mask) if kind in B2A_PARTS else None
    if kind == 10:
        status = B2A_STATUS_10.decode(bits)
        return Content(CNV2, status, part, week=(int(status.pop("week")) + WEEK_OFFSET, 8192))
    return Content(CNV2, B2A_STATUS.decode(bits), part, B2A_DELAYS_30.decode(bits) if kind == 30 else {}, voice=VOICE)


@lru_cache(maxsize=MAX_CACHED_PAGES)
def decode_b1c_set(satellite: str, bits_600: int) -> Page | None:
    """Subframe 2, which holds a whole set."""
    bits = _checked(bits_600)
    part, week = Part(0, 0, bits & B1C_SET.mask), (int(B1C_WEEK.decode(bits)["week"]) + WEEK_OFFSET, 8192)
    return Page(satellite, Content(CNV1, {}, part, B1C_DELAYS.decode(bits), week)) if bits else None


def decode_b1c_page(satellite: str, bits_264: int) -> Page | None:
    """Subframe 3, which holds the health."""
    bits = _checked(bits_264)
    return Page(satellite, Content(CNV1, B1C_STATUS.decode(bits), voice=VOICE)) if bits else None


def _ephemeris(reception: Reception, values: dict[str, float]) -> Ephemeris | None:
    if values["issue"] != values["clock_issue"]:
        return None
    values["sqrt_a"] = sqrt(values["delta_a"] + (MEDIUM_A_M if values["orbit_type"] == MEDIUM_ORBIT else HIGH_A_M))
    satellite, elements = reception.satellite, dated(values, reception.sent_s[0], BEHIND_GPS_S)
    return Ephemeris(int(values["issue"]), orbit_of(satellite, elements, orbit_kind(satellite)))


def _join_b1c(reception: Reception) -> Ephemeris | None:
    return _ephemeris(reception, B1C_SET.decode(reception.bits[0]))


def _join_b2a(reception: Reception) -> Ephemeris | None:
    if reception.sent_s[1] - reception.sent_s[0] != _MESSAGE_S:  # type 11 has no issue number, but follows its type 10
        return None
    return _ephemeris(reception, decode_parts(list(B2A_PARTS.values()), reception.bits))


CNV1 = Message("CNV1", 1, _join_b1c, is_plausible, IN_DATE_S, ON_AIR_S, numbers_its_issues=False)
CNV2 = Message("CNV2", len(B2A_PARTS), _join_b2a, is_plausible, IN_DATE_S, ON_AIR_S, numbers_its_issues=False)
