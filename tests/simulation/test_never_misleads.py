"""The whole monitor on a simulated whole sky: clean, with a fault of each kind, and in a storm.

Faults and storms run without the spoofing guard, whose alerts would hide what ARAIM missed.
"""

from functools import cache

import pytest

from rtraim import Config
from rtraim.gnss.frames import Geodetic
from rtraim.monitor.pipeline import Pipeline
from rtraim.protocols.stream import Stream
from rtraim.simulation.faults import parse_fault
from rtraim.simulation.injection import inject
from rtraim.simulation.scenario import Scenario, SignalSet
from tests.support.logs import WHOLE_SKY, misleading, monitor, simulate, stream

TOKYO = Geodetic(35.7, 139.7, 40.0)  # where QZSS is up
ONSET_S = 4
DUAL_BAND, SINGLE_BAND = ("G03", "E11", "R07", "C07", "J02"), ("G16", "C26")


@cache
def clean_events():
    return Stream().feed(stream(simulate(40, constellations=WHOLE_SKY, place=TOKYO, single_band=SINGLE_BAND)))


def reports_with(fault, **config):
    events = inject(clean_events(), [parse_fault(f"{fault}@{ONSET_S}")])
    return list(Pipeline(Config(spoofing_guard=False, **config)).reports(events))


def test_the_targets_have_the_bands_that_they_are_there_for():
    last = list(Pipeline(Config(detail=True)).reports(clean_events()))[-1]
    bands = {one.name: len(one.signals) for one in last.satellites if one.name in last.used}
    assert [bands[name] for name in DUAL_BAND + SINGLE_BAND] == [2] * len(DUAL_BAND) + [1] * len(SINGLE_BAND)


@pytest.mark.parametrize("hpl", ["direct", "disc"])
@pytest.mark.parametrize("error", ["step=1000", "ramp=10"])
@pytest.mark.parametrize("target", [*DUAL_BAND, *SINGLE_BAND, *WHOLE_SKY])
def test_a_fault_is_excluded_or_alerted(target, error, hpl):
    reports = reports_with(f"{target}:{error}", hpl=hpl)
    before, last = reports[ONSET_S - 1], reports[-1]
    faulty = tuple(name for name in before.used if name.startswith(target))
    assert before.status == "safe" and faulty and not misleading(reports, TOKYO)
    if target == "G":  # too rare a fault to have an exclusion option
        assert last.status == "alert"
    else:
        assert (last.status, last.excluded) == ("safe", faulty)


@pytest.mark.parametrize("target", [*DUAL_BAND, *SINGLE_BAND, *WHOLE_SKY])
def test_a_slow_ramp_stays_inside_the_tightest_levels_while_it_hides(target):
    reports = reports_with(f"{target}:ramp=2", hpl="disc")
    hidden = [report for report in reports[ONSET_S:] if report.status == "safe" and not report.excluded]
    assert len(hidden) >= 10 and not misleading(reports, TOKYO)


@pytest.mark.parametrize("error", ["step=300", "ramp=10"])
@pytest.mark.parametrize("target", ["G03/L1CA", "E11/E5b", "E/E1", "R/G2"])
def test_a_fault_on_one_band_does_not_mislead(target, error):
    assert not misleading(reports_with(f"{target}:{error}"), TOKYO)


def in_weather(signals, hpl, **weather):
    """A front crosses the zenith after 300 s."""
    epochs = simulate(400 if "storm_m" in weather else 40, True, WHOLE_SKY, rate_hz=0.05, signals=signals, **weather)
    return monitor(epochs, spoofing_guard=False, hpl=hpl)


@pytest.mark.parametrize("hpl", ["direct", "disc"])
@pytest.mark.parametrize("weather", [{"storm_m": 25}, {"storm_m": 50}, {"ionosphere_gain": 12}], ids=str)
def test_two_bands_notice_a_storm(weather, hpl):
    reports, calm = in_weather(SignalSet.L1_L2, hpl, **weather), in_weather(SignalSet.L1_L2, hpl)[-1]
    assert not misleading(reports)
    assert reports[-1].status == "alert" or reports[-1].hpl_m > 1.2 * calm.hpl_m


@pytest.mark.parametrize(
    ("weather", "hpl"), [({"storm_m": 25, "seed": 2}, "direct"), ({"ionosphere_gain": 6}, "disc")], ids=str
)
def test_one_band_bears_a_moderate_storm(weather, hpl):
    """docs/limits.md has those that it does not bear."""
    reports = in_weather(SignalSet.L1, hpl, **weather)
    assert any(report.status == "safe" for report in reports) and not misleading(reports)


@pytest.mark.parametrize("signals", SignalSet)
def test_a_clean_sky_is_safe_round_the_clock(signals):
    for hour in range(0, 24, 4):
        start_s = Scenario.start_s + 3600 * hour
        reports = monitor(simulate.__wrapped__(3, True, WHOLE_SKY, signals=signals, start_s=start_s, seed=hour))
        assert {(report.status, report.excluded) for report in reports} == {("safe", ())} and not misleading(reports)
