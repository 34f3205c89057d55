"""Single real pages of each message."""

import random
from itertools import combinations

import pytest

from rtraim.navigation.beidou import d1
from rtraim.navigation.bits import crc_24q, crc_32q
from rtraim.navigation.galileo.fec2 import DATA_WORDS, recover_words
from rtraim.navigation.glonass import strings
from rtraim.navigation.gps import lnav
from rtraim.navigation.records import Page
from rtraim.protocols.ubx.sfrbx import decode_sfrbx
from tests.navigation.real import events_of, payload

# From the test logs of gpsd (BSD licence).
LNAV = "G03", 0, "22c1681d afeb095f 16840025 8d149ccc 068e85d3 117e92d3 234d80e1 96e40914 003fe490 11f07eac"
CNAV = "G04", 6, "8b11ebfa bba579ff 540c7fc2 00107001 f60ffc81 cbf9ffd0 1a00fe01 3f00fdff 68000811 9868b121"
INAV = "E21", 1, "050fe004 1900001f f8087aa4 4f2a8000 aaaa8000 0000002a aaaa5db8 e3bf4000 1d08d8d9"
FNAV = "E08", 3, "04816e64 8ffc93bd bffe1701 ad3083f0 1041f38a d11f800a aaaaa963 8a6c0000"
D1 = "C26", 0, "3890152b 09801005 05e2a36c 1ebd3f7b 1306080f 3dc4501b 2e356a56 14002e3b 302920b5 07b841f4"
STRING = "R16", 0, "20022302 00000202 8e0f8800 090c0002"


def decoded(*page):
    return decode_sfrbx(payload(*page))


def test_lnav():
    page = decoded(*LNAV)
    assert (page.satellite, page.tow_s, page.content.part[:2], page.content.week) == (
        "G03",
        6 * 98136,
        (0, 91),
        (360, 1024),
    )
    assert page.content.status == {"lnav_alert": 0, "lnav_alarm": 0, "lnav_ura": 0, "lnav_health": 0}
    assert lnav.SUBFRAMES[1].decode(page.content.part.bits)["tgd_s"] == 3 * 2**-31


def test_cnav():
    terms = decoded(*CNAV).content.terms
    delays = [terms[name] * 2**35 for name in ("tgd_s", "isc_l1ca_s", "isc_l2c_s", "isc_l5i_s", "isc_l5q_s")]
    assert delays == [-160, -7, 114, -49, -48]


def test_inav_and_fnav():
    inav, fnav = decoded(*INAV), decoded(*FNAV).content
    assert inav.content.terms == {"bgd_e5a_s": 0, "bgd_e5b_s": -(2**-32)}
    assert (inav.content.week, inav.tow_s, inav.authenticated) == ((1085 + 1024, 4096), 336505, False)
    assert (fnav.part[:2], fnav.status["fnav_no_sisa"], fnav.week) == ((0, 91), 0, (1384 + 1024, 4096))


def test_d1():
    page = decoded(*D1)
    fields = d1.D1_HEAD.decode(page.content.part.bits) | d1.D1_CLOCK.decode(page.content.part.bits)
    assert (page.tow_s, page.content.week[0], fields["toc_s"]) == (336480 + 14, 753 + 1356, 334800)
    assert (fields["tgd1_s"], fields["af0"]) == (pytest.approx(-4.5e-9), 6127945 * 2**-33)
    assert page.content.ionosphere[1].beidou_form


def test_a_glonass_string():
    content = decoded(*STRING).content
    assert strings.STRINGS[4].decode(content.part.bits) == {"tau_s": 4376 * 2**-30, "dtau_s": 2 * 2**-30, "slot": 16}
    assert content.status == {"ft": 2}


def test_glonass_signs_are_not_twos_complement():
    assert strings.STRINGS[4].decode((1 << 21 | 5) << 58)["tau_s"] == -5 * 2**-30


@pytest.mark.parametrize(
    ("page", "checked_bits"),
    [
        (LNAV, range(320)),
        (CNAV, range(300)),
        (INAV, range(2, 114)),
        (FNAV, range(238)),
        (D1, [bit for bit in range(320) if bit % 32 >= 2 and not 13 <= bit < 17]),
        (STRING, range(85)),
    ],
)
def test_any_flipped_bit_is_caught(page, checked_bits):
    for bit in checked_bits:
        words = [int(word, 16) for word in page[2].split()]
        words[bit // 32] ^= 1 << (31 - bit % 32)
        assert decoded(*page[:2], words) is None, bit


@pytest.mark.parametrize("page", [CNAV, INAV, FNAV])
def test_old_firmware_without_a_signal_id(page):
    assert decoded(page[0], 0, page[2]).content.terms == decoded(*page).content.terms
    assert decoded(page[0], 0, page[2]).content.part == decoded(*page).content.part


@pytest.mark.parametrize("page", [CNAV, FNAV, STRING])
def test_a_page_of_another_satellite_is_refused(page):
    assert decoded(page[0][0] + "20", *page[1:]) is None


def test_the_crcs_against_their_published_check_values():
    assert (crc_24q(int.from_bytes(b"123456789")), crc_32q(int.from_bytes(b"123456789"))) == (0xCDE703, 0x3010BF7F)


def test_noise_is_never_a_page_with_a_part():
    rng = random.Random(1)
    for _ in range(3000):
        words = [rng.getrandbits(32) for _ in range(rng.choice((0, 8, 9, 10, 19)))]
        page = decoded(rng.choice(("G01", "E01", "C01", "C20", "J02")), rng.randrange(11), words)
        assert page is None or page.content is None or page.content.part is None


def test_any_four_real_words_give_the_set_and_mixed_ones_give_nothing(data):
    words = {}
    for page in events_of(data / "ubx" / "andoya_static.ubx"):
        if isinstance(page, Page) and page.content and (word := page.content.coded_word):
            words.setdefault(page.satellite, {}).setdefault(word >> 122, word)
    one, other = words["E03"], words["E15"]
    issue = one[1] >> 112 & 1023
    assert len(one) == 8
    for kinds in combinations(one, 4):
        missing = [one[kind] for kind in DATA_WORDS if kind not in kinds]
        assert recover_words({kind: one[kind] for kind in kinds}, issue) == missing
    assert recover_words({1: one[1], 3: one[3], 17: one[17], 19: other[19]}, issue) == []
