"""The unmonitored risk over every exposure of a recorded day, as its satellites really rose, set and dropped out."""

import argparse
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from rtraim.integrity.engine import Engine
from rtraim.integrity.records import Floats, Sky
from rtraim.integrity.settings import Limits
from rtraim.monitor.pipeline import Pipeline
from rtraim.monitor.settings import Config, engine_settings
from tools.audit.exposure import ever_unmonitored, watches
from tools.recordings import RECORDINGS, Recording

_WINDOWS_PER_EXPOSURE = 2
_SETTINGS = {
    "--hpl disc": Config(hpl="disc"),
    "--ranging iono-free": Config(ranging="iono-free"),
}


def skies_of(recording: Recording, folder: Path, config: Config) -> Iterator[tuple[float, Sky]]:
    monitor = Pipeline(config)
    for report in monitor.reports(recording.events(folder, monitor)):
        if report.hpl_m is not None and monitor.solution:
            yield monitor.solution.view.time_s, monitor.solution.sky


def exposures(skies: Iterator[tuple[float, Sky]], config: Config) -> Floats:
    """A row for each: the unmonitored risk over what was charged for it, and the whole risk over PHMI."""
    engine = Engine(replace(engine_settings(config), limits=Limits()))
    found, budget, rows = list(watches(engine, skies, np.random.default_rng(0))), engine.settings.budget, []
    length_s = 3600 * budget.t_exp_h
    last_start_s = max(found[0].time_s, found[-1].time_s - length_s)
    for start_s in np.arange(found[0].time_s, last_start_s + 1, length_s / _WINDOWS_PER_EXPOSURE):
        if exposure := [watch for watch in found if 0 <= watch.time_s - start_s < length_s]:
            true, charged = ever_unmonitored(exposure, budget.t_exp_h), np.mean([w.charged for w in exposure])
            rows.append((true / charged, 1 + (true - charged) / budget.phmi))
    return np.array(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--recording", choices=RECORDINGS, default="ESBC")
    parser.add_argument("--only", default="", metavar="WORD", help="in the settings to audit")
    arguments, over = parser.parse_args(), []
    print("| setting | exposures | undercharged | unmonitored over charged | risk over PHMI |\n" + "|---" * 5 + "|")
    for name, config in (pair for pair in _SETTINGS.items() if arguments.only in pair[0]):
        found = exposures(skies_of(RECORDINGS[arguments.recording], arguments.folder, config), config)
        worst, share = found.max(axis=0), (found[:, 0] > 1).mean()
        print(f"| `{name}` | {len(found)} | {share:.0%} | {worst[0]:.3f} | {worst[1]:.3f} |", flush=True)
        over += [name] * bool(share and engine_settings(config).full_sky)  # the ADD's list assumes a steady sky
    sys.exit(f"over budget: {', '.join(over)}" if over else 0)


if __name__ == "__main__":
    main()
