"""Prints the tables of recordings in docs/validation.md, from a folder that holds them."""

import argparse
from collections.abc import Iterable
from concurrent.futures import Executor, ProcessPoolExecutor
from dataclasses import replace
from itertools import repeat
from pathlib import Path

from rtraim.monitor.settings import Config
from rtraim.ranging.error_model import ERROR_MODELS, Environment
from tools.recordings import CHOSEN_ON, RECORDINGS
from tools.score import Score, score

_SETTINGS = {"default": Config(), "`--hpl disc`": Config(hpl="disc"), "`iono-free`": Config(ranging="iono-free")}
_SCALED_KEYS, _SCALES = ("noise_m", "receiver_sigma_gain", "multipath_m", "band_drift_gain"), (0.5, 0.7, 1.0, 1.4, 2.0)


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


def _scales(pool: Executor, folder: Path) -> None:
    """With `disc`, which leaves the least margin."""
    _heading("scale", "worst error over level", "most epochs with an exclusion", "least `safe`")
    for scale in _SCALES:
        model = {key: scale * getattr(ERROR_MODELS[Environment.OPEN_SKY], key) for key in _SCALED_KEYS}
        config = replace(Config(hpl="disc"), error_model=model)
        scores = list(pool.map(score, [RECORDINGS[name] for name in CHOSEN_ON], repeat(folder), repeat(config)))
        ratio, excluding = max(one.worst_ratio for one in scores), max(one.excluding for one in scores)
        _row([scale, f"{ratio:.2f}", f"{100 * excluding:.0f} %", f"{100 * min(one.safe for one in scores):.0f} %"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--fit", action="store_true", help="scale the open-sky model, on the half that chooses it")
    arguments = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        if arguments.fit:
            _scales(pool, arguments.folder)
        else:
            _recordings(pool, arguments.folder, [name for name in RECORDINGS if name in CHOSEN_ON])
            _recordings(pool, arguments.folder, [name for name in RECORDINGS if name not in CHOSEN_ON])


if __name__ == "__main__":
    main()
