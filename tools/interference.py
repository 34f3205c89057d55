"""Prints the tables of docs/spoofing.md: the guard on a real capture, on other recordings, and in simulation."""

import argparse
import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rtraim.files.recordings import recordings_for
from rtraim.files.tracks import load_truth
from rtraim.gnss.frames import Geodetic, position_error_m
from rtraim.monitor.pipeline import Pipeline
from rtraim.monitor.report import Note, Reason, Report, Status
from rtraim.monitor.settings import Config
from rtraim.simulation.faults import parse_fault
from rtraim.simulation.receiver import SimulatedReceiver
from rtraim.simulation.scenario import Scenario
from tools.columns import Columns

CAPTURE = "andoya_spoofed"
_STATIONS = {
    "ESBC00DNK_R_20201770000_01D_30S_MO.crx.gz": "ESBC00DNK_R_20201770000_01D_MN.rnx.gz",
    "KMS300DNK_R_20221591000_01H_30S_MO.crx": "KMS300DNK_R_20221591000_01H_MN.rnx.gz",
    "07590920.05o": "07590920.05n",
}
_START_S, _END_S, _DURATION_S = 60, 180, 300
_CLEAN_DAY = Scenario(86_400, rate_hz=0.2, speed_m_s=10)


class Outcome(NamedTuple):
    """Of a simulated attack, in seconds."""

    misled_s: int  # the longest run of `safe` with an error above a level
    suspected_s: float  # from its start to `spoofing_suspected`
    recovered_s: float  # from its end to `safe` for good
    evidence: set[str]


def recordings(folder: Path) -> dict[str, tuple[Path, list[Path]]]:
    """Each with its navigation files."""
    found = {name[:4]: (folder / "rinex" / name, [folder / "rinex" / nav]) for name, nav in _STATIONS.items()}
    for path in sorted(path for kind in ("field", "rtcm", "ubx") for path in (folder / kind).iterdir()):
        name, kind, *_ = path.name.split(".")
        if kind not in ("nav", "csv"):
            found[name] = path, list(path.parent.glob(f"{name}.nav*"))
    return found


def replayed(path: Path, navigation: list[Path], config: Config) -> Iterator[Report]:
    monitor = Pipeline(config)
    return monitor.reports(recordings_for(monitor, [path], navigation).events())


def right_and_wrong(folder: Path, config: Config) -> tuple[set[float], set[float]]:
    """The times of the capture's `safe` epochs whose horizontal error is within the HPL, and of those beyond it."""
    run = Columns(report.to_dict() for report in replayed(*recordings(folder)[CAPTURE], config))
    errors_m = run.errors_m(load_truth(folder / "field" / f"{CAPTURE}_truth.csv"))[:, 0]
    safe, times_s, hpl_m = run.has_status(Status.SAFE), run.columns["time_s"], run.columns["hpl_m"]
    return set(times_s[safe & (errors_m <= hpl_m)].tolist()), set(times_s[safe & (errors_m > hpl_m)].tolist())


def attacked(scenario: Scenario, config: Config, start_s: int, end_s: int) -> Outcome:
    """The scenario is at 1 Hz."""
    monitor, simulated = Pipeline(config), list(SimulatedReceiver(scenario))
    reports = list(monitor.reports(monitor.new_stream().feed(b"".join(epoch.frames for epoch in simulated))))
    misled = [_misleads(report, epoch.truth) for report, epoch in zip(reports, simulated, strict=True)]
    suspected = [second for second, report in enumerate(reports) if Reason.SPOOFING_SUSPECTED in report.reasons]
    unsafe = [second for second, report in enumerate(reports) if report.status is not Status.SAFE]
    last_s = max(unsafe, default=0)
    return Outcome(
        max((len(list(run)) for wrong, run in itertools.groupby(misled) if wrong), default=0),
        suspected[0] - start_s if suspected else math.inf,
        max(0, last_s + 1 - end_s) if last_s + 1 < len(reports) else math.inf,
        {str(word) for report in reports for word in report.spoofing_evidence},
    )


def _misleads(report: Report, truth: Geodetic) -> bool:
    if report.status is not Status.SAFE:
        return False
    lat_deg, lon_deg, height_m, hpl_m, vpl_m = np.array(
        [report.lat_deg, report.lon_deg, report.height_m, report.hpl_m, report.vpl_m], np.float64
    ).tolist()
    horizontal_m, vertical_m = position_error_m(Geodetic(lat_deg, lon_deg, height_m), truth)
    return bool(horizontal_m > hpl_m or vertical_m > vpl_m)


def _capture_rows(folder: Path, config: Config) -> Iterator[list[object]]:
    yield ["guard", "`safe`, error within the HPL", "`safe`, error above it"]
    for guard in (False, True):
        yield ["on" if guard else "off", *map(len, right_and_wrong(folder, replace(config, spoofing_guard=guard)))]


def _clean_day(config: Config) -> Iterator[Report]:
    monitor = Pipeline(config)
    stream = monitor.new_stream()
    return monitor.reports(event for epoch in SimulatedReceiver(_CLEAN_DAY) for event in stream.feed(epoch.frames))


def _false_alert_rows(runs: Iterable[tuple[str, Iterable[Report]]]) -> Iterator[list[object]]:
    yield ["recording", "epochs", "`spoofing_suspected`", "`jamming_suspected`", "evidence"]
    for name, reports in runs:
        epochs, words = 0, Counter[str]()
        for report in reports:
            epochs += 1
            words.update((*report.reasons, *report.notes, *(f"`{word}`" for word in report.spoofing_evidence)))
        if epochs:
            shares = [f"{words[word] / epochs:.2%}" for word in (Reason.SPOOFING_SUSPECTED, Note.JAMMING_SUSPECTED)]
            yield [name, epochs, *shares, ", ".join(word for word in words if word.startswith("`"))]


def _attack_rows(config: Config) -> Iterator[list[object]]:
    yield ["attack", "misled for", "suspected after", "`safe` again after", "evidence"]
    for parts in itertools.product(("G", "G,E"), ("jump=60", "jump=500", "drag=0.5", "drag=5"), ("", "drown")):
        attack = ":".join(filter(None, ("spoof", *parts)))
        faults = (parse_fault(f"{attack}@{_START_S}..{_END_S}"),)
        outcome = attacked(Scenario(_DURATION_S, speed_m_s=10, hot_start=True, faults=faults), config, _START_S, _END_S)
        yield [f"`{attack}`", *(f"{time_s} s" for time_s in outcome[:3]), ", ".join(sorted(outcome.evidence))]


def _print_table(rows: Iterable[list[object]]) -> None:
    for index, cells in enumerate(rows):
        print(f"| {' | '.join(map(str, cells))} |" + ("" if index else "\n" + "|---" * len(cells) + "|"), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=("capture", "recordings", "day", "attacks"))
    parser.add_argument("folder", type=Path, nargs="?", help="of the recordings that docs/validation.md lists")
    parser.add_argument("--ranging")
    arguments = parser.parse_args()
    config = Config(ranging=arguments.ranging)
    if arguments.table == "attacks":
        _print_table(_attack_rows(config))
    elif arguments.table == "day":
        _print_table(_false_alert_rows([("a simulated clean day", _clean_day(config))]))
    elif arguments.folder is None:
        parser.error("this table needs the folder of the recordings")
    elif arguments.table == "capture":
        _print_table(_capture_rows(arguments.folder, config))
    else:
        others = (entry for entry in recordings(arguments.folder).items() if entry[0] != CAPTURE)
        _print_table(_false_alert_rows((name, replayed(*files, config)) for name, files in others))


if __name__ == "__main__":
    main()
