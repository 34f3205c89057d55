"""Runs the benchmarks of docs/performance.md: all of them in a quarter of an hour, or those that are named."""

import argparse
import tempfile
from collections.abc import Callable
from pathlib import Path

from tools.benchmark import endurance, firmware, inputs, latency, page, peers

BENCHMARKS: dict[str, Callable[[Path], None]] = {
    "kernel": lambda _: peers.kernel(),
    "epoch": lambda _: peers.epoch(),
    "replay": peers.replay,
    "latency": lambda _: latency.latency(),
    "coverage": lambda _: endurance.coverage(),
    "soak": endurance.soak,
    "page": page.week,
    "inputs": inputs.growth,
    "refusals": inputs.refusals,
    "firmware": firmware.firmware,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
    names = parser.parse_args().names or BENCHMARKS
    if unknown := set(names) - set(BENCHMARKS):
        parser.error(f"there is no benchmark {min(unknown)}; choose among {', '.join(BENCHMARKS)}")
    for name in names:
        print(f"\n## {name}\n", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            BENCHMARKS[name](Path(folder))


if __name__ == "__main__":
    main()
