import re

import pytest

from rtraim import Config, ConfigError, load_support_data
from rtraim.monitor.settings import describe, engine_settings


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "isd.toml").write_text(text, encoding=encoding)
        return Config(isd=load_support_data(tmp_path / "isd.toml"))

    return load


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_changes_a_preset(load, encoding):
    config = load(
        'base = "paper-vertical"\r\n[GPS]\r\nsigma_ura_m = 2\r\n[satellite.g05]\r\np_sat = 1e-4\r\n', encoding
    )
    assert (config.isd.of("G07").sigma_ura_m, config.isd.of("G07").p_sat) == (2, 1e-5)
    assert (config.isd.of("G05").sigma_ura_m, config.isd.of("G05").p_sat) == (2, 1e-4)
    assert config.isd.of("E11").b_nom_m == 0.75
    assert describe(config)["support_data"]["G05"]["p_sat"] == 1e-4


def test_rate_duration_and_probability_complete_each_other(load):
    config = load("[gps]\nr_sat_per_h = 2e-5\nmfd_sat_h = 3\n[galileo]\np_const = 3e-4\nr_const_per_h = 1e-4")
    assert config.isd.of("G01").p_sat == pytest.approx(6e-5)
    assert config.isd.of("E01").mfd_const_h == pytest.approx(3)


def test_the_generations_of_beidou_differ_but_fail_together(load):
    isd = load("[beidou]\np_const = 1e-4\nsigma_ura_m = 8\n[beidou2]\nb_nom_m = 1\n[satellite.C07]\nb_cont_m = 1").isd
    old, own, new = isd.of("C06"), isd.of("C07"), isd.of("C19")
    assert (old.p_sat, own.p_sat, new.p_sat) == (1e-4, 1e-4, 1e-5)
    assert (old.b_nom_m, own.b_nom_m, new.b_nom_m) == (1, 1, 0)
    assert {(one.p_const, one.sigma_ura_m) for one in (old, own, new)} == {(1e-4, 8)}


def test_the_budget_can_be_changed(load):
    config = load("[budget]\nphmi = 1e-5\nphmi_hor = 9e-6\nphmi_vert = 1e-6\np_thres = 5e-6")
    assert engine_settings(config).budget.phmi_hor == 9e-6


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("[gps]\nsigma_ura = 2", "gps.sigma_ura; did you mean sigma_ura_m"),
        ("[gps]\nsigma_ura_m = -1", "gps.sigma_ura_m"),
        ("[gps]\nsigma_ura_m = nan", "gps.sigma_ura_m"),
        ('[gps]\nsigma_ura_m = "2"', "gps.sigma_ura_m"),
        ("[gps]\nsigma_ura_m = 1", "gps.sigma_ure_m"),
        ("[galileo]\np_sat = 2", "galileo.p_sat"),
        ("[galileo]\np_sat = true", "galileo.p_sat"),
        ("[gps]\np_sat = 1e-5\nr_sat_per_h = 1e-5\nmfd_sat_h = 4", "gps.p_sat must equal"),
        ("[satellite.G05]\np_const = 1e-4", "satellite.G05.p_const"),
        ("[satellite.X5]\np_sat = 1e-4", "satellite.x5"),
        ("[beidou]\nsigma_ura_m = 4", "beidou.sigma_ure_m"),
        ("", "holds no support data"),
        ("[navic]", "navic"),
        ("[beidou2]\np_const = 1e-4", "beidou2.p_const"),
        ("gps = 3", "gps must be a table"),
        ("[budget]\nphmi_hor = 1e-6", "phmi_vert + phmi_hor"),
        ("[budget]\np_thres = 2e-7", "p_thres"),
        ('base = "best"', "best"),
        ("[gps]\nsigma_ura_m = 2,4", "line 2"),
    ],
)
def test_bad_files_are_refused_with_the_key_named(load, text, named):
    with pytest.raises(ConfigError, match=re.escape(named)):
        load(text)
