"""The whole decision on an emulated Cortex-M7: flash, RAM, stack and instructions, checked against the host."""

import re
import subprocess
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median_low

import numpy as np

from firmware_models.cortex_m import board, image
from firmware_models.cortex_m.image import KERNEL, Epoch
from firmware_models.cortex_m.scenes import SCENES, epochs_of, scene
from rtraim.integrity.engine import Engine
from rtraim.integrity.records import LOS_ENU, RESIDUAL_M, SATELLITE
from rtraim.monitor.pipeline import Pipeline
from rtraim.monitor.settings import Config, engine_settings
from tools.benchmark.processes import Command
from tools.recordings import RECORDINGS
from tools.skies import whole_sky, with_noise

SOURCES = sorted(KERNEL.glob("rtraim_*.c"))
STRICT = ("-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Werror")
_FLAGS = (*STRICT, "-O2", "-fno-math-errno")
_METHODS = ("direct", "disc")
_HARD_SKIES, _EPOCHS_PER_SKY = 40, 10
_RECORDINGS = ("hongkong_canyon", "kowloon_static", "galway_moving_l1")
_COLUMNS = ("skies", "HPL", "satellites", "epochs", "excluding", "alerting", "median (M)", "most (M)", "stack (bytes)")


def _output(command: Command, folder: Path) -> str:
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout


def deepest_stack_bytes(folder: Path) -> int:
    """From gcc's call graphs. Recursion would end in RecursionError; the C library's frames are not counted."""
    graphs = "".join(path.read_text() for path in folder.glob("*.ci"))
    frames = {
        name: int(size) for name, size in re.findall(r'title: "([^"]+)" label: "[^"]*?(\d+) bytes \(static', graphs)
    }
    calls = re.findall(r'sourcename: "([^"]+)" targetname: "([^"]+)"', graphs)

    def depth(name: str) -> int:
        return frames.get(name, 0) + max((depth(callee) for caller, callee in set(calls) if caller == name), default=0)

    return max(map(depth, frames))


def cross_compile(folder: Path) -> list[Path]:
    _output([*board.COMPILER, *_FLAGS, "-fcallgraph-info=su", "-c", *SOURCES], folder)
    return sorted(folder.glob("rtraim_*.o"))


def hard_epochs(satellites: int) -> Iterator[Epoch]:
    """Faults of 3 to 300 m on up to three satellites, or on a constellation. Those near a threshold cost the most."""
    random = np.random.default_rng(satellites)
    for _ in range(_HARD_SKIES):
        clean = whole_sky(random, satellites)
        owners = clean.rows[:, SATELLITE].astype(int)
        letters = np.array([prior.constellation for prior in clean.priors])
        for index in range(_EPOCHS_PER_SKY):
            sky, hit = with_noise(random, clean), random.permutation(satellites) < random.integers(1, 4)
            if random.random() < 0.3:
                hit = letters == random.choice(letters)
            errors_m = hit * random.standard_normal(satellites) * 10 ** random.uniform(0.5, 2.5)
            sky.rows[:, RESIDUAL_M] += errors_m[owners] * sky.rows[:, LOS_ENU].any(axis=1)
            yield Epoch(25.0 * index, sky)  # a hold lasts for two epochs, and each sky starts with no memory


def _print_head(*columns: str) -> None:
    print(f"| {' | '.join(columns)} |\n{'|---' * len(columns)}|")


def _print_cost(elf: Path, name: str, config: Config, epochs: Sequence[Epoch]) -> None:
    settings = engine_settings(config)
    answers = image.decide_on_board(elf, settings, epochs)
    if difference := next(image.differences(answers, Engine(settings), epochs), None):
        raise board.BoardError(f"{name}, {difference}")
    millions = [one.instructions / 1e6 for one in answers]
    cells = (
        *(name, f"`{config.hpl}`", max(len(sky.priors) for _, sky in epochs), len(answers)),
        sum(one.consistent and one.excluded > 0 for one in answers),
        sum(not one.consistent for one in answers),
        *(f"{median_low(millions):.2f}", f"{max(millions):.2f}", f"{max(one.stack_bytes for one in answers):,}"),
    )
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def firmware(folder: Path, data: Path | None) -> None:
    _print_head("limits", "flash (bytes)", "RAM without the stack (bytes)")
    for limits in (image.SMALL, ()):
        elf = image.build(folder, limits)
        flash_bytes, ram_bytes = board.sizes(elf)
        print(f"| {' '.join(limits) or 'default'} | {flash_bytes:,} | {ram_bytes:,} |")
    cross_compile(folder)
    print(f"\nThe deepest path of gcc's call graph takes {deepest_stack_bytes(folder):,} bytes of stack.\n")
    _print_head(*_COLUMNS)
    for config in (Config(hpl=method) for method in _METHODS):
        for name in SCENES:
            _print_cost(elf, name, config, scene(name, config))
        if data:
            for name in _RECORDINGS:
                pipeline = Pipeline(config)
                _print_cost(elf, name, config, epochs_of(pipeline, RECORDINGS[name].events(data, pipeline)))
        for satellites in (32, 64):
            _print_cost(elf, "random faults", config, list(hard_epochs(satellites)))
    hardest = list(hard_epochs(64))
    # Under a limit that is hard to meet, both of these search.
    _print_cost(elf, "random faults, `--hal 15`", Config(hpl="disc", hal_m=15), hardest)
    searching = Config(hpl="direct", hal_m=15, estimator="when-needed")
    _print_cost(elf, "random faults, `--hal 15 --estimator when-needed`", searching, hardest[:_EPOCHS_PER_SKY])
