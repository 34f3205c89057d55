"""Runs commands, and measures their time and memory."""

import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

RTRAIM = (sys.executable, "-m", "rtraim")

Command = Sequence[str | Path]


class Usage(NamedTuple):
    wall_s: float
    resident_mb: list[float]  # of the largest process, four times a second


def run(command: Command, environment: Mapping[str, str] | None = None) -> None:
    subprocess.run(command, env=environment, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def wall_time_s(*commands: Command) -> float:
    started_s = time.perf_counter()
    for command in commands:
        run(command)
    return time.perf_counter() - started_s


def watch(command: Command) -> Usage:
    """Linux only."""
    started_s, samples_mb = time.perf_counter(), list[float]()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while True:
            try:
                if process.wait(0.25):
                    raise subprocess.CalledProcessError(process.returncode, [str(part) for part in command])
                return Usage(time.perf_counter() - started_s, samples_mb)
            except subprocess.TimeoutExpired:
                children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
                samples_mb.append(max(resident_mb(pid) for pid in (str(process.pid), *children)))


def resident_mb(pid: str) -> float:
    try:
        lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    except OSError:
        return 0.0
    return next((int(line.split()[1]) / 1000 for line in lines if line.startswith("VmRSS")), 0.0)
