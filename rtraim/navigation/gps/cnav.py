"""GPS CNAV, on L2C and L5 (IS-GPS-200, section 30.3)."""

from functools import lru_cache
from math import sqrt

from rtraim.gnss.orbits import SEMICIRCLE_RAD
from rtraim.navigation.accuracy import NO_PREDICTION
from rtraim.navigation.bits import MAX_CACHED_PAGES, Field, Layout, angle, crc_24q, signed, take, unsigned
from rtraim.navigation.gps.dialect import Dialect
from rtraim.navigation.gps.ism import decode_gps_ism
from rtraim.navigation.ionosphere import decode_klobuchar, klobuchar_layout
from rtraim.navigation.kepler import dated, decode_parts, orbit_of
from rtraim.navigation.records import Content, Ephemeris, Page, Part, Reception

SIZE = 276  # without the CRC
PREAMBLE = 0x8B
REFERENCE_A_M = 26_559_710.0
REFERENCE_OMEGA_DOT = -2.6e-9 * SEMICIRCLE_RAD
DELAY_UNAVAILABLE_S = -4096 * 2.0**-35
_PLACES = {10: 0, 11: 1, **dict.fromkeys(range(30, 38), 2)}  # in a set, by message type
_ISSUE_OFFSETS, _TOP_OFFSETS = (70, 38, 60), (54, None, 38)
_TOP_STEP_S = 300.0
_DEFAULT_TYPE, _DELAYS_TYPE, _ISM_TYPE = 0, 30, 40
_TOW_SHIFT = SIZE - 37
_WITHOUT_TOW = ~(0x1FFFF << _TOW_SHIFT)
_NO_PREDICTION_CODE = -16

HEADER = Layout(
    SIZE, preamble=Field(0, 8), prn=Field(8, 6), type=Field(14, 6), tow_s=Field(20, 17, 6), cnav_alert=Field(37, 1)
)
STATUS_10 = Layout(
    SIZE,
    week=Field(38, 13),
    l1_health=Field(51, 1),
    l2_health=Field(52, 1),
    l5_health=Field(53, 1),
    top_s=Field(54, 11, 300),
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
KLOBUCHAR = klobuchar_layout(SIZE, 192)
# The three parts of a set. They belong together if toe and toc agree, and the two times of prediction.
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


def decode_cnav(dialect: Dialect, satellite: str, band: str, bits_300: int) -> Page | None:
    """None unless the preamble, the satellite number and the CRC are right. `band` is "l2c" or "l5"."""
    bits = bits_300 >> 24
    if bits >> (SIZE - 14) != PREAMBLE << 6 | int(satellite[1:]) or crc_24q(bits) != bits_300 & 0xFFFFFF:
        return None
    return Page(satellite, _content(dialect, band, bits & _WITHOUT_TOW), 6 * (bits >> _TOW_SHIFT & 0x1FFFF))


def accuracy_index(code: float) -> float:
    """The code for "no prediction" is the lowest, but belongs at the other end."""
    return NO_PREDICTION if code == _NO_PREDICTION_CODE else code


def growth_rates(ned1: float, ned2: float) -> dict[str, float]:
    """Of the URA with the age of the prediction (IS-GPS-200, 30.3.3.2.4)."""
    return {"ura_drift_m_s": 2.0 ** -(14 + ned1), "ura_drift_m_s2": 2.0 ** -(28 + ned2)}


@lru_cache(maxsize=MAX_CACHED_PAGES)
def _content(dialect: Dialect, band: str, bits: int) -> Content:
    kind, voice = take(bits, SIZE, 14, 6), f"{band}_silent"
    status: dict[str, float] = {f"{band}_alert": take(bits, SIZE, 37, 1)}
    if kind == _DEFAULT_TYPE:  # it may stand in for any part, so each must come again
        return Content(dialect.cnav, status | {f"{band}_default_{place}": 1 for place in range(len(PARTS))})
    if kind not in _PLACES:
        support = decode_gps_ism(bits) if kind == _ISM_TYPE and dialect.sends_support else None
        return Content(dialect.cnav, status, voice=voice, support=support)
    place, terms, week, model = _PLACES[kind], dict[str, float](), None, None
    status[f"{band}_default_{place}"] = 0
    if place == 0:
        fields = STATUS_10.decode(bits)
        status |= {name: fields[name] for name in ("l1_health", "l2_health", "l5_health")}
        status["ura_ed"], week = accuracy_index(fields["ura_ed"]), (int(fields["week"]), 8192)
    elif place == 2:
        fields = STATUS_CLOCK.decode(bits)
        status |= {
            "ura_ned0": accuracy_index(fields["ura_ned0"]),
            **growth_rates(fields["ura_ned1"], fields["ura_ned2"]),
        }
        terms["top_s"] = fields["top_s"]
    if kind == _DELAYS_TYPE:
        terms |= DELAYS_30.decode(bits)
        model = decode_klobuchar(KLOBUCHAR, bits, dialect.ionosphere_rank + 1)
    # The time of prediction rides above the message's own bits.
    top_offset = _TOP_OFFSETS[place]
    top = 0 if top_offset is None else take(bits, SIZE, top_offset, 11)
    part = Part(place, take(bits, SIZE, _ISSUE_OFFSETS[place], 11), top << SIZE | bits & PARTS[place + 1].mask)
    return Content(dialect.cnav, status, part, terms, week, voice, model)


def join_cnav(reference_a_m: float, reception: Reception) -> Ephemeris | None:
    if reception.bits[0] >> SIZE != reception.bits[2] >> SIZE:
        return None
    values = decode_parts(list(PARTS.values()), reception.bits)
    issue = int(values["toe_s"])
    values["sqrt_a"] = sqrt(reference_a_m + values["delta_a"])
    values["omega_dot"] += REFERENCE_OMEGA_DOT
    orbit = orbit_of(reception.satellite, dated(values, reception.sent_s[0]))
    return Ephemeris(issue, orbit, top_s=_TOP_STEP_S * (reception.bits[0] >> SIZE))
