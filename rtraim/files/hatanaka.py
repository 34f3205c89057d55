"""Expands Hatanaka-compressed RINEX as a stream, through the crx2rnx that the hatanaka package ships.

The package's own functions hold the whole file in memory, which is a gigabyte for a day at 1 Hz.
"""

import contextlib
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import IO

from rtraim.errors import InputError
from rtraim.files.opening import CHUNK_BYTES, InputFile, decode_lines


def expanded_lines(file: InputFile) -> Iterator[str]:
    failures: list[InputError] = []
    with (
        tempfile.TemporaryFile() as complaints,
        subprocess.Popen([_program(), "-"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=complaints) as child,
    ):
        output = child.stdout
        assert output is not None
        feeder = threading.Thread(target=_feed, args=(file, child.stdin, failures), daemon=True)
        feeder.start()
        try:
            yield from decode_lines(file.name, iter(lambda: output.read(CHUNK_BYTES), b""))
            failed = child.wait() == 1  # 2 is a warning
        finally:
            child.kill()
            feeder.join()
        if failures:
            raise failures[0]
        if failed:
            complaints.seek(0)
            cause = " ".join(complaints.read(200).decode(errors="replace").split())
            raise InputError(f"{file.name} cannot be expanded to its end ({cause}); fetch or copy it again")


def _program() -> Path:
    spec = find_spec("hatanaka")
    name = "crx2rnx.exe" if sys.platform == "win32" else "crx2rnx"
    if spec is None or spec.origin is None or not (program := Path(spec.origin).parent / "bin" / name).exists():
        raise InputError("crx2rnx is missing; reinstall the hatanaka package, or expand the file first")
    return program


def _feed(file: InputFile, pipe: IO[bytes], failures: list[InputError]) -> None:
    with contextlib.suppress(OSError), pipe:  # the reader may stop first
        try:
            for line in file.lines():
                pipe.write(line.encode("ascii", errors="replace") + b"\n")
        except InputError as error:
            failures.append(error)
