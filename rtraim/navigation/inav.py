"""Galileo I/NAV, on E1-B and E5b (Galileo OS SIS ICD, section 4.3)."""

from functools import lru_cache

from rtraim.gnss.time import GALILEO_WEEK_OFFSET
from rtraim.navigation.bits import Field, Layout, angle, crc_24q, signed, take, unsigned
from rtraim.navigation.fec2 import DATA_WORDS, PARITY_WORDS
from rtraim.navigation.ism import decode_galileo_ism
from rtraim.navigation.records import Message, Page, Part

SIZE = 128  # of a word; a page is two halves of this size
_HEALTH_TYPE, _ISM_TYPE, _DUMMY_TYPE = 5, 22, 63
_WANTED_TYPES = frozenset((*DATA_WORDS, *PARITY_WORDS, _HEALTH_TYPE, _ISM_TYPE, _DUMMY_TYPE))
_NOTHING_NEEDED = Page(Message.INAV, {})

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


def decode_inav(svid: int, page_256: int) -> Page | None:
    """None unless it is an even half and an odd half with the right CRC."""
    even, odd = page_256 >> SIZE, page_256 & ((1 << SIZE) - 1)
    if even >> 127 or not odd >> 127:
        return None
    is_alert_page = (even | odd) >> 126 & 1
    if is_alert_page or even >> 120 not in _WANTED_TYPES:
        return _NOTHING_NEEDED
    if crc_24q((even >> 14) << 82 | odd >> 46) != take(odd, SIZE, 82, 24):
        return None
    return decode_word(svid, take(even, SIZE, 2, 112) << 16 | take(odd, SIZE, 2, 16))


@lru_cache(maxsize=512)  # each word comes again every 30 s, on two signals
def decode_word(svid: int, word: int) -> Page | None:
    kind = word >> 122
    if kind == _ISM_TYPE:
        return Page(Message.INAV, {}, support=decode_galileo_ism(word))
    if kind == _DUMMY_TYPE:  # it has nothing to send, its health included
        return Page(Message.INAV, {"inav_dummy": 1})
    if kind in PARITY_WORDS:
        return Page(Message.INAV, {}, coded_word=word)
    fields = WORDS[kind].decode(word)
    if kind == _HEALTH_TYPE:
        del fields["tow_s"]
        fields["inav_dummy"] = 0
        return Page(Message.INAV, fields, week=(int(fields.pop("week")) + GALILEO_WEEK_OFFSET, 4096))
    if fields.pop("svid", svid) != svid:
        return None
    status = {"inav_sisa": fields.pop("inav_sisa")} if "inav_sisa" in fields else {}
    return Page(Message.INAV, status, Part(kind, int(fields.pop("issue")), fields), coded_word=word)
