import json
import pickle
from dataclasses import asdict
from itertools import groupby

import pytest

from rtraim import Config, ConfigError, Monitor
from rtraim.gnss.frames import Geodetic
from rtraim.simulation.faults import parse_fault
from tests.support.logs import error_m, misleading, monitor, rebuilt, simulate, stream

EPOCHS = simulate(10)


def with_faults(*faults, duration_s=200, **config):
    return monitor(simulate(duration_s, faults=tuple(map(parse_fault, faults))), **config)


def history(reports):
    runs = groupby((report.status, report.excluded) for report in reports)
    return [(*state, len(list(run))) for state, run in runs]


def test_reports_are_plain_data():
    ticks = iter(range(100))
    report = Monitor(clock=lambda: next(ticks) / 1000).feed(bytearray(stream(EPOCHS)))[-1]
    assert report.compute_ms == 1 and Monitor().feed(stream(EPOCHS))[-1].compute_ms is None
    assert json.loads(json.dumps(asdict(report))) == report.to_dict()
    assert pickle.loads(pickle.dumps(report)) == report


def test_a_result_depends_on_nothing_after_it():
    assert monitor(simulate(40, hot_start=False)[:25]) == monitor(simulate(40, hot_start=False))[:25]


def test_power_on_without_a_date():
    early = [
        rebuilt(EPOCHS[0], blocks, week=0, tow_s=tow_s, state=0) for tow_s, blocks in ((1, []), (2, []), (3, None))
    ]
    reports = monitor([*early, *(epoch._replace(pages=b"") for epoch in EPOCHS)])
    assert [(r.gps_week, r.utc, r.reasons) for r in reports[:3]] == [(0, None, ("time_unknown",))] * 3
    assert reports[3].status == "safe"  # on the pages that came while the week was 0


def test_a_repeated_or_earlier_epoch_is_not_safe():
    reports = monitor([*EPOCHS[:5], EPOCHS[4], EPOCHS[2], EPOCHS[6]])
    assert [report.reasons for report in reports[4:]] == [(), ("time_not_advancing",), ("time_not_advancing",), ()]


def test_two_recordings_from_different_times_and_places():
    south = Geodetic(-33.9, -70.6, 12_000)
    reports = monitor([*EPOCHS, *simulate(10, place=south, start_s=2000 * 604_800.0)])
    assert reports[-1].status == "safe" and error_m(reports[-1], south)[0] < 5


def test_a_fast_user():
    epochs = simulate(60, speed_m_s=400)
    assert all(r.status == "safe" and error_m(r, e.truth)[0] < 5 for r, e in zip(monitor(epochs), epochs, strict=True))


def test_an_exclusion_outlasts_its_fault_by_the_hold_time_and_does_not_flap():
    on_and_off = [f"G05:step=100@{start}..{start + 3}" for start in range(20, 60, 10)]
    assert history(with_faults(*on_and_off)) == [("safe", (), 20), ("safe", ("G05",), 92), ("safe", (), 88)]
    assert history(with_faults("G05:step=100@20..30", hold_s=5))[1] == ("safe", ("G05",), 14)


def test_a_second_fault_during_a_hold_alerts_until_the_hold_ends():
    reports = with_faults("G05:step=100@20..30", "G09:step=100@50")
    assert history(reports) == [("safe", (), 20), ("safe", ("G05",), 30), ("alert", (), 39), ("safe", ("G09",), 111)]
    assert (reports[50].reasons, reports[50].hpl_m, reports[50].vpl_m) == (("fault_not_excluded",), None, None)
    assert reports[50].test_ratio > 1


@pytest.mark.parametrize("fault", ["G05:ramp=0.5@10", "E02:ramp=-1@10", "E:ramp=1@10"])
@pytest.mark.parametrize("estimator", ["least-squares", "optimised"])
def test_slow_ramps_never_mislead(fault, estimator):
    reports = with_faults(fault, estimator=estimator)
    assert not misleading(reports) and reports[-1].excluded


def test_the_optimised_estimator_moves_the_position():
    plain, optimised = (monitor(EPOCHS, estimator=name)[-1] for name in ("least-squares", "optimised"))
    assert abs(optimised.lat_deg - plain.lat_deg) > 1e-7 and optimised.sigma_acc_m > plain.sigma_acc_m


def test_each_limit_has_its_reason():
    assert monitor(EPOCHS, hal_m=5)[-1].reasons == ("hpl_exceeds_hal",)
    assert monitor(EPOCHS, val_m=5)[-1].reasons == ("vpl_exceeds_val",)
    report = monitor(EPOCHS, operation="lpv200", hal_m=10)[-1]
    assert report.status == "alert" and report.settings["exposure_bound"] and (report.hal_m, report.val_m) == (10, 35)
    assert report.reasons == ("hpl_exceeds_hal", "vpl_exceeds_val", "emt_exceeds_limit", "accuracy_exceeds_limit")


def test_lpv200_can_be_met():
    assert monitor(simulate(200), operation="lpv200", isd="paper-vertical", environment="airborne")[-1].status == "safe"


def test_caps_that_leave_nothing_say_why():
    assert monitor(EPOCHS, max_fault_modes=3)[-1].reasons == ("risk_not_monitored",)
    assert monitor(EPOCHS, max_position_iterations=1)[0].reasons == ("no_convergence",)
    assert "solver_capped" in monitor(EPOCHS, max_solver_iterations=1)[-1].notes


@pytest.mark.parametrize(
    "setting",
    [
        {"operation": "cat3"},
        {"hal_m": -1},
        {"hal_m": float("nan")},
        {"val_m": "35"},
        {"isd": "best"},
        {"exposure_bound": "no"},
        {"max_satellites": 65},
        {"max_fault_modes": 1.5},
        {"error_model": {"noise": 1}},
        {"error_model": {"noise_m": -1}},
    ],
)
def test_bad_settings_are_refused(setting):
    with pytest.raises(ConfigError, match="best" if "isd" in setting else next(iter(setting))):
        Config(**setting)
