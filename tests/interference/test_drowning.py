import itertools
import math

import numpy as np
import pytest
from scipy.stats import fisher_exact

from rtraim.gnss.constellations import SATELLITES
from rtraim.interference.census import chance_of_split
from tests.interference.bench import Bench


def test_the_chance_of_a_split_is_fishers():
    for few, first, many, second in itertools.product((0, 1, 3), (4, 9), (0, 7, 12), (12, 25)):
        expected = fisher_exact([[few, first - few], [many, second - many]], alternative="less").pvalue
        assert chance_of_split(few, first, many, second) == pytest.approx(expected)


@pytest.mark.parametrize("rate_hz", [1, 10])
@pytest.mark.parametrize("gain_db", [-22, math.nan])
@pytest.mark.parametrize(("tracked", "drowned"), [("GERC", "RC"), ("GERC", "ERC"), ("GERC", "C"), ("GE", "E")])
def test_a_drowned_constellation_alerts_within_five_seconds_and_clears_when_it_is_back(
    tracked, drowned, gain_db, rate_hz
):
    bench = Bench(tracked)
    bench.change(drowned, gain_db)
    assert bench.run(5, 1 / rate_hz)[-1].spoofing == ("constellation_lost",)
    assert all(bench.alerts(120))
    bench.change(drowned, 0)
    assert 5 < bench.clears_after_s() <= 10


def test_a_drowning_that_takes_five_minutes_is_not_learnt():
    bench = Bench()
    for _ in range(25):
        bench.gain_db[bench.of("RC")] -= 1
        bench.run(12)
    assert bench.words() == {"constellation_lost"}


def flicker(bench, lost, duration_s):
    """The loss shows in every other second."""
    alerts = []
    for second in range(duration_s):
        bench.change(lost, 0 if second % 2 else -22)
        alerts += bench.alerts(1)
    return alerts


def test_a_loss_that_shows_with_gaps_adds_up():
    alerts = flicker(Bench("GE"), "E", 30)
    assert not alerts[0] and all(alerts[10:])


@pytest.mark.parametrize(
    ("kept_db", "later_s", "at_once"),
    [(5, 600, True), (5, 2000, False), (0, 600, False)],
    ids=["after an attack", "long after it", "after a loss alone"],
)
def test_a_spoofer_that_comes_back_is_known_at_once(kept_db, later_s, at_once):
    bench = Bench("GE")
    bench.change("E", -22)
    bench.change("G", kept_db)
    assert bench.words(10)
    bench.gain_db[:] = 0
    bench.clears_after_s()
    bench.run(later_s, 10)
    bench.run(5)
    assert flicker(bench, "E", 1) == [at_once]


@pytest.mark.parametrize("seed", range(5))
def test_walls_hide_directions_and_raise_no_alert(seed):
    bench = Bench(seed=seed, noise_db=2)
    for _ in range(40):
        start_deg, width_deg = bench.random.uniform((0, 90), (360, 270))
        bench.gain_db = np.where((bench.azimuths_deg - start_deg) % 360 < width_deg, -22.0, 0.0)
        assert not any(bench.alerts(10))


@pytest.mark.parametrize(("bunched", "alerts"), [(True, False), (False, True)])
def test_a_constellation_that_stands_to_one_side_may_be_behind_a_wall(bunched, alerts):
    bench = Bench("GEC")
    for index, name in enumerate(SATELLITES):
        azimuth_deg = index * 137.5 % 360
        if bunched:
            azimuth_deg = azimuth_deg / 4 + 100 if name[0] == "C" else (azimuth_deg * 0.7 + 200) % 360
        bench.directions[index] = bench.directions[index]._replace(azimuth_deg=azimuth_deg)
    bench.gain_db[bench.of("C") & (bench.natural_dbhz < 47.5)] = -22
    assert any(bench.alerts(1500, 5)) == alerts


def test_a_message_that_is_missing_for_three_epochs_is_no_loss():
    bench = Bench()
    bench.change("RC", math.nan)
    assert not any(bench.alerts(3))
    bench.change("RC", 0)
    assert not any(bench.alerts(30))


@pytest.mark.parametrize(
    ("gain_db", "duration_s"), [(-12, 4), (-25, 120), (math.nan, 120), (-25, 3000), (math.nan, 20_000)]
)
def test_a_bridge_a_tunnel_or_an_unplugged_antenna_raises_no_alert(gain_db, duration_s):
    bench = Bench()
    bench.gain_db[:] = gain_db
    assert not any(bench.alerts(duration_s, 1 if duration_s < 1000 else 30))
    bench.gain_db[:] = 0
    assert not any(bench.alerts(120))


@pytest.mark.parametrize("gain_db", [-25, math.nan])
def test_what_was_usual_is_remembered_through_an_hour_of_darkness(gain_db):
    bench = Bench()
    bench.gain_db[:] = gain_db
    bench.run(3600, 30)
    bench.change("GE", 0)
    assert bench.words(5) == {"constellation_lost"}


def test_darkness_does_not_clear_an_alert():
    bench = Bench()
    bench.change("RC", -25)
    bench.run(20)
    bench.change("GE", -25)
    assert all(bench.alerts(100))


@pytest.mark.parametrize(
    ("lost_db", "kept_db", "expected_s"),
    [(math.nan, 0, 300), (-22, 0, 1800), (math.nan, 3, 6 * 3600)],
    ids=["switched off", "tracked faintly", "the rest grew stronger"],
)
def test_a_loss_that_stays_is_accepted_the_later_the_more_it_looks_like_an_attack(lost_db, kept_db, expected_s):
    bench = Bench()
    bench.change("RC", lost_db)
    bench.change("GE", kept_db)
    assert bench.words(5) == {"constellation_lost"}
    assert bench.clears_after_s(30) == pytest.approx(expected_s, abs=60)
    bench.change("E", -25)
    assert "constellation_lost" in bench.words(5)


def test_leaving_a_wood_after_a_switch_does_not_lengthen_the_alert():
    bench = Bench()
    bench.change("R", math.nan)
    bench.run(60)
    bench.change("GEC", 5)
    assert bench.clears_after_s(5) < 300


def test_a_second_attack_is_measured_against_the_time_before_the_first():
    bench = Bench()
    for _ in range(3):
        bench.change("RC", -22)
        assert all(bench.alerts(1500, 5)[1:])
        bench.change("RC", 0)
        assert not bench.words(12)


@pytest.mark.parametrize(("gone", "alerts"), [("RC", False), ("ERC", True)])
def test_after_a_leap_in_time_fewer_systems_may_be_another_receiver_but_one_alone_is_suspect(gone, alerts):
    bench = Bench()
    bench.tow_s += 86_400
    bench.change(gone, math.nan)
    assert any(bench.alerts(100)) == alerts
