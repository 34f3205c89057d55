"""From an epoch's last byte on a pseudo-terminal to its NMEA on a UDP socket, through the real command.

The sky is a simulated full one at 20 Hz, and one satellite fails half-way. The whole log is made beforehand, so that
the simulator takes no time from the monitor.
"""

import argparse
import os
import socket
import subprocess
import time
import tty
from collections import defaultdict

import numpy as np

from rtraim.gnss.frames import Geodetic
from rtraim.simulation.faults import Fault
from rtraim.simulation.receiver import SimulatedEpoch, SimulatedReceiver
from rtraim.simulation.scenario import Scenario
from tools.benchmark.processes import RTRAIM, resident_mb

_RATE_HZ, _DURATION_S = 20, 600.0
_PLACE = Geodetic(35.7, 139.7, 40.0)  # where all five systems are in view
_FAULTY = "G09"
_SETTLE_S = 0.002  # for the rest of an epoch to be read before its last byte
_MEMORY_SHARES = (0.1, 0.5, 1.0)


def latency(duration_s: float = _DURATION_S) -> None:
    fault = Fault(_FAULTY, step_m=200, start_s=duration_s / 2)
    scenario = Scenario(duration_s, _RATE_HZ, place=_PLACE, speed_m_s=15, faults=(fault,), hot_start=True)
    epochs = list(SimulatedReceiver(scenario))
    times_ms: dict[str, list[float]] = defaultdict(list)
    memory_mb, used = [], []
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    with socket.socket(type=socket.SOCK_DGRAM) as listener:
        listener.bind(("127.0.0.1", 0))
        listener.settimeout(30)
        nmea = f"udp://127.0.0.1:{listener.getsockname()[1]}"
        command = [*RTRAIM, "monitor", os.ttyname(theirs), "--baud", "921600", "--nmea", nmea]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as monitor:
            try:
                listener.recv(2048)  # its first word of silence: it is up
                started_s = time.perf_counter()
                for count, epoch in enumerate(epochs):
                    taken_s, sentences = _exchange(epoch, started_s + count / _RATE_HZ, ours, listener)
                    times_ms[_outcome(sentences["PRTRM"])].append(1000 * taken_s)
                    used.append(int(sentences["GNGGA"][7]))
                    if count % _RATE_HZ == 0:
                        memory_mb.append(resident_mb(str(monitor.pid)))
            finally:
                monitor.terminate()
    _print_tables(times_ms, memory_mb, int(np.median(used)))
    if "with an exclusion" not in times_ms:
        raise SystemExit(f"{_FAULTY} was never excluded, so the figures above leave out the hardest case")


def _exchange(
    epoch: SimulatedEpoch, due_s: float, port: int, listener: socket.socket
) -> tuple[float, dict[str, list[str]]]:
    """The time until the epoch's last sentence has come, and the sentences by name."""
    _write_all(port, epoch.pages + epoch.rawx[:-1])
    time.sleep(max(_SETTLE_S, due_s - time.perf_counter()))
    sent_s, data = time.perf_counter(), b""
    os.write(port, epoch.rawx[-1:])
    while b"$PRTRM" not in data:
        data += listener.recv(2048)
        if b",no_data*" in data:  # about a silence before this epoch
            data = b""
    taken_s = time.perf_counter() - sent_s
    _write_all(port, epoch.pvt)
    return taken_s, {line[1:6]: line[:-3].split(",") for line in data.decode().splitlines()}


def _write_all(port: int, data: bytes) -> None:
    while data:
        data = data[os.write(port, data) :]


def _outcome(verdict: list[str]) -> str:
    return f"not safe: {verdict[8]}" if verdict[2] != "S" else "with an exclusion" if verdict[7] != "0" else "clean"


def _print_tables(times_ms: dict[str, list[float]], memory_mb: list[float], satellites: int) -> None:
    print("| last byte to NMEA | epochs | median (ms) | p99 (ms) | worst (ms) |\n|---|---|---|---|---|")
    for outcome, values in (times_ms | {"all": [value for some in times_ms.values() for value in some]}).items():
        figures = " | ".join(f"{value:.2f}" for value in np.percentile(values, (50, 99, 100)))
        print(f"| {outcome} | {len(values)} | {figures} |")
    samples = (f"{memory_mb[int(share * (len(memory_mb) - 1))]:.1f} MB at {share:.0%}" for share in _MEMORY_SHARES)
    print(f"\nSatellites used, as a median: {satellites}. Resident memory: {', '.join(samples)} of the run.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seconds", type=float, nargs="?", default=_DURATION_S)
    latency(parser.parse_args().seconds)
