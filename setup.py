"""Builds the C kernel. Where that fails, the package still installs and uses the NumPy reference."""

import sys
from pathlib import Path

from setuptools import Extension, setup

KERNEL = Path("firmware_models/kernel")
# No fused multiply-add: the same input gives the same level on every processor.
FLAGS = [] if sys.platform == "win32" else ["-O3", "-fno-math-errno", "-ffp-contract=off", "-fvisibility=hidden"]
# Whatever the NumPy kernel takes.
LIMITS = [("RTRAIM_MAX_LISTED", "4096"), ("RTRAIM_MAX_STATES", "64"), ("RTRAIM_MAX_CONSTELLATIONS", "64")]

setup(
    ext_modules=[
        Extension(
            "rtraim.integrity._native",
            sources=["rtraim/integrity/_native.c", *sorted(p.as_posix() for p in KERNEL.glob("rtraim_*.c"))],
            depends=sorted(p.as_posix() for p in KERNEL.glob("*.h")),
            define_macros=LIMITS,
            include_dirs=[KERNEL.as_posix()],
            extra_compile_args=FLAGS,
            optional=True,
        )
    ]
)
