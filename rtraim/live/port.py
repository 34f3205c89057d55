"""What the link and the set-up need of a port, whatever carries it."""

import socket
import time
from collections.abc import Iterator
from typing import NamedTuple, Protocol

WAIT_S = 0.1
READ_BYTES = 1 << 16


class Arrival(NamedTuple):
    data: bytes
    time_s: float


class Port(Protocol):
    """Every failure is an OSError, whose text names the cure."""

    baud: int
    is_uart: bool
    is_usb: bool
    if_deaf: str  # what to check if the receiver answers no command

    def read(self) -> bytes:
        """What has come, after a short wait if nothing has."""

    def write(self, data: bytes) -> None: ...

    def set_baud(self, baud: int) -> None: ...

    def close(self) -> None: ...


def chunks(port: Port, duration_s: float) -> Iterator[bytes]:
    until_s = time.monotonic() + duration_s
    while time.monotonic() < until_s:
        yield port.read()


def keep_alive(connection: socket.socket) -> None:
    """We only read, so without probes a server that lost power would look like a silent one for ever."""
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    for name, value in {"TCP_KEEPIDLE": 5, "TCP_KEEPINTVL": 2, "TCP_KEEPCNT": 3}.items():
        if hasattr(socket, name):
            connection.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)
