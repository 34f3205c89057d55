"""Small seeded runs of tools/audit."""

import numpy as np
import pytest
from scipy import stats

from rtraim import Config
from rtraim.integrity.engine import Engine
from rtraim.integrity.records import with_clock_states
from rtraim.integrity.settings import Settings
from rtraim.monitor.settings import engine_settings
from rtraim.planning.cases import read_case
from tests.support.logs import monitor, simulate
from tests.support.vectors import CASES
from tools.audit.__main__ import CASES as SETTINGS
from tools.audit.__main__ import RNP, audit_options
from tools.audit.exact import HORIZONTAL, VERTICAL, OptionAudit
from tools.audit.gaussian import ErrorAndTest, beyond
from tools.audit.monte_carlo import run_monte_carlo
from tools.skies import nominal_sky, sky_of


@pytest.mark.parametrize("mean_m", [0, 3, 6.5])
def test_the_disk_integral_matches_rices_law(mean_m):
    found = beyond(6, np.array([mean_m, 0.0]), np.eye(2))
    assert found == pytest.approx(stats.ncx2.sf(36, 2, mean_m**2 + 1e-12), rel=0.02)


def test_the_correlated_integral_matches_sampling():
    random = np.random.default_rng(0)
    error, test, noise = random.normal(size=(2, 6)), random.normal(size=(2, 6)), random.normal(size=(6, 400_000))
    thresholds_m, mean_m = np.array([3.0, 4.0]), np.array([[2.5, 1.0]])
    hits = (np.hypot(*(error @ noise + mean_m.T)) > 5) & (thresholds_m > np.abs(test @ noise + mean_m.T).T).all(axis=1)
    assert ErrorAndTest(error, test, thresholds_m).unseen_beyond(5, mean_m, mean_m)[0] == pytest.approx(
        hits.mean(), rel=0.05
    )


@pytest.mark.parametrize(
    "document", [case for case in CASES if "fd_exact" in case["derived"]][:5], ids=lambda c: c["id"]
)
def test_it_finds_the_exact_limit_and_fails_just_below_it(document):
    case, exact_m = read_case(document), document["derived"]["fd_exact"]["hpl_m"]
    audit = OptionAudit(Engine(Settings(case.budget)), sky_of(case.sky, case.priors))
    assert audit.risk_over_budget(HORIZONTAL, exact_m + 0.05) < 1 < audit.risk_over_budget(HORIZONTAL, exact_m - 0.05)
    assert (
        audit.risk_over_budget(VERTICAL, audit.claim.vpl_m)
        < 1
        < audit.risk_over_budget(VERTICAL, 0.85 * audit.claim.vpl_m)
    )


@pytest.mark.parametrize("name", SETTINGS)
def test_no_setting_is_over_budget(name):
    engine, sky = Engine(engine_settings(SETTINGS[name])), nominal_sky(np.random.default_rng(4), SETTINGS[name])
    ratios = list(audit_options(engine, sky, engine.fault_model(sky.priors).options[:2]))
    assert ratios and np.max(ratios) < 1


@pytest.mark.parametrize(
    ("cap", "note"), [({"max_satellites": 11}, "satellites_shed"), ({"max_fault_modes": 25}, "fault_modes_shed")]
)
def test_a_monitor_that_sheds_work_says_so_and_stays_within_budget(cap, note):
    report = monitor(simulate(), **cap)[-1]
    assert report.status == "safe" and note in report.notes
    assert len(report.used) <= cap.get("max_satellites", 99) and report.fault_modes <= cap.get("max_fault_modes", 99)
    audit = OptionAudit(
        Engine(engine_settings(Config(**cap))),
        sky_of(with_clock_states(report.solution.sky.rows), report.solution.sky.priors),
    )
    assert audit.risk_over_budget(HORIZONTAL, report.hpl_m) < 1 and audit.risk_over_budget(VERTICAL, report.vpl_m) < 1


def test_monte_carlo_stays_within_budget_and_sees_a_lowered_level(c_kernel):
    def outcome(trials, level_scale):
        random = np.random.default_rng(1)
        return run_monte_carlo(engine_settings(RNP), nominal_sky(random, RNP), random, trials, level_scale)

    honest, lowered = outcome(200, 1.0), outcome(30, 0.3)
    assert honest.false_alerts < 1 and honest.missed_detection + honest.wrong_exclusion < 1 and honest.exclusions > 1000
    assert lowered.missed_detection > 1 and lowered.wrong_exclusion > 0
