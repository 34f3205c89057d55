"""Files, named pipes and the standard streams."""

import os
from pathlib import Path

from rtraim.outputs.destinations.base import Destination


class FileDestination(Destination):
    """Unbuffered: whatever ends the process, all that was written is in the file."""

    def __init__(self, name: str, must_be_new: bool = False) -> None:
        super().__init__(name)
        flags = os.O_WRONLY | os.O_CREAT | os.O_APPEND | getattr(os, "O_BINARY", 0) | os.O_EXCL * must_be_new
        # Opening a named pipe waits for its reader, so leave that to the first write.
        self._descriptor = None if Path(name).is_fifo() else os.open(name, flags, 0o666)
        self.is_stream = not Path(name).is_file()
        self.is_empty = self.is_stream or Path(name).stat().st_size == 0

    def wait_for_reader(self) -> None:
        if self._descriptor is None:
            self._descriptor = os.open(self.name, os.O_WRONLY)

    def write(self, data: bytes) -> None:
        self.wait_for_reader()
        assert self._descriptor is not None
        try:
            _write_all(self._descriptor, data)
        except BrokenPipeError:
            self.close()  # or the pipe would keep what its last reader left, for the next to take as fresh
            raise

    def clear(self) -> None:
        if not self.is_empty:
            os.truncate(self.name, 0)
            self.is_empty = True

    def close(self) -> None:
        descriptor, self._descriptor = self._descriptor, None
        if descriptor is not None:
            os.close(descriptor)


class StandardStream(Destination):
    def __init__(self, name: str, descriptor: int) -> None:
        super().__init__(name)
        self._descriptor = descriptor

    def write(self, data: bytes) -> None:
        _write_all(self._descriptor, data)


def _write_all(descriptor: int, data: bytes) -> None:
    while data:
        data = data[os.write(descriptor, data) :]
