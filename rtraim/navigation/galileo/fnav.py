"""Galileo F/NAV, on E5a (Galileo OS SIS ICD, section 4.2)."""

from functools import lru_cache

from rtraim.gnss.time import GALILEO_WEEK_OFFSET
from rtraim.navigation.bits import MAX_CACHED_PAGES, Field, Layout, angle, crc_24q, signed, take, unsigned
from rtraim.navigation.galileo.sets import IN_DATE_S, LAST_SISA_INDEX, ON_AIR_S, is_plausible
from rtraim.navigation.kepler import dated, decode_parts, orbit_of
from rtraim.navigation.records import Content, Ephemeris, Message, Page, Part, Reception

SIZE = 214  # without the CRC and the tail
_DUMMY_TYPE = 63

HEADER = Layout(SIZE, type=Field(0, 6))
STATUS = Layout(
    SIZE,
    svid=Field(6, 6),
    fnav_sisa=Field(94, 8),
    e5a_health=Field(153, 2),
    week=Field(155, 12),
    tow_s=Field(167, 20),
    e5a_validity=Field(187, 1),
)
PAGES = {
    1: Layout(
        SIZE,
        issue=Field(12, 10),
        toc_s=Field(22, 14, 60),
        af0=signed(36, 31, -34),
        af1=signed(67, 21, -46),
        af2=signed(88, 6, -59),
        bgd_e5a_s=signed(143, 10, -32),
    ),
    2: Layout(
        SIZE,
        issue=Field(6, 10),
        m0=angle(16, 32, -31),
        omega_dot=angle(48, 24, -43),
        e=unsigned(72, 32, -33),
        sqrt_a=unsigned(104, 32, -19),
        omega0=angle(136, 32, -31),
        idot=angle(168, 14, -43),
    ),
    3: Layout(
        SIZE,
        issue=Field(6, 10),
        i0=angle(16, 32, -31),
        omega=angle(48, 32, -31),
        delta_n=angle(80, 16, -43),
        cuc=signed(96, 16, -29),
        cus=signed(112, 16, -29),
        crc=signed(128, 16, -5),
        crs=signed(144, 16, -5),
        toe_s=Field(160, 14, 60),
    ),
    4: Layout(SIZE, issue=Field(6, 10), cic=signed(16, 16, -29), cis=signed(32, 16, -29)),
}


def decode_fnav(satellite: str, bits_238: int) -> Page | None:
    """None unless the CRC and the satellite number are right."""
    bits = bits_238 >> 24
    if not bits or crc_24q(bits) != bits_238 & 0xFFFFFF:
        return None
    number = bits >> (SIZE - 6)
    if number not in PAGES:
        return Page(satellite, Content(FNAV, {"e5a_dummy": 1}) if number == _DUMMY_TYPE else None)
    if number != 1:
        return Page(satellite, _content(number, bits & PAGES[number].mask))
    if take(bits, SIZE, 6, 6) != int(satellite[1:]):
        return None
    # A time of zero is far more likely a field left empty than the week's first second.
    return Page(satellite, _content(1, bits & _FIRST_PAGE_MASK), take(bits, SIZE, 167, 20) or None)


@lru_cache(maxsize=MAX_CACHED_PAGES)
def _content(number: int, bits: int) -> Content:
    part = Part(number - 1, take(bits, SIZE, 12 if number == 1 else 6, 10), bits & PAGES[number].mask)
    if number != 1:
        return Content(FNAV, part=part)
    fields = STATUS.decode(bits)
    status = {name: fields[name] for name in ("e5a_health", "e5a_validity")}
    status |= {"fnav_no_sisa": fields["fnav_sisa"] > LAST_SISA_INDEX, "e5a_dummy": 0}
    return Content(FNAV, status, part, week=(int(fields["week"]) + GALILEO_WEEK_OFFSET, 4096), voice="fnav_silent")


def _join(reception: Reception) -> Ephemeris:
    values = decode_parts(list(PAGES.values()), reception.bits)
    orbit = orbit_of(reception.satellite, dated(values, reception.sent_s[0]))
    return Ephemeris(int(values["issue"]), orbit, (values["bgd_e5a_s"],))


_FIRST_PAGE_MASK = (STATUS.mask | PAGES[1].mask) & ~Layout(SIZE, tow_s=Field(167, 20)).mask
FNAV = Message("FNAV", len(PAGES), _join, is_plausible, IN_DATE_S, ON_AIR_S)
