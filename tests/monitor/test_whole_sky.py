"""Five systems, single bands, and what a report says of them. The skies are simulated."""

import json
import math

import pytest

import rtraim
from rtraim import Config, ConfigError, InputError, Monitor
from rtraim.outputs.formats.tabular import json_line
from rtraim.simulation.scenario import SignalSet
from tests.support.logs import WHOLE_SKY, error_m, misleading, monitor, simulate, stream

EPOCHS = simulate(5, constellations=WHOLE_SKY)


def letters(report):
    return {name[0] for name in report.used}


@pytest.mark.parametrize(
    ("config", "ranging", "constellations"),
    [
        ({}, "uncombined", "G,E,R,C,J"),
        ({"environment": "airborne"}, "iono-free", "G,E"),
        ({"operation": "lpv200"}, "iono-free", "G,E"),
        ({"ranging": "iono-free"}, "iono-free", "G,E"),
        ({"environment": "airborne", "ranging": "uncombined"}, "uncombined", "G,E,R,C,J"),
        ({"ranging": "iono-free", "constellations": "c, g"}, "iono-free", "G,C"),
        ({"constellations": ["BeiDou", "E"]}, "uncombined", "E,C"),
    ],
)
def test_what_is_used(config, ranging, constellations):
    report = monitor(EPOCHS, **config)[-1]
    assert (report.settings["ranging"], report.settings["constellations"]) == (ranging, constellations)
    assert letters(report) - {"J"} == set(constellations.split(",")) - {"J"} and error_m(report)[0] < 5


@pytest.mark.parametrize("given", ["", "G,X", "sbas", 5])
def test_unknown_constellations_are_refused(given):
    with pytest.raises(ConfigError, match="written like G,E"):
        Config(constellations=given)


def test_one_band_is_enough_but_not_for_iono_free():
    epochs = simulate(5, constellations=WHOLE_SKY, signals=SignalSet.L1)
    report, paired = monitor(epochs)[-1], monitor(epochs, ranging="iono-free")[-1]
    assert report.status == "safe" and report.hpl_m > monitor(EPOCHS)[-1].hpl_m and not misleading([report])
    assert (paired.reasons, set(paired.unused.values())) == (("too_few_satellites",), {"single_frequency"})


def test_the_cap_sheds_the_least_helpful():
    whole, capped = monitor(EPOCHS)[-1], monitor(EPOCHS, max_satellites=20)[-1]
    assert len(capped.used) <= 20 < len(whole.used) and "satellites_shed" in capped.notes
    assert capped.status == "safe" and whole.sigma_acc_m < capped.sigma_acc_m < 1.2 * whole.sigma_acc_m


def test_detail_tells_of_every_tracked_satellite():
    report, plain = monitor(EPOCHS, detail=True, mask_deg=15)[-1], monitor(EPOCHS, mask_deg=15)[-1]
    assert plain.satellites is None and "satellites" not in json.loads(json_line(plain))
    assert json.loads(json_line(report)) == report.to_dict() and report.hpl_m == plain.hpl_m
    assert {one.name: one.state for one in report.satellites} == dict.fromkeys(report.used, "used") | report.unused
    for one in report.satellites:
        assert (one.elevation_deg < 15) == (one.state == "below_mask") and 0 <= one.azimuth_deg <= 360
        assert abs(one.residual_m) < 3 * one.sigma_m if one.state == "used" else one.residual_m is None


def test_the_level_names_the_fault_that_sets_it():
    report = monitor(EPOCHS)[-1]
    assert report.limited_by and set(report.limited_by) <= {*report.used, *WHOLE_SKY}
    assert monitor(EPOCHS[1:])[-1].limited_by is None


def test_speed_and_course():
    report = monitor(simulate(3, constellations=WHOLE_SKY, speed_m_s=20))[0]
    assert (report.speed_m_s, report.course_deg) == (pytest.approx(20, abs=0.15), pytest.approx(90, abs=1))
    assert monitor(EPOCHS)[-1].speed_m_s < 0.15 and math.isclose(report.geoid_m, 48.5, abs_tol=1.5)


def test_a_cold_start_says_what_it_waits_for():
    assert monitor(simulate(3, hot_start=False))[-1].reasons == ("too_few_satellites", "waiting_for_navigation")


def test_no_instant_is_safe_twice():
    epochs = simulate(10)
    reports = monitor([*epochs[:7], *epochs[3:]], spoofing_guard=False)
    assert [report.reasons for report in reports[7:]] == [("time_not_advancing",)] * 4 + [()] * 3


def test_an_ionosphere_beyond_its_model_widens_the_levels():
    calm, wild = (simulate(5, constellations=WHOLE_SKY, ionosphere_gain=gain) for gain in (1.2, 4))
    before, report = monitor(calm)[-1], monitor(wild)[-1]
    assert "ionosphere_disturbed" not in before.notes and "ionosphere_disturbed" in report.notes
    assert report.status == "safe" and report.hpl_m > before.hpl_m and not misleading([report])


def test_replay_from_python(tmp_path):
    (tmp_path / "a.ubx").write_bytes(stream(EPOCHS[:3]))
    (tmp_path / "b.ubx").write_bytes(stream(EPOCHS[3:]))
    assert list(rtraim.replay(tmp_path / "a.ubx", str(tmp_path / "b.ubx"))) == Monitor().feed(stream(EPOCHS))
    with pytest.raises(InputError, match=r"c\.ubx"):
        rtraim.replay(tmp_path / "c.ubx")


def test_feed_says_so_when_it_is_given_rinex():
    monitor, line = Monitor(), b"     3.04           OBSERVATION DATA    M                   RINEX VERSION / TYPE\n"
    monitor.feed(line[:70])
    with pytest.raises(InputError, match=r"rtraim\.replay"):
        monitor.feed(line[70:])
