import math

import numpy as np
import pytest

from tests.interference.bench import EAST, UP, Bench

MILLISECOND_M = 299_792.458


@pytest.fixture(params=[True, False], ids=["Doppler", "no Doppler"])
def bench(request):
    bench = Bench(settle_s=0)
    bench.has_doppler, bench.velocity_m_s = request.param, 15 * EAST
    bench.run(60)
    return bench


@pytest.mark.parametrize("step_s", [1, 0.1])
@pytest.mark.parametrize("direction", [EAST, UP])
def test_a_jump_alerts_at_once_and_until_the_position_is_back(bench, direction, step_s):
    bench.position_m += 100 * direction
    assert bench.step(step_s).spoofing == ("position_jump",)
    assert all(bench.alerts(60, step_s))
    bench.position_m -= 100 * direction
    assert bench.clears_after_s(step_s) <= 1.1


def test_a_jump_within_the_levels_is_the_solutions_own(bench):
    bench.hpl_m = 120
    bench.position_m += 100 * EAST
    assert not any(bench.alerts(10))


def test_a_jump_is_seen_across_an_outage_and_the_poor_fixes_after_it():
    bench = Bench()
    bench.has_fix = False
    bench.run(10)
    bench.position_m += 500 * EAST
    bench.has_fix, bench.hpl_m = True, 2000
    assert not any(bench.alerts(3))
    bench.hpl_m = 60
    assert bench.words() == {"position_jump"}


def test_a_jump_that_is_never_undone_is_accepted_after_half_an_hour(bench):
    bench.position_m += 500 * EAST
    assert bench.clears_after_s(2) == pytest.approx(1800, abs=10)


def test_driving_through_a_tunnel_is_no_jump(bench):
    for duration_s in (5, 20, 50, 200):
        bench.has_fix, bench.velocity_m_s = False, -bench.velocity_m_s
        bench.run(duration_s)
        bench.has_fix, bench.velocity_m_s = True, -bench.velocity_m_s
        assert not any(bench.alerts(10))


@pytest.mark.parametrize("step_s", [1, 5, 30])
@pytest.mark.parametrize(("speed_m_s", "radius_m"), [(30, 50), (250, 3000)])
def test_hard_turns_are_no_jumps(bench, speed_m_s, radius_m, step_s):
    bench.has_fix = False
    bench.run(100, 10)
    bench.has_fix, centre_m = True, bench.position_m
    for count in range(60):
        angle = speed_m_s * count * step_s / radius_m
        bench.velocity_m_s = speed_m_s * np.array([0, -math.sin(angle), math.cos(angle)])
        place_m = centre_m + radius_m * np.array([0, math.cos(angle), math.sin(angle)])
        bench.position_m = place_m - bench.velocity_m_s * step_s
        assert not bench.step(step_s).spoofing


def test_a_wrong_doppler_is_no_jump():
    bench = Bench()
    for error_m_s in (900, 0, 0, 400, 400, 400, 400, 0, 0):
        bench.doppler_error_m_s = error_m_s * EAST
        assert not bench.words()


def test_the_jump_back_at_the_end_of_a_drag_starts_no_new_alert(bench):
    bench.change("RC", -25)
    bench.run(100)
    bench.position_m -= 300 * EAST
    bench.change("RC", 0)
    assert bench.clears_after_s() <= 10


def test_a_spoofer_that_stops_drowning_but_keeps_the_position_stays_suspected(bench):
    bench.position_m += 300 * EAST
    bench.change("RC", -25)
    assert bench.words(30) == {"position_jump", "constellation_lost"}
    bench.change("RC", 0)
    assert bench.words(100) == {"position_jump"}


def test_a_clock_step_alerts_briefly_and_is_then_a_hint(bench):
    bench.clock_m += 3000
    assert bench.words() == {"clock_step"}
    assert bench.clears_after_s() <= 10
    bench.spoofing = "warning"
    assert bench.words() == {"clock_step", "receiver_flag"}


@pytest.mark.parametrize(
    ("step_m", "told"),
    [(MILLISECOND_M, {}), (-5 * MILLISECOND_M, {}), (3000, {"clock_reset": True}), (3000, {"clock_id": 1})],
)
def test_steps_that_receivers_make_raise_no_alert(bench, step_m, told):
    bench.clock_m += step_m
    vars(bench).update(told)
    assert not any(bench.alerts(10))


@pytest.mark.parametrize("step_s", [1, 30])
def test_an_oscillator_that_warms_up_raises_no_alert(bench, step_s):
    for _ in range(50):
        bench.drift_m_s += 3 * step_s  # 10 ppb/s
        assert not bench.step(step_s).spoofing


@pytest.mark.parametrize(("step_s", "expected"), [(-100, {"time_step"}), (-3, set()), (100, set()), (-86_400, set())])
def test_of_steps_in_time_only_one_back_is_told_from_a_gap_or_another_file(step_s, expected):
    bench = Bench()
    bench.drift_m_s = 0
    bench.tow_s += step_s
    assert bench.words() == expected
    assert bench.clears_after_s() <= 10
