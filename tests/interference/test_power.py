import numpy as np
import pytest

from tests.interference.bench import Bench


@pytest.mark.parametrize("gain_db", [3, 15])
@pytest.mark.parametrize("captured", ["G", "GE"])
def test_constellations_that_rise_alone_alert_until_they_fall_back(captured, gain_db):
    bench = Bench(noise_db=0.3)
    bench.change(captured, gain_db)
    assert "power_raised" in bench.words(5)
    assert all(bench.alerts(900, 5))
    bench.change(captured, 0)
    assert bench.clears_after_s() <= 7


@pytest.mark.parametrize(("scatter_db", "alerts"), [(0, True), (2.5, False)])
def test_beside_four_other_satellites_a_rise_counts_only_if_it_is_even(scatter_db, alerts):
    bench = Bench("GEC", noise_db=0.3, settle_s=0)
    bench.gain_db[np.flatnonzero(bench.of("C"))[8:]] = np.nan
    bench.run(60)
    bench.change("GE", 3 + scatter_db * (np.arange(32) // 2 % 3))
    assert any(bench.alerts(5)) == alerts


def test_cover_over_the_whole_sky_does_not_clear_it():
    bench = Bench()
    bench.change("G", 8)
    bench.run(5)
    bench.gain_db -= 8
    assert all(bench.alerts(60))


def test_one_level_at_every_elevation_alerts_even_if_all_systems_have_it():
    bench = Bench()
    bench.gain_db = 50 - bench.natural_dbhz
    assert "power_flat" in bench.words()
    assert all(bench.alerts(600, 5))
    bench.gain_db[:] = 0
    assert bench.clears_after_s() <= 7


def test_levels_outlast_a_long_jamming():
    bench = Bench()
    bench.gain_db[:] = -25
    bench.run(900, 5)
    bench.gain_db = 50 - bench.natural_dbhz
    assert "power_flat" in bench.words()


def test_leaving_a_wood_is_only_a_hint():
    bench = Bench(settle_s=0)
    bench.gain_db[:] = -7
    bench.run(100)
    bench.gain_db[:] = 0
    bench.spoofing = "warning"
    assert bench.words() == {"power_raised", "receiver_flag"}
    bench.spoofing = None
    assert not any(bench.alerts(100))


def test_the_end_of_noise_on_one_system_is_no_rise():
    bench = Bench()
    bench.change("R", -5)
    bench.run(100)
    bench.change("R", 0)
    assert not any(bench.alerts(60))


def test_a_rise_that_stays_is_accepted_after_half_an_hour():
    bench = Bench()
    bench.change("G", 6)
    assert bench.clears_after_s(10) == pytest.approx(1800, abs=30)


@pytest.mark.parametrize("seed", range(3))
def test_levels_that_make_no_sense_do_no_harm(seed):
    bench = Bench(seed=seed)
    for _ in range(100):
        bench.gain_db = bench.random.choice([0, 0, 0, np.nan, np.inf, -np.inf, 200, -30], len(bench.channels))
        bench.step()
    bench.gain_db[:] = 0
    assert bench.clears_after_s(5) <= 1830


def test_an_alert_clears_even_if_the_usual_levels_were_learnt_under_noise():
    bench = Bench(settle_s=0)
    bench.gain_db[:] = -5
    bench.run(100)
    bench.gain_db = 50 - bench.natural_dbhz
    assert "power_flat" in bench.words(10)
    bench.gain_db[:] = 0
    assert bench.clears_after_s() <= 7


def test_drowned_constellations_may_come_back_stronger_than_they_were_learnt():
    bench = Bench(settle_s=0)
    bench.change("RC", -6)
    bench.run(100)
    bench.change("RC", -30)
    assert bench.words(20) == {"constellation_lost"}
    bench.change("RC", 0)
    assert bench.clears_after_s() <= 10
