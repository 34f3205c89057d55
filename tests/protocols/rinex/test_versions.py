"""RINEX 2 against RTKLIB's RINEX 3 of the same data, and navigation files against the pages that they came from."""

import math
import shutil
import subprocess
from collections import Counter

import numpy as np
import pytest

from rtraim.files.navigation import load_navigation
from rtraim.files.recordings import Recordings
from rtraim.protocols.flaws import Flaws
from tests.navigation.real import log_bytes, replayed
from tests.support.cases import NAV, OBS
from tests.support.needs import need_program
from tests.support.old_rinex import navigation_2, navigation_4, observations_2


def convbin(folder, arguments):
    need_program("convbin", "rtklib")
    subprocess.run(["convbin", "-od", "-os", "-oi", *arguments.split()], cwd=folder, check=True, capture_output=True)


def measurements(path):
    return [
        (epoch.time_s, np.nan_to_num([epoch.channels, epoch.code_m, epoch.phase_m, epoch.cn0_dbhz]).tolist())
        for epoch in Recordings([path]).events()
    ]


def test_the_simulated_pair_in_every_version(replay):
    reports = replay(OBS, nav=NAV).reports
    assert replay(observations_2(), nav=(navigation_2(), navigation_2(letter="E"), "")).reports == reports
    assert replay(OBS, nav=navigation_4()).reports == reports
    assert replay(OBS, nav=navigation_2() + navigation_2(letter="E")).reports == reports


def test_an_hour_of_2005_and_its_conversion_give_the_same_reports(replay, data, tmp_path):
    shutil.copy(data / "rinex" / "07590920.05o", tmp_path)
    convbin(tmp_path, "-r rinex -v 3.04 -o new.obs 07590920.05o")
    old, new = (replay(tmp_path / name, nav=data / "rinex" / "07590920.05n") for name in ("07590920.05o", "new.obs"))
    assert old.reports == new.reports and old.statuses == ["safe"] * 120


def test_gps_and_glonass_of_2021_plain_packed_and_converted(data, tmp_path):
    shutil.copy(data / "rinex" / "delf0010.21o", tmp_path)
    convbin(tmp_path, "-r rinex -v 3.04 -o new.obs delf0010.21o")
    plain = measurements(tmp_path / "delf0010.21o")
    assert len(plain) == 105 and plain == measurements(tmp_path / "new.obs")
    assert plain == measurements(data / "rinex" / "delf0010.21d")


def test_a_log_converted_to_either_version_gives_the_same_reports(replay, data, tmp_path):
    (tmp_path / "log.ubx").write_bytes(log_bytes(data / "ubx" / "genoa_static.ubx"))
    convbin(tmp_path, "-r ubx -v 2.12 -y C -ti 5 -f 5 -o 2.o -n 2.n -g 2.g -l 2.l log.ubx")
    convbin(tmp_path, "-r ubx -v 3.04 -y C -ti 5 -f 5 -o 3.o -n 3.n log.ubx")
    old = replay(tmp_path / "2.o", nav=tuple(tmp_path / f"2.{kind}" for kind in "ngl"), flags="--allow-late-nav")
    new = replay(tmp_path / "3.o", nav=tmp_path / "3.n", flags="--allow-late-nav")
    assert old.reports == new.reports and set(old.statuses) == {"safe"}
    assert {name[0] for name in old.reports[-1]["used"]} == set("GER")


@pytest.mark.parametrize(("name", "letters"), [("ubx/genoa_static.ubx", "GERC"), ("ubx/hongkong_walk.ubx", "GRCJ")])
def test_a_converted_set_is_the_one_that_the_pages_hold(data, tmp_path, name, letters):
    (tmp_path / "log.ubx").write_bytes(log_bytes(data / name))
    convbin(tmp_path, "-r ubx -v 3.04 -n log.nav log.ubx")
    heard = {(key[:2], record.toe_s): record.ephemeris for key, record in replayed(data / name)[1].items()}
    flaws = Flaws()
    records = load_navigation(tmp_path / "log.nav", flaws=flaws).records
    assert {record.satellite[0] for record in records} == set(letters) and not flaws.lines()
    for record in records:
        ours, theirs = record.ephemeris, heard[(record.satellite, record.message.name), record.toe_s]
        time_s = record.toe_s + 600
        assert math.dist(ours.orbit.state(time_s)[:3], theirs.orbit.state(time_s)[:3]) < 0.002
        assert ours.orbit.clock_polynomial_s(time_s) == pytest.approx(
            theirs.orbit.clock_polynomial_s(time_s), abs=1e-13
        )
        assert ours.frequency_channel == theirs.frequency_channel
        assert record.message.in_date_s[0] - 60 <= record.sent_s - record.toe_s <= record.message.in_date_s[1]


@pytest.mark.parametrize(
    ("name", "sets", "models"),
    [
        ("rinex/cbw10010.21n.gz", {"G": 187}, "G"),
        ("rinex/dlf10010.21g", {"R": 7}, ""),
        ("field/kamakura_static.nav.gz", {"G": 24, "E": 210, "J": 8}, "GJ"),
        ("field/kowloon_static.nav.gz", {"G": 79, "E": 193, "R": 76, "C": 87}, "GC"),  # eight files joined
        ("rinex/KMS300DNK_R_20221591000_01H_MN.rnx.gz", {"G": 30, "E": 108, "R": 24, "C": 36, "J": 1}, "GC"),
    ],
)
def test_published_files_are_read_whole(data, name, sets, models):
    flaws = Flaws()
    navigation = load_navigation(data / name, flaws=flaws)
    assert Counter(record.satellite[0] for record in navigation if record.ephemeris) == sets and not flaws.count
    assert {entry.system for entry in navigation.ionosphere} == set(models)
