"""What real logs decode to, against RTKLIB, and each message against the others of its satellite."""

import math
import re
import subprocess
from collections import Counter
from datetime import datetime

import pytest

from rtraim.gnss.time import WEEK_S
from rtraim.navigation.beidou import d1
from rtraim.navigation.bits import take
from rtraim.navigation.records import Page
from rtraim.simulation.messages import sfrbx_frame
from tests.navigation.real import events_of, log_bytes, replayed
from tests.support.logs import simulate
from tests.support.needs import need_program

# A RINEX record's numbers, from its first; "-" is one that is no part of the orbit.
KEPLER = "af0 af1 af2 - crs delta_n m0 cuc e cus sqrt_a - cic omega0 cis i0 crc omega omega_dot idot"
BEHIND_GPS_S = {"C": 14, "R": 18}


def converted(log, folder):
    need_program("convbin", "rtklib")
    (folder / "log.ubx").write_bytes(log)
    command = "convbin", "-r", "ubx", "-v", "3.04", "-oi", "-n", folder / "log.nav", folder / "log.ubx"
    subprocess.run(command, check=True, capture_output=True)
    return (folder / "log.nav").read_text()


def numbers_in(text):
    return [float(f"{digits}e{power}") for digits, power in re.findall(r"(-?\d?\.\d+)[DE](...)", text)]


def compare(rinex, sets):
    """Every record must be among the sets. Returns how many there were, by system."""
    compared = Counter()
    for name, date, rest in re.findall(r"^([GERCJ]\d\d) (.{19})(.*\n(?: .*\n)+)", rinex, re.MULTILINE):
        since = datetime.strptime(f"{date} Z", "%Y %m %d %H %M %S %z") - datetime.fromisoformat("1980-01-06T00:00Z")
        toc_s, numbers, letter = since.total_seconds() + BEHIND_GPS_S.get(name[0], 0), numbers_in(rest), name[0]
        message = {"R": "FDMA", "C": "D2" if name < "C06" else "D1", "E": "INAV"}.get(letter, "LNAV")
        record = sets[name, "FNAV" if letter == "E" and int(numbers[20]) & 2 else message, toc_s]
        orbit = record.ephemeris.orbit
        if letter == "R":
            vectors = zip(orbit.position_m, orbit.velocity_m_s, orbit.acceleration_m_s2, strict=True)
            ours = [-orbit.tau_s, orbit.gamma, *(value / 1000 for axis in vectors for value in axis)]
            theirs = numbers[:2] + numbers[3:6] + numbers[7:10] + numbers[11:14]
            assert record.ephemeris.frequency_channel == numbers[10]
        else:
            places = {place: key for place, key in enumerate(KEPLER.split()) if key != "-"}
            delays_s = list(record.ephemeris.delays_s)
            ours = [getattr(orbit, key) for key in places.values()] + delays_s
            theirs = [numbers[place] for place in places] + numbers[25 : 25 + len(delays_s)]
            assert (orbit.toc_s, (orbit.toe_s - BEHIND_GPS_S.get(letter, 0)) % WEEK_S) == (toc_s, numbers[11])
        assert ours == pytest.approx(theirs, rel=1e-11, abs=0), name  # the file has twelve digits
        compared[letter] += 1
    return compared


@pytest.mark.parametrize(
    ("name", "least"),
    [
        ("ubx/andoya_static.ubx", {"G": 11, "R": 8, "C": 8}),
        ("ubx/genoa_static.ubx", {"G": 7, "E": 10, "R": 8, "C": 6}),
        ("ubx/colorado_walk_4hz.ubx", {"G": 4, "C": 8}),
        ("ubx/hongkong_walk.ubx", {"G": 8, "R": 4, "C": 10, "J": 3}),
        ("ubx/manchester_poor_sky.ubx", {"G": 3, "R": 8, "C": 4}),
        ("field/hanoi_f9.ubx", {"G": 9, "R": 9, "C": 8, "J": 4}),
        ("field/galway_moving_l1.ubx.gz", {"G": 15, "R": 18}),
    ],
)
def test_every_set_that_convbin_decodes(data, tmp_path, name, least):
    assert compare(converted(log_bytes(data / name), tmp_path), replayed(data / name)[1]) >= Counter(least)


@pytest.mark.parametrize("name", ["andoya_static", "colorado_walk_4hz", "hongkong_walk", "simulator_l1l5"])
def test_every_set_that_a_newer_rtklib_decodes(data, name):
    """Debian's does not read Galileo's pages of eight words."""
    rinex = (data / "rtklib" / f"{name}.nav").read_text()
    assert compare(rinex, replayed(data / "ubx" / f"{name}.ubx")[1])["E"] >= 7


@pytest.mark.parametrize(
    ("name", "label", "rank"),
    [("andoya_static", "GPS", 0), ("hongkong_walk", "QZS", 2), ("manchester_poor_sky", "BDS", 4)],
)
def test_klobuchars_coefficients_as_convbin_decodes_them(data, tmp_path, name, label, rank):
    path = data / "ubx" / f"{name}.ubx"
    theirs = numbers_in(
        "".join(re.findall(rf"^{label}[AB].{{50}}", converted(log_bytes(path), tmp_path), re.MULTILINE))
    )
    heard = [page.content.ionosphere for page in events_of(path) if isinstance(page, Page) and page.content]
    ours = [[*found[1].alpha, *found[1].beta] for found in set(heard) if found and found[0] == rank]
    assert pytest.approx(theirs, rel=5e-4) in ours  # the header has four digits


@pytest.mark.parametrize(
    ("name", "older", "newer", "least", "most_m"),
    [
        ("colorado_walk_4hz", "D1", "CNV1", 7, 0.15),
        ("colorado_walk_4hz", "D1", "CNV2", 7, 0.15),
        ("hongkong_walk", "LNAV", "CNAV", 8, 1.5),  # of GPS and QZSS
    ],
)
def test_the_newer_messages_give_the_same_orbit_and_clock(data, name, older, newer, least, most_m):
    """No other program at hand decodes them."""
    path = data / "ubx" / f"{name}.ubx"
    time_s = next(event.time_s for event in reversed(events_of(path)) if not isinstance(event, Page))
    orbits = {key[:2]: record.ephemeris.orbit for key, record in replayed(path)[1].items()}
    both = [(orbits[key], orbits[key[0], newer]) for key in orbits if key[1] == older and (key[0], newer) in orbits]
    assert len(both) >= least
    for one, other in both:
        assert math.dist(one.state(time_s)[:3], other.state(time_s)[:3]) < most_m
        assert one.clock_polynomial_s(time_s) == pytest.approx(other.clock_polynomial_s(time_s), abs=1e-8)


def d2_pages(values, sow_s):
    """The ten pages of a geostationary satellite's subframe 1."""
    orbit, left = d1.D2_ORBIT.encode(values), sum(length for _, length in d1.D2_SHARES.values())
    for page in range(1, 11):
        bits = d1.HEADER.encode({"preamble": d1.PREAMBLE, "subframe": 1, "sow_s": sow_s + 3 * (page - 1)})
        bits |= d1.D2_PAGE.encode({"page": page}) | d1.D2_HEAD.encode(values) * (page == 1)
        if page in d1.D2_SHARES:
            offset, length = d1.D2_SHARES[page]
            left -= length
            bits |= orbit >> left << (d1.SIZE - offset - length) & (1 << (d1.SIZE - offset)) - 1
        first, *others = take(bits, d1.SIZE, 0, 26), *(take(bits, d1.SIZE, at, 22) for at in range(26, d1.SIZE, 22))
        others = [word << 8 | d1.PARITY[word >> 11] << 4 | d1.PARITY[word & 0x7FF] for word in others]
        yield sfrbx_frame("C05", 1, [first << 4 | d1.PARITY[first & 0x7FF], *others])


def test_convbin_reads_simulated_d2_pages_as_we_do(tmp_path):
    """No recording has any."""
    first, second = simulate(2)
    values = {"week": first.week - 1356, "toc_s": 126_000, "toe_s": 126_000, "tgd1_s": -9.3e-9, "tgd2_s": 2.1e-9}
    values |= {"af0": -5.2e-4, "af1": 6.7e-11, "af2": -3e-19, "sqrt_a": 6493.38, "e": 3.8e-4, "i0": 0.113}
    values |= {"m0": -1.1, "omega0": 2.7, "omega": -1.03, "delta_n": -3.1e-9, "omega_dot": 4.1e-9, "idot": -3.3e-10}
    values |= {"cuc": -1.4e-5, "cus": 1.2e-5, "crc": -355.0, "crs": -414.0, "cic": -6.1e-8, "cis": 7.3e-8}
    log = first.rawx + b"".join(d2_pages(values, 129_540)) + second.rawx
    (tmp_path / "geo.ubx").write_bytes(log)
    assert compare(converted(log, tmp_path), replayed(tmp_path / "geo.ubx")[1]) == {"C": 1}
