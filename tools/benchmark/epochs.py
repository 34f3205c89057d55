"""The median and the worst epoch, as the real command times them.

Each run is a new process, so whatever a first solution costs is counted. An epoch's time is its least in all the runs:
what is left of the machine's other work is then small.
"""

import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rtraim.integrity.kernel import KERNEL_VARIABLE
from tools.benchmark.processes import RTRAIM, Command, run

_RUNS, _RUNS_OF_NUMPY = 5, 3
_RECORDINGS = {
    "andoya_spoofed": ("field/andoya_spoofed.ubx.xz", None),
    "hongkong_canyon": ("ubx/hongkong_canyon.ubx", None),
    "kowloon_static": ("field/kowloon_static.obs.gz", "field/kowloon_static.nav.gz"),
}
_FULL_SKY = ("--place", "35.7,139.7,40", "--velocity", "15")  # where all five systems are in view


class _Timed(NamedTuple):
    times_ms: list[float]  # of each epoch
    used: list[int]
    excluding: int  # epochs


def epochs(folder: Path, data: Path | None) -> None:
    print(
        "| log | epochs | satellites used | with an exclusion | median (ms) | p99 (ms) | worst (ms) | worst / median |"
    )
    print("|---" * 8 + "|")
    for name, arguments in _logs(folder, data):
        timed = _timed(arguments, folder, _RUNS)
        median, p99, worst = np.percentile(timed.times_ms, (50, 99, 100))
        counts = f"{len(timed.used):,} | {np.median(timed.used):.0f} | {timed.excluding}"
        print(f"| {name} | {counts} | {median:.2f} | {p99:.2f} | {worst:.2f} | {worst / median:.1f} |", flush=True)


def numpy_kernel(folder: Path) -> None:
    log = _simulated(folder, duration_s=120, rate_hz=1)
    print("| kernel | satellites used | median (ms) | worst (ms) | epochs a second, at the median | at the worst |")
    print("|---" * 6 + "|")
    for kernel in ("c", "numpy"):
        timed = _timed([log], folder, _RUNS_OF_NUMPY, {KERNEL_VARIABLE: kernel})
        median, worst = np.percentile(timed.times_ms, (50, 100))
        figures = f"{median:.1f} | {worst:.1f} | {1000 / median:,.0f} | {1000 / worst:,.0f}"
        print(f"| `{kernel}` | {np.median(timed.used):.0f} | {figures} |", flush=True)


def _logs(folder: Path, data: Path | None) -> Iterator[tuple[str, Command]]:
    if data:
        for name, (file, navigation) in _RECORDINGS.items():
            yield name, [data / file, *(("--nav", data / navigation) if navigation else ())]
    yield "simulated, 1 Hz", [_simulated(folder, duration_s=600, rate_hz=1)]
    yield "simulated, 20 Hz", [_simulated(folder, duration_s=90, rate_hz=20)]


def _simulated(folder: Path, duration_s: int, rate_hz: int) -> Path:
    """A full sky from a cold start. One satellite fails for the last third."""
    log, fault = folder / "sky.ubx", f"G09:step=200@{2 * duration_s // 3}"
    run(
        [
            *RTRAIM,
            "simulate",
            "-o",
            log,
            "--duration",
            f"{duration_s}s",
            "--rate",
            str(rate_hz),
            *_FULL_SKY,
            "--inject",
            fault,
        ]
    )
    return log


def _timed(arguments: Command, folder: Path, runs: int, variables: dict[str, str] | None = None) -> _Timed:
    results, times_ms = folder / "results.jsonl", []
    for _ in range(runs):
        run([*RTRAIM, "replay", *arguments, "--jsonl", results], os.environ | (variables or {}))
        reports = [json.loads(line) for line in results.read_text().splitlines()]
        times_ms.append([report["compute_ms"] for report in reports])
    excluding = sum(bool(report["excluded"]) for report in reports)
    return _Timed(np.min(times_ms, axis=0).tolist(), [len(report["used"]) for report in reports], excluding)
