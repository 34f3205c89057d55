"""Opens the outputs that the options name, sends each report to them, and sums up at the end."""

import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING, Self

from rtraim.cli.options import OutputOptions
from rtraim.cli.routes import Route, named_outputs, open_routes
from rtraim.cli.writing import check_outputs, tell, writing
from rtraim.errors import ConfigError, require_range
from rtraim.monitor.pipeline import Pipeline
from rtraim.monitor.report import Reason, Report
from rtraim.outputs.advice import Adviser
from rtraim.outputs.courier import Courier
from rtraim.outputs.destinations import STANDARD_OUTPUT, Destination, FileDestination, StandardStream
from rtraim.outputs.diagnosis import damage
from rtraim.outputs.messenger import Messenger
from rtraim.outputs.tally import Tally
from rtraim.protocols.counts import StreamCounts

if TYPE_CHECKING:
    from rtraim.cli.screen import Screen

NO_POSITION, BAD_USAGE, ALERTED, INTERRUPTED = 1, 2, 3, 130
_FLUSH_S = 2.0


class Outputs:
    """A replay waits for each destination and loses nothing. A live run waits for none, and appends to files."""

    def __init__(
        self,
        options: OutputOptions,
        monitor: Pipeline,
        counts: StreamCounts,
        title: str,
        inputs: Sequence[str | Path],
        live: bool = False,
        record: Path | None = None,
        progress: Callable[[], float] | None = None,
    ) -> None:
        self.tally, self.messenger = Tally(), Messenger(tell)
        self._monitor, self._live, self._record = monitor, live, record
        self._counts, self.adviser = counts, Adviser(monitor, counts)
        self._geoid_m = options.geoid_m
        self._couriers: list[Courier] = []
        self._screen: Screen | None = None
        self._has_stopped = False
        if options.geoid_m is not None:
            require_range("--geoid-m", options.geoid_m, -150, 150)
        named = named_outputs(options)
        if record and record.exists():
            raise ConfigError(f"{record} exists, and a recording is never overwritten; choose another name")
        check_outputs([*named, record], inputs)
        self._routes = open_routes(options, monitor, self.messenger.say)
        with writing(record or ""):
            self._recording = self._courier(FileDestination(str(record), must_be_new=True)) if record else None
        for route in self._routes:
            route.destinations = [self._ready(destination, route) for destination in route.destinations]
        self._open_screen(title, progress, data_on_terminal=any(name in STANDARD_OUTPUT for name in named))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: object, traceback: TracebackType | None) -> None:
        if self._live:
            for courier in self._couriers:
                courier.finish()
            until_s = time.monotonic() + _FLUSH_S
            self.messenger.show = lambda text: None  # the summary has the losses
            for courier in self._couriers:
                courier.wait(until_s)
            if self._record and not self._counts.bytes_read:
                self._record.unlink(missing_ok=True)  # it is empty, and would bar its name from the next try
        else:
            for route in self._routes:
                if route.is_latched and not self._has_stopped:
                    _deliver(Report(reasons=(Reason.STOPPED,)), route)
                for destination in route.destinations:
                    destination.close()
        if self._screen:
            self._screen.close()

    @property
    def all_readers_left(self) -> bool:
        return bool(self._routes) and not any(route.destinations for route in self._routes)

    @property
    def recording_lost_data(self) -> bool:
        return bool(self._recording and self._recording.lost)

    @property
    def exit_status(self) -> int:
        return BAD_USAGE if self.recording_lost_data else 0 if self.tally.positions else NO_POSITION

    def send(self, report: Report) -> None:
        if self._geoid_m is not None and report.geoid_m is not None:
            report = replace(report, geoid_m=self._geoid_m)
        for route in self._routes:
            _deliver(report, route)
        self._has_stopped = Reason.STOPPED in report.reasons
        self.tally.add(report)
        self.adviser.causes.add(report)
        if self._screen:
            self._screen.add(report)

    def record(self, chunk: bytes) -> None:
        if self._recording:
            self._recording.write(chunk)

    def sum_up(self, *more: str) -> int:
        """Prints the closing summary, and returns the exit status."""
        navigation, counts, tally = self._monitor.navigation, self._counts, self.tally
        lines = [*tally.summary(self._monitor.engine.kernel.name, self._live), *more]
        lines += [f"{courier.name} lost {courier.lost} writes" for courier in self._couriers if courier.lost]
        if navigation.conflicts:
            lines.append(
                f"{navigation.conflicts} navigation pages were impossible or contradicted others, and were set aside"
            )
        for message in navigation.support_messages:
            lines.append(f"integrity support message for {' '.join(message.satellites)}: {dict(message.values)}")
        if counts.epochs and (loss := damage(counts, from_file=not self._live)):
            lines.append(loss)
        lines += self.adviser.conclusions(tally, self._live)
        if self.recording_lost_data:
            lines.append(f"the recording {self._record} is incomplete; check the free space and the disk's speed")
        tell("\n".join(f"rtraim: {line}" for line in lines))
        return self.exit_status

    def _ready(self, destination: Destination, route: Route) -> Destination:
        with writing(destination.name):
            if self._live:
                destination = self._courier(destination, route.is_perishable)
            else:
                destination.clear()
            if route.header and destination.is_empty:
                destination.write(route.header)
        return destination

    def _courier(self, destination: Destination, perishable: bool = False) -> Courier:
        self._couriers.append(Courier(destination, self.messenger.say, perishable))
        return self._couriers[-1]

    def _open_screen(self, title: str, progress: Callable[[], float] | None, data_on_terminal: bool) -> None:
        view = sys.stdout.isatty() and not data_on_terminal
        if view or (progress and sys.stderr.isatty() and not sys.stdout.isatty()):
            from rtraim.cli.screen import Screen

            self._screen = Screen(title if view else None, progress)
        if self._screen and sys.stderr.isatty():
            self.messenger.show = self._screen.show
        elif self._live:
            messages = Courier(StandardStream("standard error", sys.stderr.fileno()), lambda text: None)
            self._couriers.append(messages)
            self.messenger.show = lambda text: messages.write(f"{text}\n".encode(errors="replace"))


def _deliver(report: Report, route: Route) -> None:
    data = route.to_bytes(report)
    for destination in list(route.destinations) if data else ():
        try:
            destination.write(data)
        except BrokenPipeError:  # its reader, such as head, has seen enough; the others go on
            route.destinations.remove(destination)
        except OSError:
            with writing(destination.name):
                raise
