"""Builds a bare-metal image, and runs it on qemu's mps2-an500."""

import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).parent
PACKAGES = {"arm-none-eabi-gcc": "gcc-arm-none-eabi", "qemu-system-arm": "qemu-system-arm"}  # Debian's, by program
COMPILER = ("arm-none-eabi-gcc", "-mcpu=cortex-m7", "-mthumb", "-mfpu=fpv5-d16", "-mfloat-abi=hard")

_BOARD = [HERE / name for name in ("startup.c", "semihosting.c", "meter.c")]
_COMPILING = ("-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Werror", "-O2", "-fno-math-errno", "-ffunction-sections")
# With no system calls to link to, a program that uses the heap does not link.
_LINKING = ("--specs=nano.specs", "-nostartfiles", "-Wl,--gc-sections", "-T", HERE / "mps2_an500.ld")
_EMULATOR = ("qemu-system-arm", "-machine", "mps2-an500", "-nodefaults", "-nic", "none", "-display", "none")
_EMULATING = ("-semihosting-config", "enable=on,target=native", "-icount", "shift=0,sleep=off")
_LONGEST_RUN_S = 1800


class BoardError(Exception):
    """An image did not build, or did not run to its end."""


class Sizes(NamedTuple):
    flash_bytes: int
    ram_bytes: int  # without the stack


def build(image: Path, sources: Sequence[Path], flags: Sequence[str] = ()) -> Path:
    _output([*COMPILER, *_COMPILING, *_LINKING, f"-I{HERE}", *flags, *_BOARD, *sources, "-lm", "-o", image])
    return image


def sizes(image: Path) -> Sizes:
    rows = (line.split() for line in _output(["arm-none-eabi-size", "-A", image]).splitlines())
    size = {row[0]: int(row[1]) for row in rows if row and row[0].startswith(".")}
    return Sizes(size[".text"] + size.get(".ARM.exidx", 0) + size[".data"], size[".data"] + size[".bss"])


def run(image: Path, given: bytes) -> bytes:
    """What the image writes, when it reads `given`. Both pass through files beside it."""
    image.with_name("input").write_bytes(given)
    image.with_name("output").write_bytes(b"")
    _output([*_EMULATOR, *_EMULATING, "-kernel", image.name], image.parent)
    return image.with_name("output").read_bytes()


def _output(command: Sequence[str | Path], folder: Path | None = None) -> str:
    program = str(command[0])
    if not shutil.which(program):
        raise BoardError(
            f"{program} is missing; install Debian's {', '.join(PACKAGES.values())} and libnewlib-arm-none-eabi"
        )
    done = subprocess.run(
        command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=_LONGEST_RUN_S
    )
    if done.returncode:
        raise BoardError(f"{program} ended with status {done.returncode}:\n{done.stderr}")
    return done.stdout
