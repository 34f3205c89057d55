"""The C kernel on its own, without Python."""

import os
import re
import subprocess
import sys
import sysconfig

import numpy as np
import pytest

from rtraim import protection_levels
from tests.support.needs import need_program
from tools.benchmark.firmware import KERNEL, SOURCES, STRICT, cross_compile, deepest_stack_bytes

ROOT = KERNEL.parents[1]
SMALL = {"SATELLITES": 16, "ROWS": 31, "STATES": 13, "LISTED": 100, "CONSTELLATIONS": 4}


def run(*command, cwd, **environment):
    done = subprocess.run(command, cwd=cwd, env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def compiled(*flags, cwd):
    need_program("gcc", "gcc")
    run("gcc", *flags, "-c", *SOURCES, cwd=cwd)
    return sorted(cwd.glob("rtraim_*.o"))


@pytest.mark.skipif(sys.platform != "linux", reason="it preloads gcc's sanitizer")
@pytest.mark.parametrize("limits", [{}, SMALL], ids=["default", "small"])
def test_kernel_and_binding_are_clean_under_warnings_and_sanitizers(tmp_path, limits):
    sanitizers = ("-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all")
    defines = [f"-DRTRAIM_MAX_{name}={most}" for name, most in limits.items()]
    flags = (*STRICT, "-Wshadow", "-Wconversion", "-Wvla", "-fPIC", *sanitizers, *defines)
    objects = compiled(*flags, cwd=tmp_path)
    run("gcc", *flags, KERNEL / "stress.c", *objects, "-lm", "-o", "stress", cwd=tmp_path)
    assert int(run("./stress", "500", cwd=tmp_path).split()[0]) > 30

    headers = ("-I", KERNEL, "-isystem", sysconfig.get_path("include"))
    run("gcc", *flags, *headers, "-shared", ROOT / "rtraim/integrity/_native.c", *objects, "-o", "n.so", cwd=tmp_path)
    preloaded = run("gcc", "-print-file-name=libasan.so", cwd=tmp_path).strip()
    checks = {"LD_PRELOAD": preloaded, "ASAN_OPTIONS": "detect_leaks=0", "PYTHONMALLOC": "malloc"}
    counts = run(sys.executable, "-m", "tests.firmware.drive_binding", tmp_path / "n.so", cwd=ROOT, **checks)
    answered, refused, exclusions = map(int, counts.split())
    assert answered > 100 and refused > 40 and exclusions > 3


def test_the_examples(tmp_path):
    objects = compiled(*STRICT, cwd=tmp_path)
    for name in ("example", "example_decision"):
        run("gcc", *STRICT, KERNEL / f"{name}.c", *objects, "-lm", "-o", name, cwd=tmp_path)
    decisions = run("./example_decision", cwd=tmp_path)
    assert re.findall(r"safe: .* excluded (\w+)", decisions) == ["0x0", "0x8", "0x8"]
    assert decisions in (ROOT / "docs/kernel.md").read_text(encoding="utf-8")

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
    mathematics = {"erfc", "exp", "log", "hypot", "sqrt", "floor", "ceil", "sin", "cos"}
    assert needed <= mathematics | {"memcpy", "memmove", "memset"}
    assert not {kind for kind, _ in kinds} & set("BbCDd")
    assert 500 < deepest_stack_bytes(tmp_path) < 4096
