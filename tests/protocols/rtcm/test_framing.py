"""RTCM frames among damage and other protocols."""

import io
import random

import pytest
from pyrtcm import RTCMReader

from rtraim.protocols.rtcm.framing import Framer, has_good_crc
from tests.support.logs import simulate, stream
from tests.support.rtcm import CAPTURES
from tools.rtcm_encoding import frame


def payloads(data, chance=None):
    framer, found, start = Framer(), [], 0
    while start < len(data):
        size = chance.choice((1, 2, 3, 7, 300, 3000)) if chance else len(data)
        found += framer.feed(data[start : start + size])
        start += size
    return [one.payload for one in found], framer.damaged


@pytest.mark.parametrize("name", CAPTURES)
def test_it_finds_every_frame_that_pyrtcm_finds(data, name):
    head = (data / "rtcm" / f"{name}.rtcm3").read_bytes()[:20_000]
    theirs = [raw[3:-3] for raw, _ in RTCMReader(io.BytesIO(head), parsed=False, quitonerror=0)]
    theirs = [payload for payload in theirs if 0x3E <= payload[0] <= 0x47 and frame(payload) in head]
    assert len(theirs) > 50 and set(theirs) <= set(payloads(head)[0])


@pytest.mark.parametrize("size", [3, 100, 1023])
def test_the_crc_sees_every_flipped_bit(size):
    good = frame(random.Random(size).randbytes(size))
    bits = int.from_bytes(good)
    assert has_good_crc(good)
    assert not any(has_good_crc((bits ^ 1 << bit).to_bytes(len(good))) for bit in range(8 * len(good)))


@pytest.mark.parametrize("seed", range(20))
def test_no_good_frame_is_lost_however_the_bytes_are_split(seed):
    chance, good, data, spoilt = random.Random(seed), [], b"", 0
    for index in range(30):
        payload, whole = (b"\x43\x50\x00" + chance.randbytes(chance.choice((0, 20, 400, 1020))) for _ in range(2))
        cut, flipped = frame(whole)[: chance.randrange(6, len(whole) + 4)], bytearray(frame(whole))
        flipped[-1] ^= 1
        damage = chance.choice((b"", b"\xd3", b"\xd3\x00\x00", b"\xd3\x03\xff\x43", b"$GNGGA,\r\n", cut, flipped))
        spoilt += index > 0 and damage in (cut, flipped)
        good.append(payload)
        data += damage + frame(payload)
    assert payloads(data)[0] == good  # none waits behind a header that claims more
    assert payloads(data, chance) == payloads(data)
    assert spoilt <= payloads(data + bytes(1100))[1] <= spoilt + 1


def test_ubx_holds_no_frame_and_no_damage():
    assert payloads(stream(simulate())) == ([], 0)
