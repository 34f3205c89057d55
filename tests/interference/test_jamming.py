import math

import numpy as np
import pytest

from tests.interference.bench import Bench


def notes(bench, duration_s, step_s=1):
    findings = bench.run(duration_s, step_s)
    assert not any(finding.spoofing for finding in findings)
    return [finding.jamming for finding in findings]


@pytest.mark.parametrize("gain_db", [-8, -25, math.nan])
@pytest.mark.parametrize("upper", [True, False])
def test_a_fall_across_a_band_is_noted_for_as_long_as_it_lasts(upper, gain_db):
    bench = Bench()
    bench.gain_db[bench.upper == upper] = gain_db
    assert all(notes(bench, 1500, 5))
    bench.gain_db[:] = 0
    assert not any(notes(bench, 60))


def test_a_wall_that_hides_half_the_sky_is_not():
    bench = Bench()
    bench.gain_db = np.where(bench.azimuths_deg < 180, -20.0, 0.0)
    assert not any(notes(bench, 100))


def test_silence_is_not_noted_unless_a_fall_led_to_it():
    bench = Bench()
    bench.gain_db[:] = math.nan
    assert not any(notes(bench, 100))
    bench.gain_db[:] = -20
    bench.run(5)
    bench.gain_db[:] = math.nan
    assert notes(bench, 100) == [True] * 60 + [False] * 40


@pytest.mark.parametrize("gain_db", [-8, math.nan])
def test_a_band_that_stays_down_is_accepted(gain_db):
    bench = Bench()
    bench.gain_db[~bench.upper] = gain_db
    found = notes(bench, 7200, 30)
    assert all(found[:60]) and not any(found[61:])


@pytest.mark.parametrize(("state", "noted"), [(None, False), ("none", False), ("warning", True), ("critical", True)])
def test_the_receivers_own_word_counts(state, noted):
    bench = Bench()
    bench.jamming = state
    assert notes(bench, 1) == [noted]
