"""From an epoch's last byte on a pseudo-terminal to its NMEA on a UDP socket, through the real command."""

import os
import socket
import subprocess
import time
import tty

import numpy as np

from rtraim.simulation.faults import Fault
from rtraim.simulation.receiver import SimulatedReceiver
from rtraim.simulation.scenario import Scenario
from tools.benchmark.processes import RTRAIM

_RATE_HZ, _HALF_S = 20, 60


def latency() -> None:
    fault = Fault("G05", step_m=200, start_s=_HALF_S)
    epochs = list(SimulatedReceiver(Scenario(2 * _HALF_S, _RATE_HZ, faults=(fault,), hot_start=True)))
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    times_ms: dict[str, list[float]] = {}
    with socket.socket(type=socket.SOCK_DGRAM) as listener:
        listener.bind(("127.0.0.1", 0))
        listener.settimeout(10)
        nmea = f"udp://127.0.0.1:{listener.getsockname()[1]}"
        command = [*RTRAIM, "monitor", os.ttyname(theirs), "--baud", "921600", "--nmea", nmea]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as monitor:
            listener.recv(2048)  # its first word of silence: it is up
            started_s = time.perf_counter()
            for count, simulated in enumerate(epochs):
                os.write(ours, simulated.pages + simulated.rawx[:-1])
                time.sleep(max(0.002, started_s + count / _RATE_HZ - time.perf_counter()))
                sent_s = time.perf_counter()
                os.write(ours, simulated.rawx[-1:])
                fields = listener.recv(2048).decode().splitlines()[-1].split(",")
                outcome = "not safe" if fields[2] != "S" else "with an exclusion" if fields[7] != "0" else "clean"
                times_ms.setdefault(outcome, []).append(1000 * (time.perf_counter() - sent_s))
            monitor.terminate()
    print("| last byte to NMEA | epochs | median (ms) | p99 (ms) | worst (ms) |\n|---|---|---|---|---|")
    for outcome, values in times_ms.items():
        print(
            f"| {outcome} | {len(values)} | "
            + " | ".join(f"{v:.2f}" for v in np.percentile(values, (50, 99, 100)))
            + " |"
        )
