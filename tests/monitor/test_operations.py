"""`--operation harbour`, `--risk` and `--continuity`."""

import json
import pickle
from dataclasses import replace
from itertools import islice
from statistics import median

import pytest

from rtraim import Config, ConfigError, predict, protection_levels
from rtraim.integrity.support_data import support_data_from_tables
from rtraim.monitor.settings import engine_settings
from rtraim.simulation.faults import parse_fault
from tests.support.commands import parse_lines, rtraim
from tests.support.logs import WHOLE_SKY, misleading, monitor, simulate, stream
from tests.support.vectors import CASES
from tools.recordings import RECORDINGS

PLACE = ("--place", "55,8", "--start", "2026-03-02", "--duration", "10m", "--json")
NAMES = [f"G{n:02d}" for n in range(1, 11)] + [f"E{n:02d}" for n in range(1, 10)]
ANGLES = [137.5 * n % 360 for n in range(19)], [10 + 37 * n % 75 for n in range(19)]


def test_harbour_has_the_maritime_requirements():
    settings = engine_settings(Config(operation="harbour"))
    budget = settings.budget
    assert (settings.limits.hal_m, settings.hpl, budget.t_exp_h) == (25, "disc", 3)
    assert budget.phmi == pytest.approx(1e-5) and 3 * 3600 / budget.n_es_int == 10
    assert budget.pfa_hor + budget.pfa_vert < 1 - 0.9997


def test_the_method_follows_the_operation_unless_it_was_named():
    harbour = pickle.loads(pickle.dumps(replace(Config(), operation="harbour")))
    assert (Config().hpl, harbour.hpl, replace(harbour, operation="lpv200").hpl) == ("direct", "disc", "direct")
    assert replace(Config(hpl="direct"), operation="harbour").hpl == "direct"


def test_harbour_is_safe_under_a_whole_sky_and_excludes_a_fault():
    epochs = simulate(constellations=WHOLE_SKY, faults=(parse_fault("G05:step=60@15"),))
    reports = monitor(epochs, operation="harbour")
    assert {(report.status, report.hal_m) for report in reports[10:]} == {("safe", 25)}
    assert reports[-1].excluded == ("G05",) and not misleading(reports)


@pytest.mark.parametrize("operation", ["rnp0.1", "lpv200", "harbour"])
def test_a_risk_scales_the_integrity_budget_and_nothing_else(operation):
    usual, asked = (engine_settings(Config(operation=operation, risk=risk)).budget for risk in (None, 3e-6))
    assert asked.phmi == pytest.approx(3e-6)
    assert asked.phmi_hor / asked.phmi_vert == pytest.approx(usual.phmi_hor / usual.phmi_vert)
    assert replace(asked, phmi_hor=usual.phmi_hor, phmi_vert=usual.phmi_vert, p_thres=usual.p_thres) == usual


def test_a_risk_wins_over_the_support_datas_total():
    data = support_data_from_tables("mine", {"budget": {"phmi": 1e-6, "phmi_vert": 5e-7, "phmi_hor": 5e-7}})
    assert engine_settings(Config(isd=data, risk=1e-4)).budget.phmi_vert == pytest.approx(5e-5)


@pytest.mark.parametrize("hpl", ["direct", "disc"])
def test_a_lower_risk_gives_a_higher_level(hpl):
    epochs = simulate(5, constellations=WHOLE_SKY)
    levels_m = [monitor(epochs, hpl=hpl, risk=risk)[-1].hpl_m for risk in (1e-3, 1e-5, None, 1e-8)]
    assert levels_m == sorted(set(levels_m)) and monitor(epochs, hpl=hpl, risk=1e-7)[-1].hpl_m == levels_m[2]


@pytest.mark.parametrize(
    ("settings", "cause", "enough"),
    [
        ({"risk": 1e-9}, "several constellations", 1e-8),
        ({"risk": 1e-8, "constellations": "G"}, "only a second one", 1e-7),
        ({"risk": 1e-5, "constellations": "E", "operation": "harbour"}, "only a second one", 1e-2),
        ({"risk": 1e-8, "ranging": "iono-free"}, "--ranging uncombined", 1e-7),
    ],
)
def test_a_risk_out_of_reach_is_refused_with_one_that_is_not(settings, cause, enough):
    with pytest.raises(ConfigError, match=f"'default' cannot meet a risk of {settings['risk']:g}") as refusal:
        Config(**settings)
    assert cause in str(refusal.value) and f"--risk {enough:g} or more" in str(refusal.value)
    assert monitor(simulate(5, constellations=WHOLE_SKY), **settings | {"risk": enough})[-1].hpl_m


@pytest.mark.parametrize("risk", [0, -1e-7, 1e-15, 0.5, float("nan"), "1e-5", True])
def test_what_is_no_risk(risk):
    with pytest.raises(ConfigError, match="risk"):
        Config(risk=risk)


def test_flags_and_a_file_give_what_python_does(tmp_path):
    log, file = tmp_path / "log.ubx", tmp_path / "boat.toml"
    log.write_bytes(stream(simulate(3)))
    file.write_text('operation = "harbour"\nrisk = 1e-4\ncontinuity = "weighted"\n')
    expected = monitor(simulate(3), operation="harbour", risk=1e-4)[-1].hpl_m
    for flags in (("--operation", "harbour", "--risk", "1e-4"), ("--config", file)):
        reports = parse_lines(rtraim("replay", log, "--jsonl", "-", *flags).stdout)
        assert reports[-1]["hpl_m"] == expected and reports[0]["settings"]["risk"] == 1e-4
    found = json.loads(rtraim("predict", *PLACE, "--config", file).stdout)
    chosen = [found["settings"][key] for key in ("hpl", "risk", "continuity", "environment")]
    assert chosen == ["disc", 1e-4, "weighted", "open-sky"] and found["hal_m"] == 25
    assert "cannot meet a risk of 1e-10" in rtraim("replay", log, "--risk", "1e-10", expect=2).stderr


def test_levels_scales_each_cases_own_budget():
    case = json.dumps(next(case for case in CASES if "fd_exact" in case["derived"])).encode()
    usual, looser = (json.loads(rtraim("levels", "-", *f, input=case).stdout) for f in ((), ("--risk", "1e-4")))
    assert looser["hpl_m"] < 0.9 * usual["hpl_m"]


def test_the_weighted_rule_gains_a_sky_whose_worst_exclusion_is_just_over_the_limit():
    def level_m(**settings):
        return protection_levels(NAMES, *ANGLES, Config(hpl="disc", **settings), worst_exclusion=True).hpl_m

    hal_m = round(0.9 * level_m())
    assert level_m(hal_m=hal_m, continuity="weighted") == hal_m < level_m(hal_m=hal_m, continuity="each")


def test_detection_alone_takes_the_weakest_modes_last(data):
    """With ten GPS and nine Galileo satellites, a fault of all GPS ties with stronger modes."""
    almanac = data / "rinex" / "ESBC00DNK_R_20201770000_01D_MN.rnx.gz"
    steps = predict("55.49,8.46", start="2020-06-25", step="5m", almanac=almanac).to_dict()["steps"]
    assert all(step["detection"]["hpl_m"] < step["exclusion"]["hpl_m"] for step in steps)


def test_without_exclusion_a_barred_mode_is_listed_when_nothing_else_will_do():
    data = support_data_from_tables("frail", {"gps": {"p_const": 4.3e-8}})
    config = Config(isd=data, ranging="iono-free")
    assert monitor(simulate(3), **vars(config) | {"exclusion": "none"})[-1].p_not_monitored < 9e-8
    assert monitor(simulate(3), **vars(config))[-1].p_not_monitored > 9e-8


def test_levels_from_angles_keep_the_published_list():
    found = [protection_levels(NAMES, *ANGLES, Config(exclusion=kind)).hpl_m for kind in ("all", "none")]
    assert found == [34.617, 59.929]  # of version 1.0


def test_at_a_station_discs_nearly_halve_the_level_and_harbour_is_safe(data, c_kernel):
    station = RECORDINGS["toulouse_1hz"]
    direct, disc, harbour = (
        list(islice(station.reports(data, Config(**settings)), 120))
        for settings in ({}, {"hpl": "disc"}, {"operation": "harbour"})
    )
    assert median(report.hpl_m for report in disc) <= 0.6 * median(report.hpl_m for report in direct)
    assert {report.status for report in harbour} == {"safe"} and not misleading(disc + harbour, station.place)
