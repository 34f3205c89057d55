"""A test that lacks something skips and says why, but never in CI."""

import os
import shutil

import pytest


def missing(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def need_program(name, package):
    if not shutil.which(name):
        missing(f"{name} is not installed (Debian's {package})")
