"""Prints the tables of recordings in docs/validation.md, from a folder that holds them."""

import argparse
from collections.abc import Iterable
from concurrent.futures import Executor, ProcessPoolExecutor
from dataclasses import replace
from itertools import repeat
from pathlib import Path
from unittest import mock

from rtraim.monitor.settings import Config, engine_settings
from rtraim.ranging.error_model import ERROR_MODELS, Environment
from rtraim.review.calibration.range_errors import GROUND_TERMS
from tools.recordings import CHOSEN_ON, RECORDINGS, Recording
from tools.score import Score, score

_SETTINGS = {"default": Config(), "`--hpl disc`": Config(hpl="disc"), "`iono-free`": Config(ranging="iono-free")}
_SCALES = (0.5, 0.7, 1.0, 1.4, 2.0)


def _row(cells: Iterable[object]) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def _heading(*cells: str) -> None:
    print()
    _row(cells)
    print("|---" * len(cells) + "|")


def _cell(found: Score) -> str:
    return f"{100 * found.safe:.1f} / {found.hpl_m:.1f} / {found.worst_ratio:.2f}" if found.compared else "0"


def _recordings(pool: Executor, folder: Path, names: list[str]) -> None:
    _heading("recording", "epochs", "with an exclusion", *_SETTINGS)
    for name in names:
        scores = list(pool.map(score, repeat(RECORDINGS[name]), repeat(folder), _SETTINGS.values()))
        _row([name, scores[0].epochs, f"{100 * scores[0].excluding:.0f} %", *map(_cell, scores)])


def _harbour(pool: Executor, folder: Path) -> None:
    _heading("recording", "`--operation harbour`")
    scores = pool.map(score, RECORDINGS.values(), repeat(folder), repeat(Config(operation="harbour")))
    for name, found in zip(RECORDINGS, scores, strict=True):
        _row([name, _cell(found)])


def _scales(pool: Executor, folder: Path) -> None:
    """With `disc`, which leaves the least margin."""
    _heading("scale", "worst error over level", "most epochs with an exclusion", "least `safe`")
    for scale in _SCALES:
        model = {key: scale * getattr(ERROR_MODELS[Environment.OPEN_SKY], key) for key in GROUND_TERMS}
        config = replace(Config(hpl="disc"), error_model=model)
        scores = list(pool.map(score, [RECORDINGS[name] for name in CHOSEN_ON], repeat(folder), repeat(config)))
        ratio, excluding = max(one.worst_ratio for one in scores), max(one.excluding for one in scores)
        _row([scale, f"{ratio:.2f}", f"{100 * excluding:.0f} %", f"{100 * min(one.safe for one in scores):.0f} %"])


def _ledger_cost(pool: Executor, folder: Path) -> None:
    """What `iono-free` would lose with the full-sky list, which no setting gives it on GPS and Galileo alone."""
    _heading("recording", "the ADD's list", "the full-sky list, with its ledger")
    for name, scores in zip(RECORDINGS, pool.map(_with_each_list, RECORDINGS.values(), repeat(folder)), strict=True):
        if scores[0].compared:
            _row([name, *map(_cell, scores)])


def _with_each_list(recording: Recording, folder: Path) -> tuple[Score, Score]:
    config = Config(ranging="iono-free")
    standard, full_sky = score(recording, folder, config), replace(engine_settings(config), full_sky=True)
    with mock.patch("rtraim.monitor.pipeline.engine_settings", return_value=full_sky):
        return standard, score(recording, folder, config)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--fit", action="store_true", help="scale the open-sky model, on the half that chooses it")
    parser.add_argument("--ledger", action="store_true", help="what the ledger would cost `iono-free` ranging")
    parser.add_argument("--harbour", action="store_true", help="every recording with `--operation harbour`")
    arguments = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        if arguments.fit:
            _scales(pool, arguments.folder)
        elif arguments.ledger:
            _ledger_cost(pool, arguments.folder)
        elif arguments.harbour:
            _harbour(pool, arguments.folder)
        else:
            _recordings(pool, arguments.folder, [name for name in RECORDINGS if name in CHOSEN_ON])
            _recordings(pool, arguments.folder, [name for name in RECORDINGS if name not in CHOSEN_ON])


if __name__ == "__main__":
    main()
