"""GPS CNAV, on L2C and L5 (IS-GPS-200, section 30.3)."""

from math import sqrt

from rtraim.gnss.orbits import SEMICIRCLE_RAD
from rtraim.navigation.bits import Field, Layout, angle, crc_24q, signed, unsigned
from rtraim.navigation.ism import decode_gps_ism
from rtraim.navigation.records import Message, Page, Part

SIZE = 276  # without the CRC
PREAMBLE = 0x8B
REFERENCE_A_M = 26_559_710.0
REFERENCE_OMEGA_DOT = -2.6e-9 * SEMICIRCLE_RAD
DELAY_UNAVAILABLE_S = -4096 * 2.0**-35
_CLOCK_TYPES = range(30, 38)

HEADER = Layout(
    SIZE, preamble=Field(0, 8), prn=Field(8, 6), type=Field(14, 6), tow_s=Field(20, 17, 6), cnav_alert=Field(37, 1)
)
STATUS_10 = Layout(
    SIZE,
    week=Field(38, 13),
    l1_health=Field(51, 1),
    l2_health=Field(52, 1),
    l5_health=Field(53, 1),
    ura_ed=signed(65, 5, 0),
)
STATUS_CLOCK = Layout(
    SIZE, top_s=Field(38, 11, 300), ura_ned0=signed(49, 5, 0), ura_ned1=Field(54, 3), ura_ned2=Field(57, 3)
)
DELAYS_30 = Layout(
    SIZE,
    tgd_s=signed(127, 13, -35),
    isc_l1ca_s=signed(140, 13, -35),
    isc_l2c_s=signed(153, 13, -35),
    isc_l5i_s=signed(166, 13, -35),
    isc_l5q_s=signed(179, 13, -35),
)
# The three parts of a set. They belong together if toe and toc agree.
PARTS = {
    1: Layout(
        SIZE,
        toe_s=Field(70, 11, 300),
        delta_a=signed(81, 26, -9),
        a_dot=signed(107, 25, -21),
        delta_n=angle(132, 17, -44),
        delta_n_dot=angle(149, 23, -57),
        m0=angle(172, 33, -32),
        e=unsigned(205, 33, -34),
        omega=angle(238, 33, -32),
    ),
    2: Layout(
        SIZE,
        toe_s=Field(38, 11, 300),
        omega0=angle(49, 33, -32),
        i0=angle(82, 33, -32),
        omega_dot=angle(115, 17, -44),
        idot=angle(132, 15, -44),
        cis=signed(147, 16, -30),
        cic=signed(163, 16, -30),
        crs=signed(179, 24, -8),
        crc=signed(203, 24, -8),
        cus=signed(227, 21, -30),
        cuc=signed(248, 21, -30),
    ),
    3: Layout(
        SIZE, toc_s=Field(60, 11, 300), af0=signed(71, 26, -35), af1=signed(97, 20, -48), af2=signed(117, 10, -60)
    ),
}


def decode_cnav(prn: int, bits_300: int) -> Page | None:
    """None unless the preamble, the satellite number and the CRC are right."""
    bits = bits_300 >> 24
    header = HEADER.decode(bits)
    if header["preamble"] != PREAMBLE or header["prn"] != prn or crc_24q(bits) != bits_300 & 0xFFFFFF:
        return None
    kind, status = header["type"], {"cnav_alert": header["cnav_alert"]}
    if kind == 10:
        status |= STATUS_10.decode(bits)
        week = int(status.pop("week")), 8192
        fields = PARTS[1].decode(bits)
        fields["sqrt_a"] = sqrt(REFERENCE_A_M + fields.pop("delta_a"))
        return Page(Message.CNAV, status, Part(1, int(fields["toe_s"]), fields), week)
    if kind == 11:
        fields = PARTS[2].decode(bits)
        fields["omega_dot"] += REFERENCE_OMEGA_DOT
        return Page(Message.CNAV, status, Part(2, int(fields["toe_s"]), fields))
    if kind in _CLOCK_TYPES:
        status |= STATUS_CLOCK.decode(bits) | (DELAYS_30.decode(bits) if kind == 30 else {})
        fields = PARTS[3].decode(bits)
        return Page(Message.CNAV, status, Part(3, int(fields["toc_s"]), fields))
    return Page(Message.CNAV, status, support=decode_gps_ism(bits) if kind == 40 else None)
