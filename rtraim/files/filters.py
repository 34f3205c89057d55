"""Runs bytes through another program, as a stream and in bounded memory."""

import contextlib
import os
import queue
import subprocess
import tempfile
import threading
from collections.abc import Generator, Iterator, Sequence

from rtraim.errors import InputError

_READ_BYTES = 1 << 16
_QUEUED_READS = 4
_MAX_COMPLAINT_BYTES = 1 << 16
_END_WAIT_S, _END_TRIES = 0.005, 400

_Events = queue.Queue[bytes | None]  # output; empty at its end; None asks for input


class Filter:
    """Its threads touch only the pipes, so the input can be closed at any time, and its errors reach the caller."""

    def __init__(self, command: Sequence[str]) -> None:
        self._command = command
        self.status = 0
        self.complaints = ""

    def run(self, chunks: Iterator[bytes]) -> Generator[bytes, None, None]:
        """If `chunks` fails, all that came before is put out first."""
        events, inbox, failure = _Events(_QUEUED_READS), queue.SimpleQueue[bytes](), None
        with tempfile.TemporaryFile() as complaints:
            try:
                child = subprocess.Popen(
                    self._command, bufsize=0, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=complaints
                )
            except OSError as error:
                raise InputError(f"cannot start {self._command[0]}: {error.strerror}; unpack the file first") from None
            threads = [
                threading.Thread(target=_feed, args=(child, inbox, events), daemon=True),
                threading.Thread(target=_drain, args=(child, events), daemon=True),
            ]
            for thread in threads:
                thread.start()
            try:
                while (output := events.get()) != b"":
                    if output:
                        yield output
                        continue
                    try:
                        inbox.put(next(filter(None, chunks), b""))
                    except InputError as error:
                        failure = error
                        inbox.put(b"")
                self.status = child.wait()
            finally:
                child.kill()
                child.wait()
                inbox.put(b"")
                _wait_for(threads, events)
            if failure:
                raise failure
            complaints.seek(0)
            self.complaints = complaints.read(_MAX_COMPLAINT_BYTES).decode("ascii", errors="replace")


def _feed(child: subprocess.Popen[bytes], inbox: queue.SimpleQueue[bytes], events: _Events) -> None:
    assert child.stdin is not None
    with contextlib.suppress(OSError), child.stdin:  # the program may stop first, and its status tells why
        events.put(None)
        while rest := inbox.get():
            while rest:
                rest = rest[os.write(child.stdin.fileno(), rest) :]
            events.put(None)


def _drain(child: subprocess.Popen[bytes], events: _Events) -> None:
    assert child.stdout is not None
    try:
        with child.stdout:
            while output := child.stdout.read(_READ_BYTES):
                events.put(output)
    finally:
        events.put(b"")


def _wait_for(threads: list[threading.Thread], events: _Events) -> None:
    for _ in range(_END_TRIES):
        if not (alive := [thread for thread in threads if thread.is_alive()]):
            return
        while not events.empty():
            events.get()
        alive[0].join(_END_WAIT_S)
