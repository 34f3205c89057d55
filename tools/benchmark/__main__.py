"""Runs the benchmarks of docs/performance.md, and prints their tables. The quick ones take a few minutes in all."""

import argparse
import os
import tempfile
from collections.abc import Callable
from pathlib import Path

from tools.benchmark import endurance, epochs, firmware, inputs, latency, page, peers, replays

Benchmarks = dict[str, Callable[[Path], None]]  # each is given an empty folder


def _quick(data: Path | None) -> Benchmarks:
    return {
        "epochs": lambda folder: epochs.epochs(folder, data),
        "replay": lambda folder: replays.replay(folder, data),
        "numpy": epochs.numpy_kernel,
        "kernel": lambda _: peers.kernel(),
    }


def _others(data: Path | None) -> Benchmarks:
    return {
        "latency": lambda _: latency.latency(),
        "coverage": lambda _: endurance.coverage(),
        "soak": endurance.soak,
        "page": page.week,
        "inputs": inputs.growth,
        "refusals": inputs.refusals,
        "firmware": lambda folder: firmware.firmware(folder, data),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    choices = f"{', '.join(_quick(None))}, which run by default; {', '.join(_others(None))}; or all"
    parser.add_argument("names", nargs="*", metavar="NAME", help=choices)
    parser.add_argument(
        "--data",
        type=Path,
        default=os.environ.get("RTRAIM_DATA"),
        metavar="FOLDER",
        help="of the public recordings; by default RTRAIM_DATA",
    )
    arguments = parser.parse_args()
    if arguments.data is None:
        print("Only simulated logs are used; give --data for the public recordings.")
    elif not arguments.data.is_dir():
        parser.error(f"{arguments.data} is not a folder; docs/validation.md lists what it should hold")
    quick = _quick(arguments.data)
    benchmarks = quick | _others(arguments.data)
    names = benchmarks if arguments.names == ["all"] else arguments.names or quick
    if unknown := set(names) - set(benchmarks):
        parser.error(f"there is no benchmark {min(unknown)}; choose among {choices}")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package is not compiled again at each start
    for name in names:
        print(f"\n## {name}\n", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            benchmarks[name](Path(folder))


if __name__ == "__main__":
    main()
