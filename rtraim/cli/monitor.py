"""`rtraim monitor`."""

import gc
import os
import signal
import sys
import threading
from pathlib import Path
from typing import Annotated

from click.exceptions import Exit

from rtraim.cli.options import (
    MethodOptions,
    MonitorOptions,
    NavigationFiles,
    OutputOptions,
    SkyOptions,
    argument,
    make_config,
    option,
    settings_files,
)
from rtraim.cli.outputs import Outputs
from rtraim.cli.writing import tell
from rtraim.errors import ConfigError, require_range
from rtraim.live.session import Session, live
from rtraim.monitor.report import Reason

_SUMMARY_S = 3.0
_THREAD_SWITCH_S = 0.0005  # Python's 5 ms would let the terminal view eat a quarter of the budget


def monitor(
    methods: MethodOptions,
    sky: SkyOptions,
    monitoring: MonitorOptions,
    output: OutputOptions,
    port: Annotated[
        str | None,
        argument("A device, gpsd://HOST or socket://HOST:PORT. Leave it out to list ports.", "PORT"),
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
    from rtraim.live.serial_port import likely_ports

    if port is None:
        found = "".join(f"\n  {name}" for name in likely_ports()) or " none is plugged in"
        raise ConfigError(f"name the receiver's port, as in rtraim monitor /dev/ttyACM0. Serial ports here:{found}")
    require_range("--budget-ms", budget_ms, 0, 60_000)
    outputs: Outputs | None = None
    session = live(
        port,
        make_config(methods, sky, monitoring),
        baud=baud,
        configure=configure,
        nav=nav or (),
        budget_ms=budget_ms,
        on_message=lambda text: (outputs.messenger.show if outputs else tell)(text),
        on_bytes=lambda data: outputs.record(data) if outputs else None,
    )
    _stop_on_signals(session)
    pacer, inputs = session.pacer, [port, *(nav or ()), *settings_files(methods, sky)]
    outputs = Outputs(output, pacer.pipeline, pacer.stream.counts, port, inputs, live=True, record=record)
    with session, outputs:
        gc.collect()
        gc.freeze()  # keeps the collector away from all that the start has built
        sys.setswitchinterval(_THREAD_SWITCH_S)
        try:
            for report in session:
                outputs.send(report)
        except BaseException:  # however it ends, the last report is unavailable
            outputs.send(pacer.pipeline.without_epoch(Reason.STOPPED))
            raise
    last_resort = threading.Timer(_SUMMARY_S, os._exit, [outputs.exit_status])  # for a paused terminal
    last_resort.daemon = True
    last_resort.start()
    outputs.adviser.reception.watch(pacer.last_epoch)
    raise Exit(outputs.sum_up(f"worst lag {pacer.worst_lag_s:.2f} s"))


def _stop_on_signals(session: Session) -> None:
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and not (name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN):  # as under nohup
            signal.signal(number, lambda *_: session.stop())
