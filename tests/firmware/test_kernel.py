"""The C kernel on its own, without Python."""

import re
import subprocess

import numpy as np
import pytest

from rtraim import protection_levels
from tests.support.needs import need_program
from tools.benchmark.firmware import KERNEL, SOURCES, STRICT, cross_compile, deepest_stack_bytes


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("most_satellites", [12, 64])
def test_clean_under_warnings_and_sanitizers(tmp_path, most_satellites):
    need_program("cc", "gcc")
    sanitizers = ("-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all")
    flags = (*STRICT, "-O1", *sanitizers, f"-DRTRAIM_MAX_SATELLITES={most_satellites}")
    run("cc", *flags, KERNEL / "stress.c", *SOURCES, "-lm", "-o", "stress", cwd=tmp_path)
    assert int(run("./stress", "1500", cwd=tmp_path).split()[0]) > 100


def test_the_example_gives_what_python_gives(tmp_path):
    need_program("cc", "gcc")
    run("cc", *STRICT, "-O2", KERNEL / "example.c", *SOURCES, "-lm", "-o", "example", cwd=tmp_path)
    printed = [float(number) for number in re.findall(r"\d+\.\d+", run("./example", cwd=tmp_path))]
    angles_deg = [10, 55, 100, 150, 195, 240, 285, 330], [15, 70, 25, 45, 12, 60, 30, 40]
    sigmas_m = np.full(8, 2.5)
    levels = protection_levels([f"G0{n}" for n in range(1, 9)], *angles_deg, sigma_int_m=sigmas_m, sigma_acc_m=sigmas_m)
    assert printed == pytest.approx([levels.hpl_m, levels.vpl_m], abs=0.01)


def test_cortex_m7_build_has_no_heap_no_globals_and_no_recursion(tmp_path):
    need_program("arm-none-eabi-gcc", "gcc-arm-none-eabi")
    symbols = [
        line.split()[-2:] for line in run("arm-none-eabi-nm", *cross_compile(tmp_path), cwd=tmp_path).splitlines()
    ]
    kinds = {(kind, name) for kind, name in filter(lambda symbol: len(symbol) == 2, symbols)}
    needed = {name for kind, name in kinds if kind == "U" and not name.startswith(("rtraim_", "__aeabi_"))}
    assert needed <= {"erfc", "exp", "log", "hypot", "sqrt", "floor", "ceil", "memcpy", "memmove", "memset"}
    assert not {kind for kind, _ in kinds} & set("BbCDd")
    assert 500 < deepest_stack_bytes(tmp_path) < 4096
