from dataclasses import astuple, replace

import numpy as np
import pytest

from rtraim.errors import InputError
from rtraim.files.almanacs import load_almanac
from rtraim.gnss.almanac import Almanac, nominal_orbits
from rtraim.gnss.time import WEEK_S, from_calendar, to_utc
from tests.support.logs import simulate, stream
from tests.support.samples import galileo_xml, rinex_navigation, sem, yuma

TODAY_S = from_calendar(2026, 3, 2, 12, 0, 0)
GPS, GALILEO = nominal_orbits("G"), nominal_orbits("E")


@pytest.fixture
def load(tmp_path):
    def load(content, near_s=TODAY_S, encoding="utf-8"):
        (tmp_path / "almanac").write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return load_almanac(tmp_path / "almanac", near_s)

    return load


@pytest.mark.parametrize(("write", "orbits"), [(yuma, GPS), (yuma, GALILEO), (sem, GPS), (galileo_xml, GALILEO)])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_each_format(load, write, orbits, encoding):
    entries = load(write(orbits).replace("\n", "\r\n"), encoding=encoding)
    assert [entry.orbit.satellite for entry in entries if entry.healthy] == [orbit.satellite for orbit in orbits]
    assert np.allclose(
        [astuple(e.orbit)[1:] for e in entries], [astuple(o)[1:] for o in orbits], rtol=1e-12, atol=1e-15
    )


def test_ten_bit_weeks_and_health(load):
    assert load(yuma(GPS), near_s=2960 * WEEK_S)[0].orbit.toe_s == 2954 * WEEK_S
    assert load(yuma(GPS), near_s=2800 * WEEK_S)[0].orbit.toe_s == 1930 * WEEK_S
    assert not load(yuma(GPS, health=63))[0].healthy
    assert not load(galileo_xml(GALILEO).replace("<statusE1B>0", "<statusE1B>3"))[0].healthy


def test_a_log_and_a_navigation_file_give_the_same_sky(load):
    from_log, from_file = (sorted(load(content), key=str) for content in (stream(simulate(3)), rinex_navigation()))
    one, other = (
        Almanac([entry.orbit for entry in entries]).positions_ecef_m(TODAY_S) for entries in (from_log, from_file)
    )
    assert len(one) == 16 and np.abs(one - other).max() < 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a shopping list", "holds no orbits"),
        (yuma(GPS)[:-30], "lacks week"),
        (yuma([replace(GPS[0], e=0.9)]), "impossible e"),
        (yuma(GPS).replace("Health: 000", "Health: good"), "line 3"),
        (sem(GPS)[:-20], "declares 24"),
        (galileo_xml(GALILEO)[:-20], "not well-formed"),
    ],
    ids=range(6),
)
def test_refusals(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


@pytest.mark.parametrize(("name", "orbits"), [("gps24_ed259.txt", GPS), ("galileo24_ed259.txt", GALILEO)])
def test_the_built_in_constellations_are_the_standards(data, name, orbits):
    theirs = Almanac([entry.orbit for entry in load_almanac(data / "almanacs" / name, TODAY_S)])
    later_s = orbits[0].toe_s + 86_400
    assert np.abs(theirs.positions_ecef_m(later_s) - Almanac(orbits).positions_ecef_m(later_s)).max() < 0.01


@pytest.mark.parametrize(
    ("name", "count", "date"), [("gps_2019-08-06.alm", 31, "2019-08-08"), ("galileo_gsc.xml", 22, "2019-08-06")]
)
def test_real_almanacs(data, name, count, date):
    entries = load_almanac(data / "almanacs" / name, TODAY_S)
    assert len(entries) == count and f"{to_utc(entries[0].orbit.toe_s):%Y-%m-%d}" == date


def test_a_real_galileo_almanac_predicts_ephemerides_ten_months_on(data):
    """Loosely, but a wrong unit or week would put the satellites on the other side of the Earth."""
    time_s = from_calendar(2020, 6, 25, 12, 0, 0)
    files = data / "almanacs" / "galileo_gsc.xml", data / "rinex" / "ESBC00DNK_R_20201770000_01D_MN.rnx.gz"
    old, new = ({e.orbit.satellite: e.orbit.state(time_s)[:3] for e in load_almanac(path, time_s)} for path in files)
    assert np.median([np.linalg.norm(np.subtract(old[name], new[name])) for name in old]) < 3e6
