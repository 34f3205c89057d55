"""`rtraim monitor`."""

import os
import signal
import threading
from pathlib import Path
from typing import Annotated

import typer

from rtraim.cli.options import (
    MethodOptions,
    MonitorOptions,
    NavigationFiles,
    OutputOptions,
    SkyOptions,
    make_config,
    option,
    settings_files,
)
from rtraim.cli.outputs import Outputs
from rtraim.errors import ConfigError, require_range
from rtraim.files.navigation import load_navigation
from rtraim.monitor.pipeline import Pipeline
from rtraim.protocols.stream import Stream

_SUMMARY_S = 3.0


def monitor(
    methods: MethodOptions,
    sky: SkyOptions,
    monitoring: MonitorOptions,
    output: OutputOptions,
    port: Annotated[
        str | None,
        typer.Argument(help="A device, gpsd://HOST or socket://HOST:PORT. Leave it out to list ports.", metavar="PORT"),
    ] = None,
    baud: Annotated[
        int | None,
        option("The port's speed.", metavar="BAUD", min=300, max=4_000_000, show_default="found by listening"),
    ] = None,
    configure: Annotated[bool, option("Turn on the receiver's raw output, in RAM only.", "--configure")] = False,
    record: Annotated[Path | None, option("Keep the raw bytes in a new file.", metavar="FILE")] = None,
    nav: NavigationFiles = None,
    budget_ms: Annotated[
        float, option("A result later than this is not safe.", metavar="MS", show_default=True)
    ] = 20.0,
) -> None:
    """Monitor a live receiver, until stopped."""
    from rtraim.live.link import Link, check_name
    from rtraim.live.serial_port import likely_ports
    from rtraim.live.session import run_session
    from rtraim.live.setup import Wishes

    if port is None:
        found = "".join(f"\n  {name}" for name in likely_ports()) or " none is plugged in"
        raise ConfigError(f"name the receiver's port, as in rtraim monitor /dev/ttyACM0. Serial ports here:{found}")
    check_name(port)
    require_range("--budget-ms", budget_ms, 0, 60_000)
    live = Pipeline(make_config(methods, sky, monitoring))
    live.navigation.add_records(entry for path in nav or () for entry in load_navigation(path))

    stop = threading.Event()
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and not (name == "SIGHUP" and signal.getsignal(signal.SIGHUP) == signal.SIG_IGN):
            signal.signal(getattr(signal, name), lambda *_: stop.set())
    inputs = [port, *(nav or ()), *settings_files(methods, sky)]
    stream = Stream()
    with Outputs(output, live, stream.counts, port, inputs, live=True, record=record) as outputs:
        if live.engine.kernel.name != "c":
            outputs.messenger.say("using the NumPy kernel, which is several times slower than the C one")
        link = Link(port, baud, Wishes("GE", live.config.allow_unhealthy_l5) if configure else None, outputs.messenger)
        lag_s = run_session(
            live, stream, link, budget_ms / 1000, stop, outputs.send, outputs.record, outputs.messenger.say
        )
    last_resort = threading.Timer(_SUMMARY_S, os._exit, [outputs.exit_status])  # for a paused terminal
    last_resort.daemon = True
    last_resort.start()
    raise typer.Exit(outputs.sum_up(f"worst lag {lag_s:.2f} s"))
