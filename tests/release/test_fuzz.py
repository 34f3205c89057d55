"""The fuzz targets of tools/fuzz_targets.py on seeded input."""

import random

import pytest

from rtraim.gnss.almanac import nominal_orbits
from tests.support.logs import simulate, stream
from tests.support.samples import galileo_xml, rinex_navigation, rinex_observations, sem, yuma
from tools.fuzz_targets import TARGETS

WILD = [b"nan", b"-inf", b"1e308", b"-1e-308", b"9" * 19, b"\n", b">", b"\0", b" ", b"-", "²٣".encode(), b""]
SAMPLES = {
    "ubx_stream": [stream(simulate(3)[1:])],
    "rinex": [f"{rinex_navigation()}\f{rinex_observations()}".encode()],
    "almanacs": [
        write(nominal_orbits(letter)[:2]).encode() for write, letter in ((yuma, "G"), (sem, "G"), (galileo_xml, "E"))
    ],
}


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
    for seed in range(300):
        chance = random.Random(seed)
        data = (
            mutated(chance, chance.choice(SAMPLES[name]))
            if name in SAMPLES
            else chance.randbytes(chance.randrange(200))
        )
        TARGETS[name](data)
