"""Runs the real command."""

import json
import subprocess
import sys

RTRAIM = [sys.executable, "-m", "rtraim"]


def rtraim(*arguments, expect=0, **options):
    done = subprocess.run([*RTRAIM, *map(str, arguments)], capture_output=True, timeout=300, **options)
    done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == expect, done.stderr
    return done


def parse_lines(text, drop=("compute_ms",)):
    return [{key: value for key, value in json.loads(line).items() if key not in drop} for line in text.splitlines()]
