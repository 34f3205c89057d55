"""`rtraim replay` and `rtraim demo`."""

import math
import signal
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Annotated

from click.exceptions import Exit

from rtraim.cli.options import (
    Faults,
    MethodOptions,
    MonitorOptions,
    NavigationFiles,
    OutputOptions,
    SkyOptions,
    argument,
    make_config,
    option,
    settings_files,
    warn_of_idle_faults,
)
from rtraim.cli.outputs import ALERTED, BAD_USAGE, INTERRUPTED, Outputs
from rtraim.errors import InputError, require_range
from rtraim.files.replaying import Replay
from rtraim.gnss.observations import Epoch
from rtraim.monitor.pipeline import Pipeline
from rtraim.monitor.report import Reason, Report, Status
from rtraim.protocols.events import Event
from rtraim.protocols.stream import Stream
from rtraim.simulation.faults import Injection, parse_fault
from rtraim.simulation.injection import inject

_LONGEST_PAUSE_S = 60.0  # a longer gap in a recording is skipped
_DEMO_SPEED = 25.0

Speed = Annotated[
    float | None, option("Play at this many times real time; 0 is as fast as possible.", metavar="FACTOR")
]


def replay(
    files: Annotated[
        list[str],
        argument("UBX or RTCM 3 logs, or RINEX observations; plain, packed, or -.", "FILE"),
    ],
    methods: MethodOptions,
    sky: SkyOptions,
    monitoring: MonitorOptions,
    output: OutputOptions,
    nav: NavigationFiles = None,
    speed: Speed = None,
    faults: Faults = None,
    fail_on_alert: Annotated[bool, option("Exit with status 3 if there was an alert.", "--fail-on-alert")] = False,
) -> None:
    """Run the monitor on recordings."""
    to_inject, felt = [parse_fault(text) for text in faults or ()], set[Injection]()
    require_range("--speed", speed or 0, 0, math.inf)
    run = Replay(files, nav, make_config(methods, sky, monitoring), time.perf_counter)
    recordings, inputs = run.recordings, [*files, *(nav or ()), *settings_files(methods, sky)]
    progress = run.fraction_done if recordings.total_bytes else None
    outputs = Outputs(output, run.pipeline, recordings.stream.counts, Path(files[0]).name, inputs, progress=progress)

    def stage(events: Iterable[Event]) -> Iterable[Event]:
        if to_inject:
            events = inject(events, to_inject, felt, recordings.navigation.records)
        return outputs.adviser.watched(_paced(events, speed or 0))

    status = _play(run.pipeline, run.reports(stage), outputs, fail_on_alert, recordings.summary)
    warn_of_idle_faults(to_inject, felt)
    raise Exit(status or (ALERTED if fail_on_alert and outputs.tally.statuses[Status.ALERT] else 0))


def demo(
    methods: MethodOptions, sky: SkyOptions, monitoring: MonitorOptions, output: OutputOptions, speed: Speed = None
) -> None:
    """Watch a simulated receiver go through an exclusion, an alert and spoofing. Needs no hardware."""
    from rtraim.simulation.demo import DEMO, STORY
    from rtraim.simulation.receiver import SimulatedReceiver

    monitor = Pipeline(make_config(methods, sky, monitoring), clock=time.perf_counter)

    stream = Stream()

    def epochs() -> Iterator[Event]:
        for second, simulated in enumerate(SimulatedReceiver(DEMO)):
            if second in STORY:
                outputs.messenger.show(f"demo: {STORY[second]}")
            yield from stream.feed(simulated.frames)

    require_range("--speed", speed or 0, 0, math.inf)
    paced = _paced(epochs(), _DEMO_SPEED * sys.stdout.isatty() if speed is None else speed)
    outputs = Outputs(output, monitor, stream.counts, "simulated receiver", settings_files(methods, sky))
    raise Exit(_play(monitor, monitor.reports(outputs.adviser.watched(paced)), outputs))


def _play(
    monitor: Pipeline,
    reports: Iterable[Report],
    outputs: Outputs,
    to_the_end: bool = False,
    flaws: Callable[[], list[str]] = list,
) -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    status, problems = 0, []
    with outputs:
        try:
            for report in reports:
                outputs.send(report)
                if outputs.all_readers_left and not to_the_end:
                    raise Exit
        except KeyboardInterrupt:
            status = INTERRUPTED
            outputs.send(monitor.without_epoch(Reason.STOPPED))
        except InputError as error:
            if not outputs.tally.statuses:
                raise
            status, problems = BAD_USAGE, [f"stopped early: {error}"]
    outcome = outputs.sum_up(*flaws(), *problems)
    return status or outcome


def _paced(events: Iterable[Event], speed: float) -> Iterable[Event]:
    def waiting() -> Iterator[Event]:
        due_s, last_tow_s = time.monotonic(), math.nan
        for event in events:
            if isinstance(event, Epoch):
                step_s, last_tow_s = event.tow_s - last_tow_s, event.tow_s
                due_s = due_s + step_s / speed if 0 < step_s <= _LONGEST_PAUSE_S else time.monotonic()
                time.sleep(min(max(0.0, due_s - time.monotonic()), 86_400))
            yield event

    return waiting() if speed else events
