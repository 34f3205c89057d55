"""Runs the real command."""

import contextlib
import gc
import json
import os
import signal
import subprocess
import sys
import tempfile
from unittest import mock

from rtraim.cli.main import main

RTRAIM = [sys.executable, "-m", "rtraim"]


def rtraim(*arguments, expect=0, **options):
    """In this process, which saves half a second; in a new one for `monitor`, or with an option of subprocess.run."""
    arguments = [*map(str, arguments)]
    if options or arguments[0] == "monitor":
        done = subprocess.run([*RTRAIM, *arguments], capture_output=True, timeout=300, **options)
    else:
        done = _in_this_process(arguments)
    done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == expect, done.stderr
    return done


def parse_lines(text, drop=("compute_ms",)):
    return [{key: value for key, value in json.loads(line).items() if key not in drop} for line in text.splitlines()]


def _in_this_process(arguments):
    status, handler = 0, signal.getsignal(signal.SIGTERM)
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        with _sent_to(out, 1, "stdout"), _sent_to(err, 2, "stderr"), mock.patch("sys.argv", ["rtraim", *arguments]):
            try:
                main()
            except SystemExit as leaving:
                status = leaving.code or 0
            finally:
                signal.signal(signal.SIGTERM, handler)
                gc.unfreeze()
        out.seek(0)
        err.seek(0)
        return subprocess.CompletedProcess(arguments, status, out.read(), err.read())


@contextlib.contextmanager
def _sent_to(file, descriptor, name):
    kept = os.dup(descriptor)
    os.dup2(file.fileno(), descriptor)
    try:
        with open(descriptor, "w", encoding="utf-8", closefd=False) as stream, mock.patch.object(sys, name, stream):
            yield
    finally:
        os.dup2(kept, descriptor)
        os.close(kept)
