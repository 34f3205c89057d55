"""Small seeded runs of tools/audit."""

import re
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from rtraim import Config
from rtraim.integrity.engine import Engine
from rtraim.integrity.records import RESIDUAL_M
from rtraim.integrity.settings import Limits, Settings
from rtraim.monitor.pipeline import Pipeline
from rtraim.monitor.settings import engine_settings
from rtraim.planning.cases import read_case
from rtraim.ranging import rows as row_builder
from tests.support.logs import feed, simulate, stream
from tests.support.vectors import CASES
from tools.audit.cases import CASES as SETTINGS
from tools.audit.cases import LPV, RNP, audit_options, band_sky
from tools.audit.discs import DiscAudit
from tools.audit.exact import OptionAudit
from tools.audit.exposure import unmonitored_over_charged
from tools.audit.gaussian import ErrorAndTest, beyond
from tools.audit.monte_carlo import run_monte_carlo
from tools.audit.option import HORIZONTAL, VERTICAL, total_shares
from tools.audit.recorded import exposures, skies_of
from tools.recordings import RECORDINGS
from tools.skies import nominal_sky, sky_of, whole_sky


def case_of(name):
    return Engine(SETTINGS[name].settings), SETTINGS[name].new_sky(np.random.default_rng(4))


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
    engine, sky = case_of(name)
    is_slow = engine.settings.estimator != "least-squares" and engine.settings.hpl != "disc"
    options = engine.fault_model(sky.priors, sky.groups).options[:2]
    ratios = list(audit_options(engine, sky, options[-1:] if is_slow else options))
    assert ratios and np.max(ratios) < 1 and total_shares(engine, sky) == pytest.approx(1)


@pytest.mark.parametrize("axes", [HORIZONTAL, VERTICAL])
@pytest.mark.parametrize(("name", "cut"), [("RNP, disc", 0.01), ("whole sky, disc", 0.05), ("LPV-200, disc", 0.1)])
def test_it_fails_when_a_radius_is_cut(name, cut, axes):
    """The last two have nominal biases, whose bound leaves some room."""
    audit = DiscAudit(*case_of(name))
    radii_m = audit.radii_m(axes)
    assert audit.risk_over_budget(axes, radii_m) < 1 < audit.risk_over_budget(axes, (1 - cut) * radii_m)
    assert any(audit.risk_over_budget(axes, radii_m * (1 - 0.3 * one)) > 1 for one in np.eye(len(radii_m)))


@pytest.mark.parametrize("config", [Config(), LPV])
def test_the_uncombined_rows_state_the_errors_of_their_bands(config):
    random = np.random.default_rng(0)
    assert [band_sky(random, 6, 50, config).true_over_stated() for _ in range(10)] == pytest.approx(10 * [1])


@pytest.mark.parametrize("constant", ["_OWN_SHARE", "_AIRBORNE_SHARE", "_GROUP_DELAY_M", "_DIVERGENCE_M_S"])
def test_it_sees_rows_that_understate_an_error(monkeypatch, constant):
    monkeypatch.setattr(row_builder, constant, 0.9 * getattr(row_builder, constant))
    assert band_sky(np.random.default_rng(0), 30, 30, Config()).true_over_stated() > 1.001


class Altered(Engine):
    """An engine with a bug: `change` makes it, from an evaluation and the rows."""

    def __init__(self, honest, change):
        super().__init__(honest.settings)
        self._change = change

    def evaluate(self, rows, model, excluded=0):
        found = super().evaluate(rows, model, excluded)
        return found._replace(**self._change(found, rows))


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (lambda found, rows: {"hpl_m": found.hpl_m - 0.01}, "falls short"),
        (lambda found, rows: {"discs": found.discs * (0.9, 1, 1, 1, 1)}, "not about"),
        (lambda found, rows: {"discs": found.discs - (0, 0, 0, 1e-3 * rows[0, RESIDUAL_M], 0)}, "measurements"),
    ],
)
def test_it_sees_discs_that_the_proof_does_not_cover(change, complaint):
    engine, sky = case_of("RNP, disc")
    with pytest.raises(AssertionError, match=complaint):
        DiscAudit(Altered(engine, change), sky)


def test_it_sees_a_list_whose_priors_are_too_small():
    engine, sky = case_of("whole sky, disc")
    hopeful = engine.fault_model(tuple(prior._replace(p_sat=prior.p_sat / 5) for prior in sky.priors), sky.groups)
    engine.fault_model = lambda *_: hopeful
    assert np.max(list(audit_options(engine, sky, [0]))) > 1


def test_the_unmonitored_risk_holds_over_an_hour_but_not_without_the_memory(c_kernel):
    class Forgetful(Engine):
        def decide(self, sky, memory, time_s):
            return super().decide(sky, None, time_s)

    def outcome(kind):
        random, settings = np.random.default_rng(2), replace(SETTINGS["whole sky, disc"].settings, limits=Limits())
        return unmonitored_over_charged(kind(settings), whole_sky(random, 20), random, epochs=15, dropout=0.25)

    (honest, with_level), (forgetful, _) = outcome(Engine), outcome(Forgetful)
    assert honest <= 1 < forgetful and with_level >= 5


@pytest.mark.parametrize(
    ("cap", "note"),
    [
        ({"max_satellites": 11}, "satellites_shed"),
        ({"max_fault_modes": 25, "ranging": "iono-free"}, "fault_modes_shed"),
    ],
)
def test_a_monitor_that_sheds_work_says_so_and_stays_within_budget(cap, note):
    pipeline = Pipeline(Config(**cap))
    report = feed(pipeline, stream(simulate()))[-1]
    assert report.status == "safe" and note in report.notes
    assert len(report.used) <= cap.get("max_satellites", 99) and report.fault_modes <= cap.get("max_fault_modes", 99)
    audit = OptionAudit(pipeline.engine, pipeline.solution.sky)
    assert audit.risk_over_budget(HORIZONTAL, report.hpl_m) < 1 and audit.risk_over_budget(VERTICAL, report.vpl_m) < 1


def test_monte_carlo_stays_within_budget_and_sees_a_lowered_level(c_kernel):
    def outcome(trials, level_scale):
        random = np.random.default_rng(1)
        return run_monte_carlo(engine_settings(RNP), nominal_sky(random, RNP), random, trials, level_scale)

    honest, lowered = outcome(200, 1.0), outcome(30, 0.3)
    assert honest.false_alerts < 1 and honest.missed_detection + honest.wrong_exclusion < 1 and honest.exclusions > 1000
    assert lowered.missed_detection > 1 and lowered.wrong_exclusion > 0


@pytest.mark.parametrize("name", ["RNP, disc", "poor sky, disc"])
def test_monte_carlo_covers_exclusions_for_the_limit_and_the_receivers_fix(c_kernel, name):
    def outcome(trials, level_scale):
        random = np.random.default_rng(1)
        return run_monte_carlo(SETTINGS[name].settings, SETTINGS[name].new_sky(random), random, trials, level_scale)

    honest, lowered = outcome(25, 1.0), outcome(8, 0.4)
    assert honest.worst < 1 and honest.for_the_limit > 0
    assert lowered.receivers_fix > 1 and lowered.wrong_exclusion > 0


def test_an_hour_at_a_station_is_charged_enough(data, c_kernel):
    config = Config(hpl="disc")
    skies = islice(skies_of(RECORDINGS["ESBC"], data, config), 0, 121, 8)
    assert 0 < exposures(skies, config)[0, 0] <= 1


def test_it_takes_nothing_from_the_solver_but_its_interface():
    source = "".join(file.read_text() for file in (Path(__file__).parents[2] / "tools" / "audit").glob("*.py"))
    assert set(re.findall(r"rtraim\.integrity\.(\w+)", source)) == {"engine", "records", "settings", "support_data"}
