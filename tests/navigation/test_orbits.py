"""The orbits that are not GPS's: GLONASS's integration, and BeiDou's time and tilted frame."""

import gzip
import math
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from rtraim.files.navigation import load_navigation
from rtraim.gnss.constellations import Signal
from rtraim.gnss.observations import Unused
from rtraim.gnss.time import from_calendar
from rtraim.navigation.store import NavigationStore
from tests.navigation.real import replayed


@cache
def esbc_records(data):
    return [r for r in load_navigation(data / "rinex" / "ESBC00DNK_R_20201770000_01D_MN.rnx.gz") if r.ephemeris]


def orbits_of(data, satellite):
    found = {record.toe_s: record.ephemeris.orbit for record in esbc_records(data) if record.satellite == satellite}
    return [found[toe_s] for toe_s in sorted(found)]


def test_glonass_against_the_earth_fixed_equations_of_its_icd(data):
    gravity, rate, oblateness = 3.986004418e14, 7.292115e-5, 1.5 * 1.08262575e-3 * 6_378_136**2

    def slope(_, state, pull):
        x, y, z, vx, vy, vz = state
        radius = math.hypot(x, y, z)
        k = oblateness * gravity / radius**5
        c = -gravity / radius**3 - k * (1 - 5 * z * z / radius**2)
        forces = (c + rate**2) * x + 2 * rate * vy, (c + rate**2) * y - 2 * rate * vx, (c - 2 * k) * z
        return vx, vy, vz, *np.add(forces, pull)

    for orbit in orbits_of(data, "R01")[:3]:
        for after_s in (-1800, -299, 1, 901, 1800):
            start, pull = orbit.position_m + orbit.velocity_m_s, orbit.acceleration_m_s2
            exact = solve_ivp(slope, (0, after_s), start, "DOP853", args=(pull,), rtol=1e-13, atol=1e-9).y[:3, -1]
            assert math.dist(orbit.state(orbit.toe_s + after_s)[:3], exact) < 0.005


def test_glonass_against_precise_orbits(data):
    """SP3 has the centre of mass, which is about 2.4 m above the antenna. A second's error in time would be 3 km."""
    store, errors_m = NavigationStore(), []
    store.add_records(record for record in esbc_records(data) if record.satellite[0] == "R")
    with gzip.open(data / "rinex" / "GRG0MGXFIN_20201770000_01D_15M_ORB.SP3.gz", "rt") as precise:
        for line in precise:
            if line.startswith("* "):
                store.advance(time_s := from_calendar(*(int(float(text)) for text in line.split()[1:])))
            elif line.startswith("PR"):
                found = store.band_broadcast(line[1:4], (Signal.G1,))
                true_m = [1e3 * float(x) for x in line[4:46].split()]
                errors_m += [] if isinstance(found, Unused) else [math.dist(found.orbit.state(time_s)[:3], true_m)]
    print(np.percentile(errors_m, (50, 95, 100)).round(1))
    assert len(errors_m) > 500 and np.median(errors_m) < 4 and max(errors_m) < 15


@pytest.mark.parametrize("satellite", ["C05", "C08", "C20"], ids=["geostationary", "inclined", "medium"])
def test_neighbouring_beidou_sets_meet(data, satellite):
    pairs = [(one, other) for one, other in pairwise(orbits_of(data, satellite)) if other.toe_s - one.toe_s == 3600]
    assert len(pairs) >= 5
    assert max(math.dist(one.state(other.toe_s)[:3], other.state(other.toe_s)[:3]) for one, other in pairs) < 5


def test_a_geostationary_beidou_satellite_keeps_its_station(data):
    """C05's is at 58.75° E. Its elements are inclined by 5° more than its orbit."""
    for orbit in orbits_of(data, "C05"):
        x_m, y_m, z_m, _ = orbit.state(orbit.toe_s + 1800)
        assert math.degrees(math.atan2(y_m, x_m)) == pytest.approx(58.75, abs=0.3)
        assert abs(math.degrees(math.atan2(z_m, math.hypot(x_m, y_m)))) < 2


def test_glonass_sets_of_a_wrong_leap_second_are_collected_again(data):
    store, _ = replayed.__wrapped__(data / "ubx" / "genoa_static.ubx")
    record = next(record for record in store.latest_records() if record.satellite[0] == "R")
    assert store.band_broadcast(record.satellite, (Signal.G1,)).orbit == record.ephemeris.orbit
    assert record.satellite in store.advance(record.sent_s + 60, leap_s=19)
    assert store.band_broadcast(record.satellite, (Signal.G1,)) == "no_ephemeris"
