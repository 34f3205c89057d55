"""A small simulated pair of RINEX files, ways to edit them, and `rtraim replay` without a new process."""

import json
import signal
from pathlib import Path
from typing import NamedTuple

import pytest

from rtraim.cli.main import app

_FOLDER = Path(__file__).parents[1] / "cases"
OBS, NAV, L5_OBS, L5_NAV = ((_FOLDER / name).read_text() for name in ("good.obs", "good.nav", "l5.obs", "l5.nav"))


def header_line(contents, label):
    return f"{contents:60}{label}\n"


def split(text, opening):
    """The header, and the epochs or records: each starts with a line for which `opening` holds."""
    header, end, body = text.partition("END OF HEADER\n")
    blocks = []
    for line in body.splitlines(keepends=True):
        blocks += [""] * opening(line)
        blocks[-1] += line
    return header + end, blocks


OBS_HEADER, EPOCHS = split(OBS, lambda line: line[0] == ">")
NAV_HEADER, RECORDS = split(NAV, lambda line: line[0] != " ")


def with_header_line(text, contents, label):
    end = header_line("", "END OF HEADER")
    return text.replace(end, header_line(contents, label) + end, 1)


def with_field(record, row, column, value):
    """A navigation record with one of its numbers changed."""
    lines, start = record.splitlines(), 4 + 19 * column
    text = f"{value:>19}" if isinstance(value, str) else f"{value:19.12E}"
    lines[row] = lines[row].ljust(start)[:start] + text + lines[row][start + 19 :]
    return "\n".join([*lines, ""])


def with_values(text, change):
    """Observations in which `change(satellite, field, value)` gives each value."""
    header, epochs = split(text, lambda line: line[0] == ">")

    def edited(line):
        values = (change(line[:3], at // 16, float(line[at : at + 14])) for at in range(3, len(line) - 13, 16))
        return line[:3] + "".join(" " * 16 if value is None else f"{value:14.3f}  " for value in values)

    return header + "".join(f"{x if x[0] == '>' else edited(x)}\n" for epoch in epochs for x in epoch.splitlines())


class Run(NamedTuple):
    status: int
    reports: list[dict]
    said: str

    @property
    def statuses(self):
        return [report["status"] for report in self.reports]


@pytest.fixture
def replay(tmp_path, capfd):
    """Each input is a path, or the text or bytes of a file."""

    def saved(contents, name):
        if isinstance(contents, Path):
            return str(contents)
        (tmp_path / name).write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return str(tmp_path / name)

    def run(*recordings, nav=(), flags=""):
        arguments = [saved(contents, f"recording{index}") for index, contents in enumerate(recordings)]
        for index, contents in enumerate(nav if isinstance(nav, tuple) else (nav,)):
            arguments += ["--nav", saved(contents, f"navigation{index}")]
        status = app(["replay", *arguments, "--jsonl", str(tmp_path / "out"), *flags.split()], standalone_mode=False)
        reports = [json.loads(line) | {"compute_ms": None} for line in (tmp_path / "out").read_text().splitlines()]
        return Run(status, reports, capfd.readouterr().err.replace(f"{tmp_path}/", ""))

    handler = signal.getsignal(signal.SIGTERM)
    yield run
    signal.signal(signal.SIGTERM, handler)
