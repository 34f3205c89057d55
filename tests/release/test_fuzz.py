"""The fuzz targets of tools/fuzz_targets.py on seeded input."""

import bz2
import gzip
import lzma
import random

import pytest

from rtraim.gnss.almanac import nominal_orbits
from tests.support.cases import NAV, OBS
from tests.support.logs import simulate, stream
from tests.support.old_rinex import navigation_2, navigation_4, observations_2
from tests.support.samples import galileo_xml, rinex_navigation, rinex_observations, sem, yuma
from tools.fuzz_targets import TARGETS

WILD = [b"nan", b"-inf", b"1e308", b"-1e-308", b"9" * 19, b"\n", b">", b"\0", b" ", b"-", "²٣".encode(), b""]
SAMPLES = {
    "ubx_stream": [stream(simulate(3)[1:])],
    "rinex": [
        f"{rinex_navigation()}\f{rinex_observations()}".encode(),
        f"{navigation_2()}\f{observations_2()[:3000]}".encode(),
    ],
    "navigation_file": [text.encode() for text in (NAV, navigation_2(), navigation_4())],
    "recording": [pack(OBS[:2000].encode()) for pack in (bytes, gzip.compress, bz2.compress, lzma.compress)],
    "truth": [
        b"gps_tow_s,lat_deg,lon_deg,height_m\n1,47.0,8.0,500\n2,47.1,8.0,\n",
        b"%  GPST latitude(deg) longitude(deg) height(m) Q\n2408 1.000 47.0 8.0 500.0 1\n",
        b"$GPGGA,120000.00,4700.00000,N,00800.00000,E,4,09,1.0,500.0,M,0.0,M,,\n" * 2,
    ],
    "almanacs": [
        write(nominal_orbits(letter)[:2]).encode() for write, letter in ((yuma, "G"), (sem, "G"), (galileo_xml, "E"))
    ],
}
# Each of their trials runs the whole monitor.
FEWER_SEEDS = dict.fromkeys(("measurements", "navigation_messages", "rtcm_messages"), 40)
FEWER_SEEDS |= dict.fromkeys(("ubx_stream", "rinex", "navigation_file"), 100)


def mutated(chance, sample):
    data = bytearray(sample)
    for _ in range(chance.randrange(1, 5)):
        new, place = (
            chance.choice([*WILD, chance.randbytes(1), b"%d" % chance.randrange(10)]),
            chance.randrange(len(data)),
        )
        data[place : place + (len(new) if chance.random() < 0.8 else chance.randrange(30))] = new
    return bytes(data)


@pytest.mark.parametrize("name", TARGETS)
def test_no_exception_and_no_safe_report_without_a_level(name):
    """The targets hold the assertions."""
    for seed in range(FEWER_SEEDS.get(name, 300)):
        chance = random.Random(seed)
        data = (
            mutated(chance, chance.choice(SAMPLES[name]))
            if name in SAMPLES
            else chance.randbytes(chance.randrange(200))
        )
        TARGETS[name](data)
