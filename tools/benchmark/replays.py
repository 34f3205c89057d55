"""A whole replay, start-up included, against RTKLIB's convbin and rnx2rtkp. They take turns; the best time counts."""

import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path

from rtraim.files.opening import InputFile
from tools.benchmark.processes import RTRAIM, Command, run, wall_time_s
from tools.rtklib import ALL_SYSTEMS, GALILEO, GPS, rtklib_commands

_TURNS = 5
_UNCOMBINED, _IONO_FREE = "uncombined", "iono-free"
_RECORDINGS = {
    "andoya_spoofed": ("field/andoya_spoofed.ubx.xz", (_UNCOMBINED, _IONO_FREE)),
    "galway_moving_l1": ("field/galway_moving_l1.ubx.gz", (_UNCOMBINED,)),  # it has one band
}


def replay(folder: Path, data: Path | None) -> None:
    if not shutil.which("convbin"):
        print("RTKLIB is not installed: apt install rtklib")
        return
    print(
        "| log | ranging | epochs | rtraim (s) | RTKLIB (s) | rtraim / RTKLIB | positions, rtraim | positions, RTKLIB |"
    )
    print("|---" * 8 + "|")
    results = folder / "results.jsonl"
    for name, log, rangings in _logs(folder, data):
        for ranging in rangings:
            iono_free = ranging == _IONO_FREE
            ours: list[Command] = [[*RTRAIM, "replay", log, "--ranging", ranging, "--jsonl", results]]
            theirs = rtklib_commands(log, GPS | GALILEO if iono_free else ALL_SYSTEMS, iono_free)
            ours_s, theirs_s = _best_times_s(ours, theirs)
            reports = results.read_text().splitlines()
            ours_solved = sum('"lat_deg":null' not in report for report in reports)
            theirs_solved = sum(line[0] != "%" for line in log.with_suffix(".pos").read_text().splitlines())
            times = f"{ours_s:.2f} | {theirs_s:.2f} | {ours_s / theirs_s:.2f}"
            print(
                f"| {name} | `{ranging}` | {len(reports):,} | {times} | {ours_solved:,} | {theirs_solved:,} |",
                flush=True,
            )
    start_s, numpy_s = _best_times_s([[*RTRAIM, "--version"]], [[RTRAIM[0], "-c", "import numpy"]])
    print(f"\nStart-up is {start_s:.2f} s of each, of which Python and NumPy take {numpy_s:.2f} s.")


def _logs(folder: Path, data: Path | None) -> Iterator[tuple[str, Path, Sequence[str]]]:
    log = folder / "log.ubx"
    if data:
        for name, (file, rangings) in _RECORDINGS.items():
            with InputFile(data / file) as packed:  # convbin cannot unpack
                log.write_bytes(b"".join(packed.chunks()))
            yield name, log, rangings
    log = folder / "simulated.ubx"
    run([*RTRAIM, "simulate", "-o", log, "--duration", "30m"])
    yield "simulated", log, (_UNCOMBINED, _IONO_FREE)


def _best_times_s(*contenders: Sequence[Command]) -> list[float]:
    turns = [[wall_time_s(*commands) for commands in contenders] for _ in range(_TURNS)]
    return [min(times_s) for times_s in zip(*turns, strict=True)]
