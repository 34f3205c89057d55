import pytest

from tests.interference.bench import Bench

SATELLITES = [f"E{number:02d}" for number in range(1, 9)]


def hear(bench, live, heard=8):
    bench.authenticated = {name: index in live for index, name in enumerate(SATELLITES[:heard])}


@pytest.fixture
def bench():
    bench = Bench()
    hear(bench, range(5))
    bench.run(20)
    return bench


def test_silence_on_all_satellites_alerts_until_the_field_is_alive_again(bench):
    hear(bench, ())
    assert bench.words(6) == {"authentication_silent"}
    assert all(bench.alerts(600, 2))
    hear(bench, range(5))
    assert bench.clears_after_s() <= 2


def test_one_true_signal_that_gets_through_does_not_clear_it(bench):
    hear(bench, ())
    bench.run(200)
    hear(bench, (0,))
    assert all(bench.alerts(30))


def test_silence_is_found_after_ten_minutes_of_jamming(bench):
    hear(bench, (), heard=0)
    assert not any(bench.alerts(600, 2))
    hear(bench, ())
    assert bench.words(2) == {"authentication_silent"}


@pytest.mark.parametrize(("live", "heard"), [((5, 6, 7), 8), ((), 4)], ids=["handed over", "too few heard"])
def test_the_usual_comings_and_goings_raise_no_alert(bench, live, heard):
    hear(bench, live, heard)
    assert not any(bench.alerts(200))


def test_a_field_that_was_never_alive_means_nothing():
    bench = Bench()
    hear(bench, ())
    assert not any(bench.alerts(200))


def test_a_service_that_has_stopped_is_accepted_and_watched_again_when_it_resumes(bench):
    hear(bench, ())
    bench.run(6)
    assert bench.clears_after_s(2) == pytest.approx(1800, abs=10)
    hear(bench, range(5))
    bench.run(10)
    hear(bench, ())
    assert bench.words(6) == {"authentication_silent"}


def test_one_contradiction_is_a_hint_and_three_are_a_finding(bench):
    bench.messages.contradicted_s["G01"] = bench.gps_s
    assert not bench.words()
    bench.spoofing = "warning"
    assert bench.words() == {"navigation_conflict", "receiver_flag"}
    bench.spoofing = None
    bench.messages.contradicted_s.update(G02=bench.gps_s, G03=bench.gps_s)
    assert bench.words() == {"navigation_conflict"}
    assert bench.clears_after_s() <= 60


def test_the_receivers_warning_alone_is_no_alert(bench):
    bench.spoofing = "warning"
    assert not any(bench.alerts(60))


def test_the_true_messages_after_an_attack_start_no_new_alert(bench):
    hear(bench, ())
    bench.run(100)
    hear(bench, range(5))
    bench.run(30)
    bench.messages.contradicted_s.update(dict.fromkeys(("G01", "G02", "G03"), bench.gps_s))
    assert not any(bench.alerts(100))
