"""The live rules about time: deadline, backlog, lag and silence. The clock is passed in."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from rtraim.gnss.observations import Epoch
from rtraim.live.port import Arrival
from rtraim.monitor.pipeline import Pipeline
from rtraim.monitor.report import Reason, Report, withdrawn
from rtraim.protocols.stream import Stream

MAX_LAG_S = 1.0
FIX_WAIT_S = 0.5  # in real logs up to 3.3 kB lay between RAWX and its NAV-PVT: 0.29 s at 115200 baud
_MIN_SILENCE_S, _SILENCE_PERIODS, _SILENCE_REPEAT_S = 2.0, 2, 1.0
_BITS_PER_BYTE, _FULL_LOAD, _READ_JITTER_S = 10, 0.95, 0.1
_CLOCK_DRIFT = 200e-6  # the most that the host's clock is taken to gain on GPS time
_NEW_TIMELINE_S = 600.0  # no queue is this long: a time tag that goes back further is from another scenario


class _Line:
    """Tells from the bytes and the baud rate for how long a UART has had no rest."""

    def __init__(self) -> None:
        self.has_rested = False
        self._busy_since_s: float | None = None
        self._sending_s = 0.0

    def busy_s(self, size: int, arrived_s: float, baud: int) -> float:
        chunk_s = _BITS_PER_BYTE * size / baud
        self._sending_s += chunk_s
        if self._busy_since_s is not None:
            busy_s = arrived_s - self._busy_since_s
            # Far more than fits means that the baud rate is only nominal, as on a virtual port.
            if _FULL_LOAD * busy_s - _READ_JITTER_S <= self._sending_s <= busy_s / _FULL_LOAD + MAX_LAG_S / 2:
                return busy_s
            self.has_rested = True
        self._busy_since_s, self._sending_s = arrived_s, 0.0
        return 0.0


class _Lag:
    """How much later an epoch comes, by its own time tag, than the promptest ones so far."""

    def __init__(self) -> None:
        self.lag_s = 0.0
        self._least_delay_s = math.inf
        self._time_s = self._arrived_s = self._delay_s = -math.inf

    def add(self, time_s: float, arrived_s: float, clock_reset: bool) -> None:
        delay_s, went_back_s = arrived_s - time_s, self._time_s - time_s
        # A reset after which the tags run on as before cannot explain a longer delay: that is a stall.
        explained = clock_reset and (went_back_s >= 0 or delay_s < self._delay_s)
        # After a long silence the delay is what it was. One far shorter than any yet is a leap of the tags.
        leapt = -went_back_s > _NEW_TIMELINE_S and delay_s < self._least_delay_s - MAX_LAG_S
        if explained or leapt or self._least_delay_s == math.inf or went_back_s > _NEW_TIMELINE_S:
            self._least_delay_s = delay_s - self.lag_s  # the tags have moved; the link is as late as it was
        else:
            drift_s = _CLOCK_DRIFT * (arrived_s - self._arrived_s) if self.lag_s <= MAX_LAG_S else 0.0
            # It takes two epochs to set a record, or one wild tag would make all later ones look late.
            self._least_delay_s = min(self._least_delay_s + drift_s, max(delay_s, self._delay_s))
        self.lag_s = max(0.0, delay_s - self._least_delay_s)
        self._time_s, self._arrived_s, self._delay_s = time_s, arrived_s, delay_s


class Pacer:
    def __init__(self, pipeline: Pipeline, stream: Stream, budget_s: float, clock: Callable[[], float]) -> None:
        self.pipeline, self.stream = pipeline, stream
        self._budget_s, self._clock = budget_s, clock
        self.lag_s = self.worst_lag_s = 0.0
        self.last_epoch: Epoch | None = None  # of those that have signals
        self._period_s = 1.0
        self._line, self._lag = _Line(), _Lag()
        self._time_s: float | None = None
        self._wait_until_s = math.inf  # for the receiver's fix
        self.start()

    def start(self) -> None:
        self.last_epoch_s = self._clock()
        self._silent_from_s = self._speak_at_s = self.last_epoch_s + _MIN_SILENCE_S

    def reports(self, arrivals: Sequence[Arrival], now_s: float, baud: int | None = None) -> Iterator[Report]:
        """For all that had come by `now_s`, which may be nothing. `baud` is given only for a UART."""
        decoded = [self.stream.feed(arrival.data) for arrival in arrivals]
        epochs_to_come = sum(isinstance(event, Epoch) for events in decoded for event in events)
        epochs_to_come += self.stream.ended_late
        for (data, arrived_s), events in zip(arrivals, decoded, strict=True):
            busy_s = self._line.busy_s(len(data), arrived_s, baud) if baud else 0.0
            if arrived_s > self._wait_until_s:
                yield from self.stop_waiting()
            for event in events:
                if isinstance(event, Epoch):
                    epochs_to_come -= 1
                    yield from self.stop_waiting()
                    yield from self._take_epoch(event, arrived_s, busy_s, is_overtaken=epochs_to_come > 0)
                    continue
                for report in self.pipeline.take(event):  # the receiver's fix ends a wait
                    self._wait_until_s = math.inf
                    report = withdrawn(report, Reason.BACKLOG) if epochs_to_come else report
                    yield self._timed(report, arrived_s, is_skipped=epochs_to_come > 0)
        if now_s >= self._wait_until_s:
            yield from self.stop_waiting()
        if now_s >= self._speak_at_s:
            self._speak_at_s = now_s + _SILENCE_REPEAT_S
            yield self.pipeline.without_epoch(Reason.NO_DATA)

    def stop_waiting(self) -> tuple[Report, ...]:
        """The report of an epoch whose fix has not come, if there is one. It is never `safe`."""
        self._wait_until_s = math.inf
        return self.pipeline.flush()

    def forget_lag(self) -> None:
        """For a port that has been opened anew: nothing old waits in it, and its delay may differ."""
        self._line, self._lag = _Line(), _Lag()

    def is_silent(self) -> bool:
        return self._clock() >= self._silent_from_s

    def until_due_s(self) -> float:
        """How long until there is a report to give, if nothing comes."""
        return max(0.0, min(self._speak_at_s, self._wait_until_s) - self._clock())

    def _take_epoch(self, epoch: Epoch, arrived_s: float, busy_s: float, is_overtaken: bool) -> list[Report]:
        self._time_arrival(epoch, arrived_s, busy_s)
        skip = Reason.BACKLOG if is_overtaken else Reason.STALE_DATA if self.lag_s > MAX_LAG_S else None
        reports = self.pipeline.take(epoch, skip)
        if self.pipeline.is_waiting:  # the wait counts as lag
            self._wait_until_s = arrived_s + min(FIX_WAIT_S, MAX_LAG_S - self.lag_s)
        return [self._timed(report, arrived_s, is_skipped=skip is not None) for report in reports]

    def _timed(self, report: Report, arrived_s: float, is_skipped: bool) -> Report:
        taken_s = self._clock() - arrived_s
        if taken_s > self._budget_s and not is_skipped:
            report = withdrawn(report, Reason.DEADLINE_MISSED)
        return replace(report, compute_ms=round(1000 * taken_s, 3))

    def _time_arrival(self, epoch: Epoch, arrived_s: float, busy_s: float) -> None:
        time_s, before_s = epoch.time_s, self._time_s
        if time_s and before_s and time_s > before_s:  # the period follows a faster rate at once, a slower gradually
            self._period_s = min(time_s - before_s, 1.5 * self._period_s)
        if time_s and epoch.channels.size:  # without satellites the tag is only the receiver's guess
            self._lag.add(time_s, arrived_s, epoch.clock_reset)
            self.last_epoch = epoch
        # A queue that has never been seen empty may hide any lag.
        self.lag_s = self._lag.lag_s if self._line.has_rested else max(self._lag.lag_s, busy_s)
        self.worst_lag_s = max(self.worst_lag_s, self.lag_s)
        self._time_s, self.last_epoch_s = time_s, arrived_s
        self._silent_from_s = self._speak_at_s = arrived_s + max(_MIN_SILENCE_S, _SILENCE_PERIODS * self._period_s)
