"""The kernel on a Cortex-M7: code, stack and workspace; and instruction counts on this machine, by callgrind."""

import re
import shutil
import subprocess
from pathlib import Path

from tools.benchmark.processes import Command

KERNEL = Path(__file__).parents[2] / "firmware_models" / "kernel"
SOURCES = sorted(KERNEL.glob("rtraim_*.c"))
STRICT = ("-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Werror")
CORTEX_M7 = ("arm-none-eabi-gcc", "-mcpu=cortex-m7", "-mthumb", "-mfpu=fpv5-d16", "-mfloat-abi=hard")
_FLAGS = (*STRICT, "-O2", "-fno-math-errno", "-DRTRAIM_MAX_SATELLITES=32")
_SKIES = 20
# Satellites, modes, satellites that each removes, HPL method and estimator, as stress.c takes them.
_LOADS = {
    "18 satellites, 90 modes, direct": (18, 90, 2, 0, 0),
    "default caps (32, 1024), direct": (32, 1024, 2, 0, 0),
    "default caps, no downdates, polygon": (32, 1024, 6, 5, 0),
    "default caps, no downdates, polygon, when-needed": (32, 1024, 6, 5, 2),
}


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
    _output([*CORTEX_M7, *_FLAGS, "-fcallgraph-info=su", "-c", *SOURCES], folder)
    return sorted(folder.glob("rtraim_*.o"))


def firmware(folder: Path) -> None:
    if shutil.which(CORTEX_M7[0]):
        code, data, zeroed = _output(["arm-none-eabi-size", "-t", *cross_compile(folder)], folder).split()[-6:-3]
        print(f"Cortex-M7: {code} bytes of code, {data} + {zeroed} of data, {deepest_stack_bytes(folder)} of stack")
    _output(["cc", *_FLAGS, KERNEL / "stress.c", *SOURCES, "-lm", "-o", "stress"], folder)
    print(_output(["./stress", "0"], folder).partition("; ")[2].strip(), "(32 satellites)")
    if not shutil.which("valgrind"):
        return
    print(f"| rtraim_evaluate | most instructions in {_SKIES} skies |\n|---|---|")
    for index, (name, load) in enumerate(_LOADS.items()):
        options = (
            "--toggle-collect=rtraim_evaluate",
            "--dump-after=rtraim_evaluate",
            f"--callgrind-out-file=count{index}",
        )
        _output(["valgrind", "--tool=callgrind", *options, "./stress", str(_SKIES), *map(str, load)], folder)
        totals = re.findall(
            r"^totals: (\d+)", "".join(p.read_text() for p in folder.glob(f"count{index}.*")), re.MULTILINE
        )
        print(f"| {name} | {max(map(int, totals)):,} |", flush=True)
