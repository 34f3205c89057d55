"""Galileo I/NAV, on E1-B and E5b (Galileo OS SIS ICD, section 4.3)."""

from functools import lru_cache

from rtraim.gnss.time import GALILEO_WEEK_OFFSET
from rtraim.navigation.bits import MAX_CACHED_PAGES, Field, Layout, angle, crc_24q, signed, take, unsigned
from rtraim.navigation.galileo.fec2 import DATA_WORDS, PARITY_WORDS, WordCollector
from rtraim.navigation.galileo.ism import decode_galileo_ism
from rtraim.navigation.galileo.sets import IN_DATE_S, LAST_SISA_INDEX, ON_AIR_S, is_plausible
from rtraim.navigation.kepler import dated, decode_parts, orbit_of
from rtraim.navigation.records import Content, Ephemeris, Message, Page, Part, Reception

SIZE = 128  # of a word; a page is two halves of this size
_HEALTH_TYPE, _ISM_TYPE, _DUMMY_TYPE = 5, 22, 63
_WANTED_TYPES = frozenset((*DATA_WORDS, *PARITY_WORDS, _HEALTH_TYPE, _ISM_TYPE, _DUMMY_TYPE))
_TOW_MASK, _OSNMA_MASK = 0xFFFFF << 23, (1 << 40) - 1 << 70  # in word 5, and in the odd half

HEADER = Layout(SIZE, type=Field(0, 6))
WORDS = {
    1: Layout(
        SIZE,
        issue=Field(6, 10),
        toe_s=Field(16, 14, 60),
        m0=angle(30, 32, -31),
        e=unsigned(62, 32, -33),
        sqrt_a=unsigned(94, 32, -19),
    ),
    2: Layout(
        SIZE,
        issue=Field(6, 10),
        omega0=angle(16, 32, -31),
        i0=angle(48, 32, -31),
        omega=angle(80, 32, -31),
        idot=angle(112, 14, -43),
    ),
    3: Layout(
        SIZE,
        issue=Field(6, 10),
        omega_dot=angle(16, 24, -43),
        delta_n=angle(40, 16, -43),
        cuc=signed(56, 16, -29),
        cus=signed(72, 16, -29),
        crc=signed(88, 16, -5),
        crs=signed(104, 16, -5),
        inav_sisa=Field(120, 8),
    ),
    4: Layout(
        SIZE,
        issue=Field(6, 10),
        svid=Field(16, 6),
        cic=signed(22, 16, -29),
        cis=signed(38, 16, -29),
        toc_s=Field(54, 14, 60),
        af0=signed(68, 31, -34),
        af1=signed(99, 21, -46),
        af2=signed(120, 6, -59),
    ),
    _HEALTH_TYPE: Layout(
        SIZE,
        bgd_e5a_s=signed(47, 10, -32),
        bgd_e5b_s=signed(57, 10, -32),
        e5b_health=Field(67, 2),
        e1_health=Field(69, 2),
        e5b_validity=Field(71, 1),
        e1_validity=Field(72, 1),
        week=Field(73, 12),
        tow_s=Field(85, 20),
    ),
}


def decode_inav(satellite: str, band: str, page_256: int) -> Page | None:
    """None unless it is an even half and an odd half with the right CRC. `band` is "e1" or "e5b"."""
    even, odd = page_256 >> SIZE, page_256 & ((1 << SIZE) - 1)
    if even >> 127 or not odd >> 127:
        return None
    if (even | odd) >> 126 & 1:  # an alert page, whose layout is not published
        return Page(satellite, None)
    if crc_24q((even >> 14) << 82 | odd >> 46) != odd >> 22 & 0xFFFFFF:
        return None
    kind = even >> 120
    authenticated = bool(odd & _OSNMA_MASK) if band == "e1" and kind != _DUMMY_TYPE else None
    if kind not in _WANTED_TYPES:
        return Page(satellite, None, None, authenticated)
    word, tow_s = (even >> 14) << 16 | odd >> 110 & 0xFFFF, None
    if kind == _HEALTH_TYPE:
        word, tow_s = word & ~_TOW_MASK, word >> 23 & 0xFFFFF
    content = _content(satellite, band, word)
    return content and Page(satellite, content, tow_s, authenticated)


@lru_cache(maxsize=MAX_CACHED_PAGES)
def _content(satellite: str, band: str, word: int) -> Content | None:
    kind = word >> 122
    if kind == _ISM_TYPE:
        return Content(INAV, support=decode_galileo_ism(word))
    if kind == _DUMMY_TYPE:  # it has nothing to send on this signal, its health included
        return Content(INAV, {f"{band}_dummy": 1})
    if kind in PARITY_WORDS:
        return Content(INAV, coded_word=word)
    if kind == _HEALTH_TYPE:
        fields = WORDS[kind].decode(word)
        status = {name: fields[name] for name in ("e1_health", "e1_validity", "e5b_health", "e5b_validity")}
        terms = {name: fields[name] for name in ("bgd_e5a_s", "bgd_e5b_s")}
        week = int(fields["week"]) + GALILEO_WEEK_OFFSET, 4096
        return Content(INAV, status | {f"{band}_dummy": 0}, None, terms, week, "inav_silent")
    if kind == 4 and take(word, SIZE, 16, 6) != int(satellite[1:]):
        return None
    status = {"inav_no_sisa": word & 255 > LAST_SISA_INDEX} if kind == 3 else {}
    part = Part(kind - 1, take(word, SIZE, 6, 10), word & ~255 if kind == 3 else word)
    return Content(INAV, status, part, coded_word=word)


def _join(reception: Reception) -> Ephemeris:
    values = decode_parts([WORDS[kind] for kind in DATA_WORDS], reception.bits)
    return Ephemeris(int(values["issue"]), orbit_of(reception.satellite, dated(values, reception.sent_s[0])))


class _Recovery(WordCollector):
    def add(self, satellite: str, word: int, time_s: float, serial: int) -> tuple[list[Content], int]:
        words, oldest = self.collect(word, time_s, serial)
        return [content for found in words if (content := _content(satellite, "e1", found))], oldest


INAV = Message("INAV", len(DATA_WORDS), _join, is_plausible, IN_DATE_S, ON_AIR_S, recovery=_Recovery)
