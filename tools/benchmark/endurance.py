"""Long runs: memory, false alerts and misleading epochs; and how a survey scales."""

from pathlib import Path

from rtraim.files.json_lines import read_objects
from rtraim.files.opening import InputFile
from rtraim.files.tracks import load_truth
from rtraim.monitor.report import Status
from tools.benchmark.processes import RTRAIM, run, wall_time_s, watch
from tools.columns import Columns


def soak(folder: Path) -> None:
    print("| simulated | reports | safe | faults detected | misleading | MB at 10 % | MB at most | report page (s) |")
    print("|---|---|---|---|---|---|---|---|")
    log, truth, results = folder / "soak.ubx", folder / "soak.truth.csv", folder / "soak.jsonl"
    for duration, rate_hz in (("24h", "1"), ("1h", "20")):
        run([*RTRAIM, "simulate", "-o", log, "--duration", duration, "--rate", rate_hz, "--velocity", "15"])
        memory_mb = watch([*RTRAIM, "replay", log, "--jsonl", results, "--nmea", folder / "soak.nmea"]).resident_mb
        page_s = wall_time_s([*RTRAIM, "report", results, "--truth", truth, "-o", folder / "soak.html"])
        with InputFile(results) as file:
            found = Columns(report for _, report in read_objects(file) if isinstance(report, dict))
        detected = (found.columns["excluded"] > 0).sum() + found.reasons["fault_not_excluded"]
        misleading = (found.error_ratios(found.errors_m(load_truth(truth))) > 1).any(axis=1).sum()
        safe = found.has_status(Status.SAFE)
        print(
            f"| {duration} at {rate_hz} Hz | {len(safe)} | {safe.sum()} | {detected} | {misleading} | "
            f"{memory_mb[len(memory_mb) // 10]:.0f} | {max(memory_mb):.0f} | {page_s:.1f} |",
            flush=True,
        )
        print(f"<!-- reasons: {dict(found.reasons)} -->")


def coverage() -> None:
    print("| rtraim coverage --jobs 2 | geometries | s | MB, largest process |\n|---|---|---|---|")
    for options, days in (
        ("", 1),
        ("--estimator optimised", 1),
        ("--estimator when-needed", 1),
        ("--duration 10d", 10),
    ):
        usage = watch([*RTRAIM, "coverage", "--jobs", "2", *options.split()])
        print(
            f"| {options or 'defaults'} | {186_624 * days} | {usage.wall_s:.1f} | {max(usage.resident_mb):.0f} |",
            flush=True,
        )
