"""Opens the outputs that the options name, sends each report to them, and sums up at the end."""

import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING, Self

from rtraim.cli.options import OutputOptions
from rtraim.cli.writing import check_outputs, tell, writing
from rtraim.errors import ConfigError, require_range
from rtraim.monitor.pipeline import Pipeline
from rtraim.monitor.report import Report
from rtraim.outputs.courier import Courier
from rtraim.outputs.destinations import STANDARD_OUTPUT, Destination, FileDestination, StandardStream, open_destination
from rtraim.outputs.diagnosis import damage, diagnose
from rtraim.outputs.formats.tabular import CSV_HEADER, csv_line, json_line
from rtraim.outputs.messenger import Messenger
from rtraim.outputs.tally import Tally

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
        title: str,
        inputs: Sequence[str | Path],
        live: bool = False,
        record: Path | None = None,
        progress: Callable[[], float] | None = None,
    ) -> None:
        self.tally, self.messenger = Tally(), Messenger(tell)
        self._monitor, self._live, self._record = monitor, live, record
        self._couriers: list[Courier] = []
        self._screen: Screen | None = None
        named = [*(options.nmea or ()), *(options.jsonl or ()), *(options.csv or ())]
        require_range("--geoid-m", options.geoid_m, -150, 150)
        if record and record.exists():
            raise ConfigError(f"{record} exists, and a recording is never overwritten; choose another name")
        check_outputs([*named, record], inputs)

        # Open everything before clearing anything, so that a bad name costs no earlier results.
        nmea = [open_destination(name, self.messenger.say, options.nmea_baud) for name in options.nmea or ()]
        default = [] if named or sys.stdout.isatty() else ["-"]
        jsonl = [open_destination(name, self.messenger.say) for name in options.jsonl or default]
        csv = [open_destination(name, self.messenger.say) for name in options.csv or ()]
        with writing(record or ""):
            self._recording = self._ready(FileDestination(str(record), must_be_new=True)) if record else None
        self._routes: list[tuple[Callable[[Report], bytes], list[Destination]]] = []
        if nmea:  # first, since it is the one that something may be waiting for
            from rtraim.outputs.formats.nmea import NmeaFormatter

            formatter = NmeaFormatter(monitor.engine.kernel, options.nmea_unsafe_positions, options.geoid_m)
            self._routes.append((formatter, [self._ready(destination, perishable=True) for destination in nmea]))
        if jsonl:
            self._routes.append((json_line, [self._ready(destination) for destination in jsonl]))
        if csv:
            self._routes.append((csv_line, [self._ready(destination, header=CSV_HEADER) for destination in csv]))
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
            if self._record and not self._monitor.stream.counts.bytes_read:
                self._record.unlink(missing_ok=True)  # it is empty, and would bar its name from the next try
        else:
            for destination in (destination for _, destinations in self._routes for destination in destinations):
                destination.close()
        if self._screen:
            self._screen.close()

    @property
    def all_readers_left(self) -> bool:
        return bool(self._routes) and not any(destinations for _, destinations in self._routes)

    def send(self, report: Report) -> None:
        for to_bytes, destinations in self._routes:
            data = to_bytes(report)
            for destination in list(destinations):
                try:
                    with writing(destination.name):
                        destination.write(data)
                except BrokenPipeError:  # its reader, such as head, has seen enough; the others go on
                    destinations.remove(destination)
        self.tally.add(report)
        if self._screen:
            self._screen.add(report)

    def record(self, chunk: bytes) -> None:
        if self._recording:
            self._recording.write(chunk)

    def sum_up(self, *more: str) -> int:
        """Prints the closing summary, and returns the exit status."""
        navigation, counts, tally = self._monitor.navigation, self._monitor.stream.counts, self.tally
        lines = [*tally.summary(self._monitor.engine.kernel.name, self._live), *more]
        lines += [f"{courier.name} lost {courier.lost} writes" for courier in self._couriers if courier.lost]
        if navigation.conflicts:
            lines.append(
                f"{navigation.conflicts} navigation pages were impossible or contradicted others, and were set aside"
            )
        for message in navigation.support_messages:
            lines.append(f"integrity support message for {' '.join(message.satellites)}: {dict(message.values)}")
        if counts.epochs and (loss := damage(counts)):
            lines.append(loss)
        if not tally.hpl_m.count:
            cause = diagnose(tally, counts, self._monitor.has_navigation)
            lines.append(f"no {'level' if tally.positions else 'position'}: {cause}")
        tell("\n".join(f"rtraim: {line}" for line in lines))
        return 0 if tally.positions else NO_POSITION

    def _ready(self, destination: Destination, perishable: bool = False, header: bytes = b"") -> Destination:
        with writing(destination.name):
            if self._live:
                destination = Courier(destination, self.messenger.say, perishable)
                self._couriers.append(destination)
            else:
                destination.clear()
            if header and destination.is_empty:
                destination.write(header)
        return destination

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
