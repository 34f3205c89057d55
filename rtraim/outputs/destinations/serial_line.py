"""A serial port, written at the pace of its line."""

import os
import re
import select
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING

from rtraim.outputs.destinations.base import Destination

if TYPE_CHECKING:
    import serial

_TIMEOUT_S = 1.0
_BITS_PER_BYTE = 10


class SerialDestination(Destination):
    """It opens the port again after a failure, as after an unplug."""

    def __init__(self, name: str, baud: int) -> None:
        super().__init__(name)
        self.baud: int = baud
        self._port: serial.Serial | None = self._open()

    def _open(self) -> "serial.Serial":
        import serial

        try:
            return serial.Serial(self.name, self.baud, write_timeout=_TIMEOUT_S)
        except OSError:
            raise
        except Exception as error:  # besides its own, pyserial lets ValueError and termios.error through
            raise OSError(str(error)) from None

    def write(self, data: bytes) -> None:
        started_s, line_s = time.monotonic(), _BITS_PER_BYTE * len(data) / self.baud
        try:
            if self._port is None:
                self._port, data = self._open(), b"\r\n" + data  # end a sentence that the failure cut
            # pyserial spins while the port's buffer is full, so wait for room first.
            if sys.platform != "win32" and not select.select([], [self._port], [], _TIMEOUT_S)[1]:
                raise TimeoutError("the port takes no data")
            self._port.write(data)
            while self._port.out_waiting and time.monotonic() < started_s + line_s:
                time.sleep(0.005)  # a queue in the driver would be out of our sight, and grow old
        except OSError:
            self.close()
            raise

    def close(self) -> None:
        port, self._port = self._port, None
        if port is not None:
            port.close()


def is_serial(name: str) -> bool:
    if sys.platform == "win32":
        return bool(re.fullmatch(r"(\\\\\.\\)?COM\d+", name, re.IGNORECASE))
    path = Path(name)
    if not path.exists():  # never create a file where an unplugged device should be
        return bool(re.fullmatch(r"COM\d+|/dev/(tty|cu\.|serial/|pts/|rfcomm).*", name))
    if not path.is_char_device():
        return False
    descriptor = os.open(name, os.O_WRONLY | os.O_NONBLOCK | os.O_NOCTTY)
    try:
        return os.isatty(descriptor)
    finally:
        os.close(descriptor)
