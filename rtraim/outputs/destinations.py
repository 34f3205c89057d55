"""Where bytes can be sent: files, standard output, serial ports, UDP and TCP clients."""

import contextlib
import os
import re
import select
import socket
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from rtraim.errors import ConfigError

if TYPE_CHECKING:
    import serial

STANDARD_OUTPUT = ("-", "/dev/stdout")
MAX_TCP_CLIENTS = 32
_LOOPBACK = "127.0.0.1"
_TCP_BUFFER_BYTES = 16_384  # small, so that little old data waits on our side for a client that has stopped reading
_SERIAL_TIMEOUT_S = 1.0

Warn = Callable[[str], None]


class Destination:
    """`write` may block, and raises OSError if the bytes were lost."""

    is_stream = True  # read as it is written, so that late data would pass for fresh
    is_empty = True

    def __init__(self, name: str) -> None:
        self.name = name

    def write(self, data: bytes) -> None:
        raise NotImplementedError

    def wait_for_reader(self) -> None:
        """Block until `write` has somewhere to go."""

    def clear(self) -> None:
        """Drop what an earlier run left there."""

    def close(self) -> None:
        """Release it."""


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


class SerialDestination(Destination):
    """It opens the port again after a failure, as after an unplug."""

    def __init__(self, name: str, baud: int) -> None:
        super().__init__(name)
        self._baud = baud
        self._port: serial.Serial | None = self._open()

    def _open(self) -> "serial.Serial":
        import serial

        try:
            return serial.Serial(self.name, self._baud, write_timeout=_SERIAL_TIMEOUT_S)
        except OSError:
            raise
        except Exception as error:  # besides its own, pyserial lets ValueError and termios.error through
            raise OSError(str(error)) from None

    def write(self, data: bytes) -> None:
        started_s, line_s = time.monotonic(), 10 * len(data) / self._baud
        try:
            if self._port is None:
                self._port, data = self._open(), b"\r\n" + data  # end a sentence that the failure cut
            # pyserial spins while the port's buffer is full, so wait for room first.
            if os.name == "posix" and not select.select([], [self._port], [], _SERIAL_TIMEOUT_S)[1]:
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


class UdpDestination(Destination):
    def __init__(self, name: str, host: str, port: int) -> None:
        super().__init__(name)
        family, self._address = _resolve(host, port, socket.SOCK_DGRAM)
        self._socket = socket.socket(family, socket.SOCK_DGRAM)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)

    def write(self, data: bytes) -> None:
        self._socket.sendto(data, self._address)

    def close(self) -> None:
        self._socket.close()


class TcpDestination(Destination):
    """Listens, and sends to every client. It never waits: a client that cannot keep up is dropped."""

    def __init__(self, name: str, host: str, port: int, warn: Warn) -> None:
        super().__init__(name)
        family, address = _resolve(host, port, socket.SOCK_STREAM)
        self._listener = socket.create_server(address, family=family)
        self._listener.setblocking(False)
        self._clients: list[socket.socket] = []
        self._warn = warn

    def write(self, data: bytes) -> None:
        self._accept()
        for client in list(self._clients):
            try:
                kept_up = client.send(data) == len(data)
            except BlockingIOError:
                kept_up = False
            except OSError:  # it hung up
                self._drop(client)
                continue
            if not kept_up:
                self._warn(f"{self.name}: dropped a client that was not reading")
                self._drop(client)

    def close(self) -> None:
        for client in list(self._clients):
            self._drop(client)
        self._listener.close()

    def _accept(self) -> None:
        for _ in range(MAX_TCP_CLIENTS + 1):
            try:
                client, _ = self._listener.accept()
            except OSError:
                return
            if len(self._clients) >= MAX_TCP_CLIENTS:
                self._warn(f"{self.name}: refused a client, since {MAX_TCP_CLIENTS} are connected; use udp:// for more")
                client.close()
                continue
            client.setblocking(False)
            with contextlib.suppress(OSError):
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                client.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _TCP_BUFFER_BYTES)
            self._clients.append(client)

    def _drop(self, client: socket.socket) -> None:
        with contextlib.suppress(OSError):
            client.recv(1 << 20)  # closing on unread input would reset the link and lose the last sentences
        client.close()
        self._clients.remove(client)


def open_destination(name: str, warn: Warn, baud: int | None = None) -> Destination:
    """A file or standard output; with `baud`, also a serial port or a network address."""
    try:
        if name in STANDARD_OUTPUT:
            return StandardStream("standard output", sys.stdout.fileno())
        if "://" in name:
            if baud is None:
                raise ConfigError(f"{name}: only --nmea goes to the network; name a file, or - for standard output")
            return _open_network(name, warn)
        if baud is not None and _is_serial(name):
            return SerialDestination(name, baud)
        return FileDestination(name)
    except OSError as error:
        cure = "choose another address or port" if "://" in name else "check the path and its permissions"
        raise ConfigError(f"cannot send output to {name}: {error.strerror or error}; {cure}") from None


def _write_all(descriptor: int, data: bytes) -> None:
    while data:
        data = data[os.write(descriptor, data) :]


def _open_network(name: str, warn: Warn) -> Destination:
    try:
        url = urlsplit(re.sub(r"//(\d+)$", r"//:\1", name))  # a port alone will do
        host, port = url.hostname or _LOOPBACK, url.port
    except ValueError:
        port = None
    if not port or url.scheme not in ("tcp", "udp"):
        raise ConfigError(f"cannot read the address {name!r}; write tcp://HOST:PORT or udp://HOST:PORT")
    return TcpDestination(name, host, port, warn) if url.scheme == "tcp" else UdpDestination(name, host, port)


def _resolve(host: str, port: int, kind: socket.SocketKind) -> tuple[socket.AddressFamily, tuple[str, int]]:
    """IPv4 where a name has both kinds of address, since most NMEA consumers know no other."""
    try:
        family, _, _, _, address = min(socket.getaddrinfo(host, port, type=kind), key=lambda found: found[0])
    except UnicodeError:
        raise OSError(f"{host!r} is not a host name") from None
    return family, (str(address[0]), port)


def _is_serial(name: str) -> bool:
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
