import gzip
import math
from dataclasses import replace

import hatanaka
import numpy as np
import pytest

from rtraim.errors import InputError
from rtraim.files.navigation import load_navigation
from rtraim.files.recordings import Recordings
from rtraim.gnss.constellations import E1_E5B, L1_L2C, L1P_L2P, Signal
from rtraim.gnss.time import from_calendar
from rtraim.monitor.pipeline import Pipeline
from rtraim.navigation.records import Broadcast
from rtraim.navigation.store import NavigationStore
from rtraim.protocols.rinex.navigation import read_navigation
from rtraim.protocols.rinex.observations import read_observations
from tests.support.samples import navigation_record, one_ephemeris, rinex_navigation, rinex_observations

OBSERVATIONS = rinex_observations()
G05 = one_ephemeris("G05")


def epochs_in(text):
    return list(read_observations("test", text.splitlines()))


def replay(path, records):
    pipeline = Pipeline()
    pipeline.navigation.add_records(records)
    return list(pipeline.reports(Recordings([path]).events()))


def store_with(*records, version="3.04"):
    store = NavigationStore()
    store.add_records(read_navigation("test", rinex_navigation(records, version).splitlines()))
    return store


@pytest.mark.parametrize(
    "saved",
    [
        lambda data: gzip.compress(data),
        lambda data: hatanaka.rnx2crx(data),
        lambda data: gzip.compress(hatanaka.rnx2crx(data).replace(b"\n", b"\r\n")),
        lambda data: data.replace(b"\n", b"\r\n\r\n").decode().encode("utf-16"),
        lambda data: b"\xef\xbb\xbf" + data.replace(b"\n", b"\r"),
    ],
    ids=["gzip", "Hatanaka", "both, CR LF", "UTF-16", "BOM, CR"],
)
def test_every_wrapping_gives_the_same_reports(tmp_path, saved):
    records = read_navigation("test", rinex_navigation().splitlines())
    (tmp_path / "plain").write_text(OBSERVATIONS)
    (tmp_path / "saved").write_bytes(saved(OBSERVATIONS.encode()))
    reports = replay(tmp_path / "saved", records)
    assert reports == replay(tmp_path / "plain", records) and [report.status for report in reports] == ["safe"] * 3


def test_events_slips_blanks_and_a_cut_ending():
    lines = OBSERVATIONS.splitlines()
    second = [index for index, line in enumerate(lines) if line.startswith(">")][1]
    lines[second + 1] = lines[second + 1][:33] + "1" + lines[second + 1][34:]  # loss of lock on L1
    lines[second + 2] = lines[second + 2][:51]  # no second band
    lines[second:second] = [f">{'4  1':>34}", f"{'a remark':60}COMMENT"]
    first, middle, _ = epochs_in("\n".join(lines[:-1]))
    slipped, single = list(middle.observations.values())[:2]
    assert (slipped[Signal.L1CA].lock_s, slipped[Signal.L2C].lock_s, list(single)) == (0, math.inf, [Signal.L1CA])
    assert middle.tow_s - first.tow_s == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rinex_navigation(), "pass it with --nav"),
        (OBSERVATIONS[:150], "no END OF HEADER"),
    ],
    ids=["navigation", "cut"],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        epochs_in(text)


def test_a_damaged_hatanaka_file_is_named(tmp_path):
    (tmp_path / "cut.crx").write_bytes(hatanaka.rnx2crx(OBSERVATIONS.encode())[:-200])
    with pytest.raises(InputError, match=r"cut\.crx cannot be expanded"):
        replay(tmp_path / "cut.crx", [])


def test_it_takes_the_set_that_was_on_the_air_and_no_later_one():
    toe_s = G05.orbit.toe_s
    later = G05._replace(issue=G05.issue + 1, orbit=replace(G05.orbit, toe_s=toe_s + 7200, toc_s=toe_s + 7200))
    store = store_with(navigation_record(later, toe_s + 600), navigation_record(G05, toe_s - 7000))
    chosen = []
    for after_s in (-7100, -7000, 599, 600):
        store.advance(toe_s + after_s)
        verdict = store.broadcast("G05", L1_L2C)
        chosen.append(verdict.orbit.toe_s - toe_s if isinstance(verdict, Broadcast) else verdict)
    assert chosen == ["no_ephemeris", 0, 0, 7200]


@pytest.mark.parametrize(("nominal_m", "bound_m"), [(2.0, 0), (2.4, 0), (2.8, 3.4), (4.0, 4.85), (5.7, 6.85), (32, 48)])
def test_the_nominal_ura_becomes_its_upper_bound(nominal_m, bound_m):
    store = store_with(navigation_record(G05, G05.orbit.toe_s, nominal_m))
    store.advance(G05.orbit.toe_s)
    assert store.broadcast("G05", L1_L2C).min_ura_m == bound_m


@pytest.mark.parametrize(
    ("accuracy_m", "health", "why"), [(3.12, 1, "unhealthy"), (3.12, 0x80, "unhealthy"), (-1, 0, "no_accuracy")]
)
def test_galileo_health_and_accuracy(accuracy_m, health, why):
    ephemeris = one_ephemeris("E02")
    store = store_with(navigation_record(ephemeris, ephemeris.orbit.toe_s + 700, accuracy_m, health))
    store.advance(ephemeris.orbit.toe_s + 800)
    assert store.broadcast("E02", E1_E5B) == why


def test_a_cnav_record_of_rinex_4():
    """No file at hand has one, so this follows the format's table as the reader does."""
    head, *lines = navigation_record(G05, 0).splitlines(keepends=True)[:5]
    rows = [(0, 0, -5, 2), (-3, 1, 2e-9, 7), (1e-9, 3e-9, 0, 0), (G05.orbit.toe_s % 604_800 - 60, 2408)]
    lines[0] = f"{0:23.12E}" + lines[0][23:]  # no rate of the semi-major axis
    lines += ["    " + "".join(f"{value:19.12E}" for value in row) + "\n" for row in rows]
    store = store_with("> EPH G05 CNAV\n", head, *lines, "> STO G05 LNAV\n    anything\n", version="4.00")
    store.advance(G05.orbit.toe_s)
    broadcast = store.broadcast("G05", L1_L2C)
    assert broadcast.orbit.m0 == pytest.approx(G05.orbit.m0) and (broadcast.min_ura_m, broadcast.bias_m) == (2.4, 0)
    assert broadcast.clock_offset_s == pytest.approx(2.5457 * 1e-9 - 1.5457 * 3e-9 - 2e-9, rel=1e-3)


def test_a_real_rinex_4_pair(data):
    records = load_navigation(data / "rinex" / "KMS300DNK_R_20221591000_01H_MN.rnx.gz")
    reports = replay(data / "rinex" / "KMS300DNK_R_20221591000_01H_30S_MO.crx", records)
    assert {record.message.name for record in records} == {"LNAV", "INAV", "FNAV", "D1", "D2", "FDMA"}
    assert len(reports) > 10 and all(report.status == "safe" and not report.excluded for report in reports)


def test_broadcast_orbits_against_precise_ones(data):
    """SP3 has the centre of mass and the broadcast has the antenna, which is up to 2.6 m nearer the Earth."""
    store, errors_m = NavigationStore(), {"G": [], "E": []}
    store.add_records(load_navigation(data / "rinex" / "ESBC00DNK_R_20201770000_01D_MN.rnx.gz"))
    with gzip.open(data / "rinex" / "GRG0MGXFIN_20201770000_01D_15M_ORB.SP3.gz", "rt") as precise:
        for line in precise:
            if line.startswith("* "):
                store.advance(time_s := from_calendar(*(int(float(text)) for text in line.split()[1:])))
            elif line.startswith(("PG", "PE")):
                verdict = store.broadcast(line[1:4], L1P_L2P if line[1] == "G" else E1_E5B)
                if isinstance(verdict, Broadcast):
                    position_m = [1000 * float(text) for text in line[4:46].split()]
                    errors_m[line[1]].append(math.dist(verdict.orbit.state(time_s)[:3], position_m))
    print({name: np.percentile(values, (50, 95, 100)).round(1) for name, values in errors_m.items()})
    assert all(
        len(values) > 1000 and np.median(values) < 2 and np.percentile(values, 95) < 4 for values in errors_m.values()
    )
