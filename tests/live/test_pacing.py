"""The rules about time, on a clock that the test moves."""

import pytest

from rtraim import Config
from rtraim.live.pacing import Pacer
from rtraim.live.port import Arrival
from rtraim.monitor.pipeline import Pipeline
from rtraim.protocols.stream import Stream
from rtraim.simulation.faults import parse_fault
from tests.support.logs import monitor, rebuilt, simulate, stream

EPOCHS = simulate(30)


class Bench:
    def __init__(self, **config):
        self.now_s = 1000.0
        self.pacer = Pacer(Pipeline(Config(**config)), Stream(), budget_s=0.020, clock=lambda: self.now_s)

    def feed(self, epochs, at_s, taking_s=0.001):
        return self.receive(stream(epochs), at_s, taking_s)

    def receive(self, data, at_s, taking_s=0.001, baud=None):
        self.now_s = 1000 + at_s + taking_s
        return list(self.pacer.reports([Arrival(data, 1000 + at_s)], 1000 + at_s, baud))

    def silences(self, from_s, to_s):
        spoken = []
        for tenth in range(round(10 * from_s), round(10 * to_s)):
            self.now_s = 1000 + tenth / 10 + 1e-6
            for report in self.pacer.reports([], self.now_s):
                assert (report.status, report.reasons, report.utc, report.hal_m) == (
                    "unavailable",
                    ("no_data",),
                    None,
                    185,
                )
                spoken.append(tenth / 10)
        return spoken


def tagged(elapsed_s):
    """Measurements of which only the time tag matters."""
    return rebuilt(EPOCHS[0], tow_s=EPOCHS[0].tow_s + elapsed_s).rawx


def test_in_time_it_equals_a_replay():
    bench = Bench()
    reports = [bench.feed([epoch], second, 0.019)[0] for second, epoch in enumerate(EPOCHS)]
    assert reports == monitor(EPOCHS) and reports[-1].compute_ms == pytest.approx(19)


def test_a_late_result_is_not_safe_and_the_next_is():
    bench = Bench()
    (late,), (prompt,) = bench.feed(EPOCHS[:1], 0, 0.021), bench.feed(EPOCHS[1:2], 1)
    assert (late.status, late.reasons, late.hpl_m, prompt.status) == ("unavailable", ("deadline_missed",), None, "safe")


def test_a_late_alert_stays_an_alert():
    epochs = simulate(1, faults=(parse_fault("G05:step=200"), parse_fault("G09:step=300")))
    (late,) = Bench().feed(epochs, 0, 0.5)
    assert (late.status, late.reasons) == ("alert", ("fault_not_excluded", "deadline_missed"))


def test_a_backlog_is_skipped_but_its_data_is_kept():
    bench = Bench()
    *skipped, newest = bench.feed(EPOCHS, 29)
    assert {report.reasons for report in skipped} == {("backlog",)} and len(skipped) == 29
    assert (newest.status, newest.hpl_m) == ("safe", pytest.approx(monitor(EPOCHS)[-1].hpl_m, abs=0.002))


def test_a_caller_that_was_busy_does_not_make_the_link_look_late():
    bench = Bench()
    bench.now_s = 1009.5
    waiting = [Arrival(stream([epoch]), 1000 + second) for second, epoch in enumerate(EPOCHS[:10])]
    reasons = [report.reasons for report in bench.pacer.reports(waiting, bench.now_s)]
    assert reasons == [("backlog",)] * 9 + [("deadline_missed",)]
    assert bench.feed(EPOCHS[10:11], 10)[0].status == "safe" and bench.pacer.worst_lag_s < 0.01


def test_epochs_that_come_ever_later_go_stale_until_they_catch_up():
    bench = Bench()
    reports = [bench.feed([epoch], 1.3 * second)[0] for second, epoch in enumerate(EPOCHS[:8])]
    assert [report.reasons for report in reports] == [()] * 4 + [("stale_data",)] * 4
    assert bench.pacer.lag_s == pytest.approx(2.1, abs=0.01)
    assert bench.feed(EPOCHS[10:11], 10.1)[0].status == "safe"


def test_a_host_clock_that_runs_fast_is_no_lag():
    bench = Bench()
    for elapsed_s in range(0, 20_000, 2000):
        bench.receive(tagged(elapsed_s), elapsed_s * 1.0001)
    assert bench.pacer.worst_lag_s == 0


def test_silence_speaks_after_two_seconds_and_then_each_second():
    bench = Bench()
    assert bench.silences(0, 4.5) == [2, 3, 4]
    bench.feed(EPOCHS[:1], 4.5)
    assert bench.silences(4.6, 9) == [6.5, 7.5, 8.5]


def test_a_slow_receiver_gets_two_of_its_periods():
    bench = Bench()
    for index, epoch in enumerate(EPOCHS[::3]):
        bench.feed([epoch], 3 * index)
    assert bench.silences(27, 34.5) == [33, 34]


@pytest.mark.parametrize(("load", "stale"), [(1.0, True), (0.7, False), (3.0, False)], ids=["full", "spare", "virtual"])
def test_a_line_that_was_full_from_the_start_cannot_be_trusted(load, stale):
    """The receiver drops what does not fit, so the lag is steady and the time tags cannot show it."""
    bench, reports = Bench(), []
    bench.receive(EPOCHS[0].pages, 0)
    for second, epoch in enumerate(EPOCHS[:6]):
        data = epoch.rawx.rjust(round(3840 * load), b"\0")
        for tenth in range(10):
            chunk = data[tenth * len(data) // 10 : (tenth + 1) * len(data) // 10]
            reports += bench.receive(chunk, second + tenth / 10, baud=38_400)
    assert {report.reasons for report in reports[1:]} == {("stale_data",) if stale else ()}


@pytest.mark.parametrize(
    "odd_one",
    [
        EPOCHS[2],
        rebuilt(EPOCHS[6], week=0),
        rebuilt(EPOCHS[6], state=3),
        *(rebuilt(EPOCHS[6], tow_s=EPOCHS[6].tow_s + shift_s) for shift_s in (-7200, 610, 7200)),
    ],
    ids=range(6),
)
def test_no_odd_time_tag_makes_a_late_link_look_prompt(odd_one):
    bench = Bench()
    for second, epoch in enumerate([*EPOCHS[:6], odd_one, *EPOCHS[7:12]]):
        (report,) = bench.feed([epoch], second + 20 * (second > 3))
        assert (report.status == "safe") == (second <= 3)
    assert bench.pacer.lag_s == pytest.approx(20, abs=0.1)


@pytest.mark.parametrize(
    ("shift_s", "until", "state"),
    [(30, 4, 1), (-3, 99, 3), (-1000, 99, 1)],
    ids=["one wild tag", "the receiver corrects its clock", "another scenario"],
)
def test_a_step_in_the_time_tags_does_not_make_a_prompt_link_look_late(shift_s, until, state):
    bench = Bench()
    for second, epoch in enumerate(EPOCHS[:8]):
        tow_s = epoch.tow_s + shift_s * (3 <= second < until)
        bench.feed([rebuilt(epoch, tow_s=tow_s, state=state if second == 3 else 1)], second)
    assert bench.pacer.worst_lag_s < 0.01


def test_a_standing_lag_is_never_put_down_to_the_hosts_clock():
    bench = Bench()
    for elapsed_s in range(0, 20_000, 100):
        bench.receive(tagged(elapsed_s), elapsed_s + 2 * (elapsed_s > 0))
    assert bench.pacer.lag_s > 1.9


@pytest.mark.parametrize("resets", [{4}, set(range(8))], ids=["as the stall ends", "in every epoch"])
def test_a_clock_reset_does_not_excuse_a_stall(resets):
    bench = Bench()
    for second, epoch in enumerate(EPOCHS[:8]):
        (report,) = bench.feed([rebuilt(epoch, state=3 if second in resets else 1)], second + 20 * (second > 3))
        assert report.reasons == (("stale_data",) if second > 3 else ())


def fix_after(bench, epoch, at_s, later_s, taking_s=0.001):
    """The reports that its measurements give, and those that its fix gives."""
    return bench.receive(epoch.pages + epoch.rawx, at_s), bench.receive(epoch.pvt, at_s + later_s, taking_s)


def test_a_fix_that_comes_in_time_gives_what_a_replay_does():
    bench = Bench(position="receiver")
    at_once, later = zip(*(fix_after(bench, epoch, second, 0.49) for second, epoch in enumerate(EPOCHS)), strict=True)
    assert not any(at_once) and [report for (report,) in later] == monitor(EPOCHS, position="receiver")
    assert {(report.status, report.compute_ms) for (report,) in later} == {("safe", 1.0)}


def test_the_wait_for_a_fix_ends_by_itself():
    bench = Bench(position="receiver")
    assert bench.receive(EPOCHS[0].pages + EPOCHS[0].rawx, 0, 0.1) == []
    assert bench.pacer.until_due_s() == pytest.approx(0.4) and list(bench.pacer.reports([], 1000.49)) == []
    assert [report.reasons for report in bench.pacer.reports([], 1000.5)] == [("no_receiver_fix",)]
    assert bench.receive(EPOCHS[0].pvt, 0.6) == [] and bench.pacer.until_due_s() > 1


@pytest.mark.parametrize(
    ("lag_s", "later_s", "taking_s", "reason"),
    [(0, 0.51, 0.001, "no_receiver_fix"), (0.8, 0.3, 0.001, "no_receiver_fix"), (0, 0.1, 0.03, "deadline_missed")],
    ids=["late", "late with the lag", "read late"],
)
def test_a_late_fix_is_not_safe(lag_s, later_s, taking_s, reason):
    bench = Bench(position="receiver")
    bench.feed(EPOCHS[:1], 0)
    _, (report,) = fix_after(bench, EPOCHS[1], 1 + lag_s, later_s, taking_s)
    assert (report.status, report.reasons, report.hpl_m) == ("unavailable", (reason,), None)


def test_a_fix_with_a_newer_epoch_behind_it_is_a_backlog():
    bench = Bench(position="receiver")
    bench.receive(EPOCHS[0].pages + EPOCHS[0].rawx, 0)
    assert [report.reasons for report in bench.receive(EPOCHS[0].pvt + EPOCHS[1].frames, 0.2)] == [("backlog",), ()]


def test_an_alert_does_not_wait_for_the_fix():
    (alert,), later = fix_after(Bench(position="receiver", hal_m=5), EPOCHS[0], 0, 0.1)
    assert (alert.status, later) == ("alert", [])
