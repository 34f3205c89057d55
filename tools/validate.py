"""Prints the validation table of docs/validation.md, from a folder that holds the recordings."""

import argparse
from pathlib import Path

import numpy as np

from rtraim.monitor.report import Status
from rtraim.monitor.settings import Config
from tools.recordings import RECORDINGS

_HEADINGS = "recording|model|epochs|safe|safe after 60 s|median HPL|median VPL|compared|worst error/HPL|worst error/VPL"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    print(f"| {_HEADINGS.replace('|', ' | ')} | with an exclusion | not safe because |\n" + "|---" * 12 + "|")
    for name, recording in RECORDINGS.items():
        for environment in ("open-sky", "urban") if name.startswith("hongkong") else ("open-sky",):
            run = recording.run(folder, Config(environment=environment))
            columns, safe = run.columns, run.has_status(Status.SAFE)
            settled = columns["time_s"] - np.nanmin(columns["time_s"]) >= 60
            ratios = run.error_ratios(run.errors_m(recording.truth(folder)))
            cells = [name, environment, len(safe), f"{safe.mean():.1%}", f"{safe[settled].mean():.1%}"]
            cells += [f"{np.nanmedian(columns[level]):.0f} m" for level in ("hpl_m", "vpl_m")]
            cells += [len(ratios), *(f"{ratio:.2f}" for ratio in ratios.max(axis=0)), (columns["excluded"] > 0).sum()]
            cells.append(", ".join(f"`{reason}` {count}" for reason, count in run.reasons.most_common()))
            print(f"| {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    main()
