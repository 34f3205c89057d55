"""How the readers grow with their input, and what it costs to refuse a file that is over a limit. Linux only."""

import gzip
import io
import os
import resource
import subprocess
import sys
import zipfile
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime, timedelta
from itertools import chain, repeat
from pathlib import Path

from rtraim.files.opening import MAX_DOCUMENT_CHARS
from rtraim.files.positions.points import MAX_POINTS
from rtraim.files.unpacking import MAX_LAYERS, MAX_MEMBERS
from rtraim.protocols.rinex.navigation import MAX_RECORDS
from rtraim.simulation.receiver import SimulatedReceiver
from rtraim.simulation.scenario import Scenario
from tools.benchmark.processes import RTRAIM, Command
from tools.rtcm_encoding import simulated_stream

_CAP_BYTES = 500 << 20  # of address space
_CASES = Path(__file__).parents[2] / "tests" / "cases"
_OBS, _NAV = _CASES / "good.obs", _CASES / "good.nav"
_START = datetime.fromisoformat("2026-03-02T00:00Z")
_READ_EPOCHS = "from rtraim.files.recordings import Recordings\nfor _ in Recordings([path]).events(): pass"
_READ_SETS = (
    "from rtraim.files.navigation import load_navigation\nfrom rtraim.navigation.store import NavigationStore\n"
    "load_navigation(path).feed(NavigationStore())"
)
_READ_TRUTH = "from rtraim.files.tracks import load_truth\nload_truth(path)"


def _parts(path: Path) -> list[str]:
    return path.read_text().split("END OF HEADER\n")


def _observations(count: int) -> Iterator[str]:
    header, body = _parts(_OBS)
    lines = body.split(">")[1].partition("\n")[2]
    yield f"{header}END OF HEADER\n"
    for second in range(count):
        yield f"> {_START + timedelta(seconds=second):%Y %m %d %H %M %S}.0000000  0 16\n{lines}"


def _sets(count: int) -> Iterator[str]:
    """One GPS set for each of 30 satellites every two hours."""
    header, body = _parts(_NAV)
    record = "".join(body.splitlines(keepends=True)[:8])[23:]
    yield f"{header}END OF HEADER\n"
    for index in range(count):
        step, number = divmod(index, 30)
        tow_s = (86_400 + 7200 * step) % 604_800
        dated = record.replace("1.368000000000E+05", f"{tow_s:.12E}").replace("1.314220000000E+05", f"{9e8:.12E}")
        yield f"G{number + 1:02} {_START + timedelta(hours=2 * step):%Y %m %d %H %M %S}{dated}"


def _truth(count: int) -> Iterator[str]:
    yield "gps_week,gps_tow_s,lat_deg,lon_deg,height_m\n"
    yield from (f"{2408 + second // 604_800},{second % 604_800},47.1,8.2,500\n" for second in range(count))


def _ubx(count: int) -> Iterator[bytes]:
    """A minute's log over and over, which is all the same to a reader."""
    minute = b"".join(epoch.frames for epoch in SimulatedReceiver(Scenario(60, constellations="GE")))
    return repeat(minute, count // 60)


def _rtcm(count: int) -> Iterator[bytes]:
    return repeat(b"".join(simulated_stream(next(_ubx(60)))), count // 60)


def _written(path: Path, pieces: Iterable[str | bytes]) -> Path:
    with gzip.open(path, "wb", compresslevel=1) as file, io.BufferedWriter(file) as buffered:
        buffered.writelines(piece.encode() if isinstance(piece, str) else piece for piece in pieces)
    return path


def _usage(command: Command, cap: Callable[[], None] | None = None) -> tuple[int, str, str]:
    """The exit status, the cells of CPU time and peak memory, and the message."""
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=cap, env=environment) as process:
        assert process.stderr
        said = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
    cells = f"{usage.ru_utime + usage.ru_stime:.1f} | {usage.ru_maxrss / 1e3:.0f}"
    return os.waitstatus_to_exitcode(status), cells, said


def growth(folder: Path) -> None:
    print("| input | CPU (s) | MB | ten times as much: CPU (s) | MB |\n|---|---|---|---|---|")
    for title, write, count, script in (
        ("epochs of RINEX", _observations, 3600, _READ_EPOCHS),
        ("epochs of UBX", _ubx, 3600, _READ_EPOCHS),
        ("epochs of RTCM", _rtcm, 3600, _READ_EPOCHS),
        ("navigation sets", _sets, 10_000, _READ_SETS),
        ("positions of a truth", _truth, 86_400, _READ_TRUTH),
    ):
        row = [f"{count:,} {title}"]
        for size in (count, 10 * count):
            path = _written(folder / "file", write(size))
            status, cells, said = _usage([sys.executable, "-c", f"path = {str(path)!r}\n{script}"])
            assert status == 0, said
            row.append(cells)
        print(f"| {' | '.join(row)} |", flush=True)


def refusals(folder: Path) -> None:
    def cap() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (_CAP_BYTES, _CAP_BYTES))

    def text(pieces: Iterable[str]) -> Callable[[Path], object]:
        return lambda path: _written(path, pieces)

    def layers(path: Path) -> None:
        path.write_bytes(_OBS.read_bytes())
        for _ in range(MAX_LAYERS + 1):
            path.write_bytes(gzip.compress(path.read_bytes()))

    def members(path: Path) -> None:
        with zipfile.ZipFile(path, "w") as archive:
            for index in range(MAX_MEMBERS + 1):
                archive.writestr(str(index), "")

    def nothing(_: Path) -> None:
        pass

    predict, simulate = ["predict", "--place", "0,0"], ["simulate", "-o", folder / "log.ubx"]
    replay, sets = ["replay", "FILE"], ["replay", _OBS, "--nav", "FILE"]
    truth = ["report", _OBS, "-o", folder / "page.html", "--truth", "FILE"]
    comments = [f"#{'':999}\n"] * (MAX_DOCUMENT_CHARS // 100)
    points = [*_truth(0), *repeat("2408,1,47.1,8.2,500\n" * 1000, MAX_POINTS // 1000 + 1)]
    print("| over the limit | CPU (s) | MB |\n|---|---|---|")
    for title, write, arguments, message in (
        ("a line", text(repeat("x" * 1000, 200_000)), sets, "a line of over"),
        ("a configuration file", text(comments), ["replay", _OBS, "--config", "FILE"], "is over 16 MB"),
        ("support data", text(comments), ["replay", _OBS, "--isd", "FILE"], "is over 16 MB"),
        ("an almanac", text(comments), [*predict, "--almanac", "FILE"], "is over 16 MB"),
        ("a header", text(chain(_parts(_OBS)[:1], repeat("COMMENT\n", 10**6))), replay, "no END OF HEADER in"),
        ("navigation sets", text(_sets(MAX_RECORDS + 100)), sets, f"over {MAX_RECORDS} sets"),
        ("a truth", text(points), truth, f"{MAX_POINTS} positions"),
        ("a route", text(points), ["predict", "--route", "FILE"], f"{MAX_POINTS} positions"),
        ("packings", layers, replay, "times over"),
        ("files in a zip", members, replay, f"over {MAX_MEMBERS} files"),
        ("satellites", nothing, ["replay", _OBS, "--max-satellites", 65], "64"),
        ("fault modes", nothing, ["replay", _OBS, "--max-fault-modes", 4097], "4096"),
        ("steps of predict", nothing, [*predict, "--duration", "200001s", "--step", "1s"], "200000"),
        ("the grid of coverage", nothing, ["coverage", "--grid-deg", 0.49], "0.5"),
        ("its epochs", nothing, ["coverage", "--duration", "1000001s", "--step", "1s"], "1000000"),
        ("its jobs", nothing, ["coverage", "--jobs", 1025], "1024"),
        ("the rate of simulate", nothing, [*simulate, "--rate", 101], "100"),
        ("its duration", nothing, [*simulate, "--duration", "367d"], "366 days"),
        ("a date", nothing, [*predict, "--start", "2172-01-01"], "2171"),
        ("a height", nothing, ["predict", "--place", "0,0,100001"], "not on Earth"),
    ):
        write(path := folder / "file")
        status, cells, said = _usage([*RTRAIM, *(path if word == "FILE" else str(word) for word in arguments)], cap)
        assert status == 2 and message in said, (title, said)
        print(f"| {title} | {cells} |", flush=True)
