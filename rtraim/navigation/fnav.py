"""Galileo F/NAV, on E5a (Galileo OS SIS ICD, section 4.2)."""

from rtraim.gnss.time import GALILEO_WEEK_OFFSET
from rtraim.navigation.bits import Field, Layout, angle, crc_24q, signed, unsigned
from rtraim.navigation.records import Message, Page, Part

SIZE = 214  # without the CRC and the tail
_DUMMY_TYPE = 63

HEADER = Layout(SIZE, type=Field(0, 6))
STATUS = Layout(
    SIZE,
    svid=Field(6, 6),
    fnav_sisa=Field(94, 8),
    e5a_health=Field(153, 2),
    week=Field(155, 12),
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


def decode_fnav(svid: int, bits_238: int) -> Page | None:
    """None unless the CRC and the satellite number are right."""
    bits = bits_238 >> 24
    if crc_24q(bits) != bits_238 & 0xFFFFFF:
        return None
    number = bits >> (SIZE - 6)
    if number not in PAGES:
        return Page(Message.FNAV, {"fnav_dummy": 1} if number == _DUMMY_TYPE else {})
    fields = PAGES[number].decode(bits)
    part = Part(number, int(fields.pop("issue")), fields)
    if number != 1:
        return Page(Message.FNAV, {}, part)
    status = STATUS.decode(bits) | {"fnav_dummy": 0}
    week = int(status.pop("week")) + GALILEO_WEEK_OFFSET, 4096
    return Page(Message.FNAV, status, part, week) if status.pop("svid") == svid else None
