"""The live loop: bytes from the link, reports out, until told to stop."""

import gc
import sys
import threading
import time
from collections.abc import Callable

from rtraim.live.advice import Advisor
from rtraim.live.link import Link
from rtraim.live.pacing import Pacer
from rtraim.monitor.pipeline import Pipeline
from rtraim.monitor.report import Reason, Report
from rtraim.monitor.settings import support_data
from rtraim.protocols.stream import Stream

_LONGEST_WAIT_S = 0.2  # between looks at the stop flag
_THREAD_SWITCH_S = 0.0005  # Python's 5 ms would let the terminal view eat a quarter of the budget


def run_session(
    monitor: Pipeline,
    stream: Stream,
    link: Link,
    budget_s: float,
    stop: threading.Event,
    send: Callable[[Report], None],
    record: Callable[[bytes], None],
    say: Callable[[str], None],
) -> float:
    """Returns the worst lag in seconds. However it ends, the last report is `unavailable`."""
    _warm_up(monitor)
    pacer = Pacer(monitor, stream, budget_s, time.monotonic)
    advisor = Advisor(link, pacer, stream.counts, time.monotonic())
    connections = 0
    link.start()
    try:
        while not stop.is_set():
            if arrival := link.take(min(_LONGEST_WAIT_S, pacer.until_silence_s())):
                if link.connections != connections:
                    connections = link.connections
                    pacer.forget_lag()
                for report in pacer.on_bytes(*arrival, link.line_baud):
                    send(report)
                    advisor.see(report, arrival.time_s)
                record(arrival.data)
            if silence := pacer.on_silence():
                send(silence)
                advisor.see(silence, time.monotonic())
            for advice in advisor.check(time.monotonic(), monitor.has_navigation):
                say(advice)
    finally:
        send(monitor.without_epoch(Reason.STOPPED))
        link.stop()
    return pacer.worst_lag_s


def _warm_up(monitor: Pipeline) -> None:
    """Pay for NumPy's late imports now, and keep the garbage collector away from what start-up built."""
    data = support_data(monitor.config)
    monitor.engine.fault_model(tuple(data.of(letter).prior(letter) for letter in "GGGGGEEE")).modes(1)
    gc.collect()
    gc.freeze()
    sys.setswitchinterval(_THREAD_SWITCH_S)
