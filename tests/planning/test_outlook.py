"""Levels from angles, prediction and coverage."""

import json
import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import astuple, replace
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
import pytest

from rtraim import Config, ConfigError, coverage, predict, protection_levels
from rtraim.gnss.almanac import nominal_orbits
from rtraim.planning.coverage import Survey, survey_coverage, survey_places
from rtraim.planning.geometry import sky_model
from tests.support.commands import rtraim
from tests.support.logs import monitor, simulate, stream
from tests.support.samples import yuma
from tests.support.vectors import CASES, agrees
from tools.skies import NOMINAL

PAPER = Config(environment="airborne", exclusion="satellites")
SMALL = ("--grid-deg", 45, "--step", "3h", "--json")
WHEN = ("--start", "2026-03-02T12:00Z")


def angles(case):
    satellites = case["inputs"]["satellites"]
    names = [f"{'E' if s['system'] == 'GAL' else 'G'}{number:02d}" for number, s in enumerate(satellites, 1)]
    return names, *(np.array([s[key] for s in satellites]) for key in ("azimuth_deg", "elevation_deg"))


def test_levels_from_angles_rebuild_stanfords_error_model():
    for case in CASES[:20]:
        baseline = Config(environment="airborne", exclusion="satellites", hpl="baseline")
        for name, worst in (("fd_baseline", False), ("fde_baseline", True)):
            found, expected = protection_levels(*angles(case), baseline, worst_exclusion=worst), case["stanford"][name]
            assert all(agrees(getattr(found, key), expected[key]) for key in ("hpl_m", "vpl_m", "sigma_acc_m"))


def test_order_mask_and_the_callers_arrays():
    names, azimuths_deg, elevations_deg = angles(CASES[0])
    kept, order = elevations_deg.copy(), np.random.default_rng(0).permutation(len(names))
    levels = protection_levels(names, azimuths_deg, elevations_deg)
    assert protection_levels([names[i] for i in order], azimuths_deg[order], elevations_deg[order]) == levels
    assert protection_levels([*names, "G32"], [*azimuths_deg, 0], [*elevations_deg, 4.9]) == levels
    assert (elevations_deg == kept).all()
    assert astuple(protection_levels([], [], [])) == astuple(protection_levels(["G01"], [0], [50])) == (math.inf,) * 4


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ((["G01"], [0, 1], [50]), "azimuth_deg"),
        ((["G01"], [0], [math.nan]), "elevation_deg"),
        ((["G01", "G01"], [0, 1], [50, 60]), "different names"),
        ((["S20"], [0], [50]), "do not cover"),
    ],
)
def test_bad_angles(arguments, named):
    with pytest.raises(ConfigError, match=named):
        protection_levels(*arguments)


def test_a_cell_of_the_papers_table_2(c_kernel):
    with ThreadPoolExecutor(2) as executor:
        assert survey_coverage(PAPER, NOMINAL, Survey(), executor).percent == 86.11


def test_the_shortcuts_of_a_survey_change_nothing(c_kernel):
    survey = Survey(step_s=40)  # 2160 epochs, so that two may fail
    places = survey.places[[301, 450]]
    for place, (availability, hpl_m, vpl_m) in zip(places, survey_places(PAPER, NOMINAL, survey, places), strict=True):
        los_enu = survey.lines_of_sight_enu(NOMINAL, place[None], range(survey.epochs))[0]
        levels = sky_model(PAPER, NOMINAL.satellites, True).levels(los_enu)
        assert availability == (levels[:, 0] <= 185).mean()
        assert [hpl_m, vpl_m] == np.sort(levels[:, :2], axis=0)[-3].tolist()


def test_processes_and_a_cluster_give_the_same(tmp_path):
    from distributed import LocalCluster

    alone = json.loads(rtraim("coverage", *SMALL, "--jobs", 1, "--map", tmp_path / "map.png").stdout)
    assert json.loads(rtraim("coverage", *SMALL, "--jobs", 2).stdout) == alone
    with LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        assert json.loads(rtraim("coverage", *SMALL, "--scheduler", cluster.scheduler_address).stdout) == alone
    assert len(alone["places"]) == 32 and alone["settings"]["exclusion"] == "satellites"
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")


def test_prediction_agrees_with_the_monitor(tmp_path):
    (tmp_path / "sky.ubx").write_bytes(stream(simulate(300)))
    report = monitor(simulate(300), environment="airborne", exclusion="none")[-1]
    done = rtraim(
        "predict",
        "--place",
        "47,8,500",
        "--start",
        report.utc,
        "--duration",
        60,
        "--almanac",
        tmp_path / "sky.ubx",
        "--json",
    )
    step = json.loads(done.stdout)["steps"][0]
    assert step["satellites"] == len(report.used) and step["detection"]["hpl_m"] == pytest.approx(
        report.hpl_m, abs=0.02
    )
    assert step["exclusion"]["hpl_m"] > step["detection"]["hpl_m"] and "only 8 GPS satellites" in done.stderr


def test_outages_span_every_bad_step_and_planned_ones_count(tmp_path):
    arguments = ("predict", "--place", "-33.9,-70.6", *WHEN, "--duration", "6h", "--step", "2m", "--hal", 45)
    done = rtraim(*arguments, "--json", "--plot", tmp_path / "plot.svg")
    found = json.loads(done.stdout)
    outages = [(outage["start_utc"], outage["end_utc"]) for outage in found["outages"]["exclusion"]]
    bad = [step["utc"] for step in found["steps"] if not step["exclusion"]["available"]]
    assert bad and all(any(start <= utc <= end for start, end in outages) for utc in bad)
    assert all(earlier[1] < later[0] for earlier, later in pairwise(outages))
    assert "not the real sky" in done.stderr and "<svg" in (tmp_path / "plot.svg").read_text()
    assert rtraim(*arguments).stdout.count("outage (!)") == sum(map(len, found["outages"].values()))
    fewer = json.loads(rtraim(*arguments, "--json", "--without", "g1,G02", "--without", "E").stdout)
    assert fewer["availability"]["detection"] < found["availability"]["detection"]


def test_a_route_across_the_date_line(tmp_path):
    (tmp_path / "route.csv").write_text("utc,lat,lon\n2026-03-02 12:00,-17,179\n2026-03-02 12:04,-15,-179\n")
    steps = json.loads(rtraim("predict", "--route", tmp_path / "route.csv", "--json").stdout)["steps"]
    assert [(step["lat_deg"], step["lon_deg"]) for step in steps] == [
        (-17, 179),
        (-16.5, 179.5),
        (-16, -180),
        (-15.5, -179.5),
        (-15, -179),
    ]


def test_an_old_almanac_is_named(tmp_path):
    (tmp_path / "old.alm").write_text(yuma([replace(orbit, e=0.01) for orbit in nominal_orbits("G")]))
    done = rtraim("predict", "--place", "0,0", *WHEN, "--duration", "1m", "--gps-almanac", tmp_path / "old.alm")
    assert "GPS almanac is from 2016-12-31" in done.stderr and "Galileo is the nominal" in done.stderr
    assert "swap" in rtraim("coverage", "--galileo-almanac", tmp_path / "old.alm", expect=2).stderr


def test_an_almanacs_age_is_judged_at_the_time_surveyed(tmp_path):
    (tmp_path / "old.alm").write_text(yuma([replace(orbit, e=0.01) for orbit in nominal_orbits("G")]))
    small = {"grid_deg": 90, "duration": 60, "almanac": tmp_path / "old.alm"}
    assert coverage(**small).warnings == ()
    assert "too old" in coverage(**small, start="2019-08-06").warnings[0]
    assert "too old" in coverage(**small | {"duration": "20d", "step": "10d"}).warnings[0]


def test_the_functions_return_what_the_commands_print():
    heard = []
    found = predict(
        (47, 8, 500), start=datetime.fromisoformat(WHEN[1]), duration=timedelta(hours=1), on_warning=heard.append
    )
    arguments = ("predict", "--place", "47,8,500", *WHEN, "--duration", "1h")
    assert json.loads(rtraim(*arguments, "--json").stdout) == found.to_dict()
    assert rtraim(*arguments).stdout == f"{found}\n"
    assert found.availability == found.to_dict()["availability"] and heard == list(found.warnings) != []

    shares = []
    world = coverage(grid_deg=45, step="3h", on_progress=shares.append)
    assert json.loads(rtraim("coverage", *SMALL, "--jobs", 1).stdout) == world.to_dict()
    assert world.percent == world.to_dict()["coverage_percent"] and sum(shares) == pytest.approx(1)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ({}, "either --place"),
        ({"place": (91, 0)}, "place"),
        ({"place": (0, 0), "duration": 0}, "duration"),
        ({"place": (0, 0), "step": math.nan}, "step"),
        ({"place": (0, 0), "start": "soon"}, "start"),
        ({"place": (0, 0), "config": "airborne"}, "rtraim.Config"),
        ({"place": (0, 0), "without": "G77"}, "G77"),
    ],
)
def test_bad_arguments_of_a_prediction(arguments, named):
    with pytest.raises(ConfigError, match=named):
        predict(**arguments)


def test_a_plot_names_its_place_day_and_settings():
    config = Config(environment="airborne", hal_m=45)
    figure = predict((-33.9, -70.6), config, start="2026-03-02T06:00Z", step="1h").figure()
    figure.draw_without_rendering()
    assert "33.900° S, 70.600° W" in figure.get_suptitle()
    assert "hal_m=45" in figure.get_supxlabel() and "24 nominal GPS" in " ".join(figure.get_supxlabel().split())
    assert "2026-03-02 06:00" in figure.axes[-1].get_xlabel() and not figure.axes[-1].xaxis.get_offset_text().get_text()


def test_a_map_reaches_both_poles():
    corners_deg = coverage(grid_deg=45, duration=60).figure().axes[0].collections[0].get_coordinates()
    assert corners_deg[0, 0].tolist() == [-180, -90] and corners_deg[-1, -1].tolist() == [180, 90]


@pytest.mark.parametrize("ranging", ["uncombined", "iono-free"])
def test_more_systems_from_a_log_agree_with_the_monitor(tmp_path, ranging):
    """Without BeiDou, most of whose satellites this receiver tracks on one band."""
    epochs = simulate(200, constellations="GERCJ")
    (tmp_path / "sky.ubx").write_bytes(stream(epochs))
    settings = {"environment": "airborne", "exclusion": "none", "ranging": ranging, "constellations": "G,E,R,J"}
    report = monitor(epochs, **settings)[-1]
    found = predict((47, 8, 500), Config(**settings), start=report.utc, duration=1, almanac=tmp_path / "sky.ubx")
    step = found.to_dict()["steps"][0]
    assert {name[0] for name in report.used} >= set("GER") and step["satellites"] == len(report.used)
    assert step["detection"]["hpl_m"] == pytest.approx(report.hpl_m, rel=0.02)


def test_a_navigation_file_serves_each_choice_of_constellations(data):
    def first_step(**settings):
        almanac = data / "rinex" / "ESBC00DNK_R_20201770000_01D_MN.rnx.gz"
        found = predict((55.49, 8.46), Config(**settings), start="2020-06-25T12:00Z", duration=1, almanac=almanac)
        return found.to_dict()["steps"][0]

    two, five = first_step(constellations="G,E"), first_step()
    assert five["satellites"] > two["satellites"] + 15 and five["exclusion"]["available"]
    assert five["detection"]["hpl_m"] < two["detection"]["hpl_m"]


def test_systems_with_no_orbits_are_named():
    assert "no orbits of GLONASS, BeiDou, QZSS" in predict((0, 0), Config(), duration=1).warnings[0]
    with pytest.raises(ConfigError, match="navigation file with --almanac"):
        coverage(Config(constellations="C"))


def test_levels_from_angles_follow_a_named_ranging_and_constellations():
    names, *directions = angles(CASES[0])
    plain, gps = protection_levels(names, *directions), [name[0] == "G" for name in names]
    assert plain == protection_levels(names, *directions, Config(ranging="iono-free"))
    assert plain.hpl_m != protection_levels(names, *directions, Config(ranging="uncombined")).hpl_m < 2 * plain.hpl_m
    alone = protection_levels(np.array(names)[gps].tolist(), *(values[gps] for values in directions))
    assert protection_levels(names, *directions, Config(constellations="G")) == alone != plain
    with pytest.raises(ConfigError, match="iono-free"):
        protection_levels(names, *directions, Config(ranging="uncombined"), sigma_int_m=np.ones(len(names)))
