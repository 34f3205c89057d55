"""`rtraim.live`: bytes from a port, reports out, under the live rules, until told to stop."""

import logging
import os
import threading
import time
from collections.abc import Callable, Generator, Iterable
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Self

from rtraim.errors import ConfigError, require_count, require_range
from rtraim.files.navigation import load_navigation
from rtraim.gnss.time import from_utc
from rtraim.live.pacing import Pacer
from rtraim.monitor.pipeline import Pipeline
from rtraim.monitor.report import Reason, Report
from rtraim.monitor.settings import Config, letters_of, support_data
from rtraim.outputs.messenger import Messenger
from rtraim.protocols.flaws import Flaws

if TYPE_CHECKING:
    from rtraim.live.link import Link

_LONGEST_WAIT_S = 0.2  # between looks at the stop flag

_Path = str | os.PathLike[str]


def live(
    port: _Path,
    config: Config | None = None,
    *,
    baud: int | None = None,
    configure: bool = False,
    nav: _Path | Iterable[_Path] = (),
    budget_ms: float = 20.0,
    on_message: Callable[[str], object] | None = None,
    on_bytes: Callable[[bytes], object] | None = None,
) -> "Session":
    """The reports of a receiver, with the deadline and the watchdog of `rtraim monitor`, whose flags these are.

    The port is opened when the first report is asked for, and again whenever it is lost. `on_message` gets the advice
    for the operator, from any thread; by default it goes to the logger "rtraim". `on_bytes` gets the raw stream.
    """
    from rtraim.live.link import Link, check_name  # pyserial and pyubx2 would slow every import of rtraim
    from rtraim.live.setup import Wishes

    if not isinstance(port, str | os.PathLike) or not (name := os.fspath(port)):
        raise ConfigError(f"port must be a name, such as /dev/ttyACM0 or gpsd://localhost, not {port!r}")
    check_name(name)
    if baud is not None:
        require_count("baud", baud, 300, 4_000_000)
    require_range("budget_ms", budget_ms, 0, 60_000)
    pipeline = Pipeline(config)
    paths = [nav] if isinstance(nav, str | os.PathLike) else nav
    messenger, flaws = Messenger(on_message or logging.getLogger("rtraim").warning), Flaws()
    load_navigation(*map(Path, paths), flaws=flaws, allow_late=pipeline.config.allow_late_nav).feed(pipeline.navigation)
    for line in flaws.lines():
        messenger.say(line)
    wishes = Wishes(letters_of(pipeline.config), pipeline.config.allow_unhealthy_l5) if configure else None
    link = Link(name, baud, wishes, messenger)
    return Session(pipeline, link, budget_ms / 1000, messenger, on_bytes)


class Session:
    """An iterator of reports. Each is worked out when it is asked for, so one that is asked for late is not `safe`."""

    def __init__(
        self,
        pipeline: Pipeline,
        link: "Link",
        budget_s: float,
        messenger: Messenger,
        on_bytes: Callable[[bytes], object] | None,
    ) -> None:
        self._stop = threading.Event()
        stream = pipeline.new_stream(from_utc(datetime.now(UTC)))
        self.pacer = Pacer(pipeline, stream, budget_s, time.monotonic)  # private: for the command's summary
        # The generator does not refer to us, so the port closes as soon as a caller's loop lets go.
        self._reports = _run(self.pacer, link, self._stop, messenger, on_bytes)

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Report:
        return next(self._reports)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def stop(self) -> None:
        """From any thread or a signal handler: end the reports with one that is `unavailable`, with `stopped`."""
        self._stop.set()

    def close(self) -> None:
        """From the thread that reads the reports: release the port now."""
        self._reports.close()


def _run(
    pacer: Pacer, link: "Link", stop: threading.Event, messenger: Messenger, on_bytes: Callable[[bytes], object] | None
) -> Generator[Report, None, None]:
    from rtraim.live.lookout import Lookout

    pipeline, connections = pacer.pipeline, 0
    if pipeline.engine.kernel.name != "c":
        messenger.say("using the NumPy kernel, which is several times slower than the C one")
    _warm_up(pipeline)
    pacer.start()
    lookout = Lookout(link, pacer, time.monotonic())
    link.start()
    try:
        while not stop.is_set():
            arrivals = link.take(min(_LONGEST_WAIT_S, pacer.until_due_s()))
            now_s = time.monotonic()  # the caller may take long over a report, which is no silence of the receiver's
            if link.connections != connections:
                connections = link.connections
                pacer.forget_lag()
            for report in pacer.reports(arrivals, now_s, link.line_baud):
                yield report
                lookout.see(report, now_s)
            if on_bytes and arrivals:
                on_bytes(b"".join(arrival.data for arrival in arrivals))
            for advice in lookout.check(now_s):
                messenger.say(advice)
        yield from pacer.stop_waiting()
        yield pipeline.without_epoch(Reason.STOPPED)
    finally:
        link.stop()


def _warm_up(pipeline: Pipeline) -> None:
    """Pay for NumPy's late imports now."""
    data = support_data(pipeline.config)
    pipeline.engine.fault_model(tuple(data.of(letter).prior(letter) for letter in "GGGGGEEE")).modes(1)
