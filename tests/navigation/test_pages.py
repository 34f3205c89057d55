"""Real pages, and RTKLIB's decoding of whole logs."""

from itertools import combinations

import pytest

from rtraim.files.navigation import load_navigation
from rtraim.navigation.assembler import Assembler
from rtraim.navigation.fec2 import DATA_WORDS, recover_words
from rtraim.navigation.pages import decode_page
from rtraim.navigation.records import Message
from rtraim.protocols.ubx.framing import RXM_SFRBX, Framer
from rtraim.protocols.ubx.sfrbx import Subframe, decode_sfrbx

LOGS = ["andoya_static", "genoa_static", "colorado_walk_4hz", "simulator_l1l5", "hongkong_walk", "hongkong_canyon"]


def subframe(satellite, signal_id, words):
    return Subframe(satellite, signal_id, tuple(int(word, 16) for word in words.split()))


# From the test logs of gpsd (BSD licence).
LNAV = subframe("G03", 0, "22c1681d afeb095f 16840025 8d149ccc 068e85d3 117e92d3 234d80e1 96e40914 003fe490 11f07eac")
CNAV = subframe("G04", 6, "8b11ebfa bba579ff 540c7fc2 00107001 f60ffc81 cbf9ffd0 1a00fe01 3f00fdff 68000811 9868b121")
INAV = subframe("E21", 1, "050fe004 1900001f f8087aa4 4f2a8000 aaaa8000 0000002a aaaa5db8 e3bf4000 1d08d8d9")
FNAV = subframe("E08", 3, "04816e64 8ffc93bd bffe1701 ad3083f0 1041f38a d11f800a aaaaa963 8a6c0000")


def test_real_pages():
    lnav, cnav, inav, fnav = map(decode_page, (LNAV, CNAV, INAV, FNAV))
    assert (lnav.part[:2], lnav.week, lnav.status) == (
        (1, 91),
        (360, 1024),
        {"lnav_alert": 0, "lnav_ura": 0, "lnav_health": 0},
    )
    delays = [cnav.status[name] * 2**35 for name in ("tgd_s", "isc_l1ca_s", "isc_l2c_s", "isc_l5i_s", "isc_l5q_s")]
    assert delays == [-160, -7, 114, -49, -48]
    assert (inav.status["bgd_e5a_s"], inav.status["bgd_e5b_s"] * 2**32, inav.week) == (0, -1, (1085 + 1024, 4096))
    assert (fnav.part[:2], fnav.status["fnav_sisa"], fnav.week) == ((1, 91), 107, (1384 + 1024, 4096))


@pytest.mark.parametrize(
    ("page", "checked_bits"), [(LNAV, range(320)), (CNAV, range(300)), (INAV, range(8, 114)), (FNAV, range(238))]
)
def test_any_flipped_bit_is_caught(page, checked_bits):
    for bit in checked_bits:
        words = list(page.words)
        words[bit // 32] ^= 1 << (31 - bit % 32)
        assert decode_page(page._replace(words=tuple(words))) is None, bit


@pytest.mark.parametrize("page", [LNAV, CNAV, INAV, FNAV])
def test_old_firmware_without_a_signal_id(page):
    assert decode_page(page._replace(signal_id=0)) == decode_page(page)


@pytest.mark.parametrize("page", [CNAV, FNAV])
def test_a_page_of_another_satellite_is_refused(page):
    assert decode_page(page._replace(satellite=page.satellite[0] + "30")) is None


def pages_of(path):
    subframes = (decode_sfrbx(frame.payload) for frame in Framer().feed(path.read_bytes()) if frame.kind == RXM_SFRBX)
    return [(found.satellite, page) for found in subframes if found and (page := decode_page(found))]


def decoded_sets(path, near_s):
    assemblers, sets = {}, set()
    for satellite, page in pages_of(path):
        assembler = assemblers.setdefault((satellite, page.message), Assembler(satellite, page.message))
        if page.part and assembler.add_part(page.part, near_s):
            sets.add(assembler.sets[-1])
    return sets


@pytest.mark.parametrize("name", LOGS)
def test_every_set_that_rtklib_decodes(data, name):
    path = data / "rtklib" / f"{name}.nav"
    theirs = [record.ephemeris for record in load_navigation(path)]
    assert len(theirs) == sum(line[0] in "GE" and line[1].isdigit() for line in path.read_text().splitlines())
    ours = decoded_sets(data / "ubx" / f"{name}.ubx", theirs[0].orbit.toe_s)
    for expected in theirs:
        key = expected.message, expected.issue, expected.orbit.satellite, expected.orbit.toe_s, expected.orbit.toc_s
        (found,) = [
            s.orbit for s in ours if (s.message, s.issue, s.orbit.satellite, s.orbit.toe_s, s.orbit.toc_s) == key
        ]
        for field in list(found.__dataclass_fields__)[1:]:
            assert getattr(found, field) == pytest.approx(getattr(expected.orbit, field), rel=1e-11, abs=0), (
                key,
                field,
            )


def test_cnav_orbits_and_clocks_agree_with_lnav(data):
    near_s = load_navigation(data / "rtklib" / "andoya_static.nav")[0].sent_s
    sets = {(s.orbit.satellite, s.message): s.orbit for s in decoded_sets(data / "ubx" / "andoya_static.ubx", near_s)}
    pairs = [(orbit, sets[name, Message.LNAV]) for (name, message), orbit in sets.items() if message is Message.CNAV]
    assert len(pairs) >= 9
    for cnav, lnav in pairs:
        assert cnav.state(near_s)[:3] == pytest.approx(lnav.state(near_s)[:3], abs=1.5)
        assert cnav.clock_polynomial_s(near_s) == pytest.approx(lnav.clock_polynomial_s(near_s), abs=3e-9)


def test_any_four_real_words_give_the_set_and_mixed_ones_give_nothing(data):
    words = {}
    for satellite, page in pages_of(data / "ubx" / "andoya_static.ubx"):
        if page.coded_word:
            words.setdefault(satellite, {}).setdefault(page.coded_word >> 122, page.coded_word)
    one, other = words["E03"], words["E15"]
    issue = one[1] >> 112 & 1023
    assert len(one) == 8
    for kinds in combinations(one, 4):
        assert recover_words({kind: one[kind] for kind in kinds}, issue) == [
            one[k] for k in DATA_WORDS if k not in kinds
        ]
    assert recover_words({1: one[1], 3: one[3], 17: one[17], 19: other[19]}, issue) == []
