"""GPS LNAV (IS-GPS-200, section 20.3)."""

from functools import lru_cache

from rtraim.navigation.bits import MAX_CACHED_PAGES, Field, Layout, angle, signed, take, unsigned
from rtraim.navigation.gps.dialect import Dialect
from rtraim.navigation.ionosphere import decode_klobuchar, klobuchar_layout
from rtraim.navigation.kepler import dated, decode_parts, orbit_of
from rtraim.navigation.records import Content, Ephemeris, Page, Part, Reception

SIZE = 240  # ten words of 24 data bits
PREAMBLE = 0x8B

HEADER = Layout(SIZE, preamble=Field(0, 8), tow_s=Field(24, 17, 6), lnav_alert=Field(41, 1), subframe=Field(43, 3))
STATUS = Layout(SIZE, week=Field(48, 10), lnav_ura=Field(60, 4), lnav_health=Field(64, 6))
SUBFRAMES = {
    1: Layout(
        SIZE,
        tgd_s=signed(160, 8, -31),
        issue=Field(168, 8),  # the low bits of IODC
        toc_s=Field(176, 16, 16),
        af2=signed(192, 8, -55),
        af1=signed(200, 16, -43),
        af0=signed(216, 22, -31),
    ),
    2: Layout(
        SIZE,
        issue=Field(48, 8),
        crs=signed(56, 16, -5),
        delta_n=angle(72, 16, -43),
        m0=angle(88, 32, -31),
        cuc=signed(120, 16, -29),
        e=unsigned(136, 32, -33),
        cus=signed(168, 16, -29),
        sqrt_a=unsigned(184, 32, -19),
        toe_s=Field(216, 16, 16),
    ),
    3: Layout(
        SIZE,
        cic=signed(48, 16, -29),
        omega0=angle(64, 32, -31),
        cis=signed(96, 16, -29),
        i0=angle(112, 32, -31),
        crc=signed(144, 16, -5),
        omega=angle(160, 32, -31),
        omega_dot=angle(192, 24, -43),
        issue=Field(216, 8),
        idot=angle(224, 14, -43),
    ),
}
IONOSPHERE_PAGE_ID = 56
KLOBUCHAR = klobuchar_layout(SIZE, 56)
_ISSUE_OFFSETS = {1: 168, 2: 48, 3: 216}
_TGD_UNAVAILABLE_S = -128 * 2.0**-31
_FILLERS = frozenset((0, 0xFFFFFF, 0xAAAAAA, 0x555555))  # all zeros, all ones, and default data

# Table 20-XIV, as masks over a u-blox word: D29* and D30*, 24 upright data bits, 6 parity bits.
_D29, _D30 = 1 << 31, 1 << 30
_PARITY_MASKS = tuple(
    previous | sum(1 << (30 - bit) for bit in data_bits)
    for previous, data_bits in (
        (_D29, (1, 2, 3, 5, 6, 10, 11, 12, 13, 14, 17, 18, 20, 23)),
        (_D30, (2, 3, 4, 6, 7, 11, 12, 13, 14, 15, 18, 19, 21, 24)),
        (_D29, (1, 3, 4, 5, 7, 8, 12, 13, 14, 15, 16, 19, 20, 22)),
        (_D30, (2, 4, 5, 6, 8, 9, 13, 14, 15, 16, 17, 20, 21, 23)),
        (_D30, (1, 3, 5, 6, 7, 9, 10, 14, 15, 16, 17, 18, 21, 22, 24)),
        (_D29, (3, 5, 6, 8, 9, 10, 11, 13, 15, 19, 22, 23, 24)),
    )
)
# Parity is linear, so that of a word is the XOR of those of its four bytes.
_BYTE_PARITY = [
    [
        sum(((byte << shift & mask).bit_count() & 1) << (5 - bit) for bit, mask in enumerate(_PARITY_MASKS))
        for byte in range(256)
    ]
    for shift in (0, 8, 16, 24)
]


def parity(word: int) -> int:
    first, second, third, fourth = _BYTE_PARITY
    return first[word & 255] ^ second[word >> 8 & 255] ^ third[word >> 16 & 255] ^ fourth[word >> 24]


def decode_lnav(dialect: Dialect, satellite: str, words: tuple[int, ...]) -> Page | None:
    """None if parity fails. A wrong preamble and filler in place of a set are alarms (GPS SPS PS 2020, 2.3.4)."""
    telemetry, handover = words[0], words[1]
    if parity(telemetry) != telemetry & 63 or parity(handover) != handover & 63:
        return None
    is_framed = telemetry >> 22 & 255 == PREAMBLE
    content = _content(dialect, handover >> 8 & 7 if is_framed else 0, handover >> 12 & 1, words[2:])
    return content and Page(satellite, content, 6 * (handover >> 13 & 0x1FFFF) if is_framed else None)


@lru_cache(maxsize=MAX_CACHED_PAGES)
def _content(dialect: Dialect, number: int, alert: int, words: tuple[int, ...]) -> Content | None:
    data = [word >> 6 & 0xFFFFFF for word in words]
    # Default data have bad parity by design, and the last word ends in two bits that serve the parity.
    if number in SUBFRAMES and _FILLERS.issuperset(data[:-1]):
        return Content(dialect.lnav, {"lnav_alarm": 1})
    bits = 0
    for word, datum in zip(words, data, strict=True):
        if parity(word) != word & 63:
            return None
        bits = bits << 24 | datum
    if number in (4, 5):
        has_model = take(bits, SIZE, 50, 6) == IONOSPHERE_PAGE_ID
        model = decode_klobuchar(KLOBUCHAR, bits, dialect.ionosphere_rank) if has_model else None
        return Content(dialect.lnav, {"lnav_alert": alert}, ionosphere=model)
    if number not in SUBFRAMES:
        return Content(dialect.lnav, {"lnav_alarm": 1})
    status, week = dict[str, float](lnav_alert=alert, lnav_alarm=0), None
    if number == 1:
        status |= STATUS.decode(bits)
        status["lnav_health"] = int(status["lnav_health"]) & dialect.health_mask
        week = int(status.pop("week")), 1024
    part = Part(number - 1, take(bits, SIZE, _ISSUE_OFFSETS[number], 8), bits & SUBFRAMES[number].mask)
    return Content(dialect.lnav, status, part, week=week)


def join_lnav(reception: Reception) -> Ephemeris:
    values = decode_parts(list(SUBFRAMES.values()), reception.bits)
    orbit = orbit_of(reception.satellite, dated(values, reception.sent_s[0]))
    return Ephemeris(int(values["issue"]), orbit, (None if values["tgd_s"] == _TGD_UNAVAILABLE_S else values["tgd_s"],))
