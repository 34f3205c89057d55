"""UDP to one address, and TCP to every client that connects."""

import contextlib
import re
import socket
from urllib.parse import urlsplit

from rtraim.errors import ConfigError
from rtraim.outputs.destinations.base import Destination, Warn

MAX_TCP_CLIENTS = 32
_LOOPBACK = "127.0.0.1"
_TCP_BUFFER_BYTES = 16_384  # small, so that little old data waits on our side for a client that has stopped reading
_DATAGRAM_BYTES = 1472  # fits one Ethernet frame; small gateways do not reassemble fragments
_DISCARD_BYTES = 1 << 16


class UdpDestination(Destination):
    def __init__(self, name: str, host: str, port: int) -> None:
        super().__init__(name)
        family, self._address = _resolve(host, port, socket.SOCK_DGRAM)
        self._socket = socket.socket(family, socket.SOCK_DGRAM)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)

    def write(self, data: bytes) -> None:
        while len(data) > _DATAGRAM_BYTES and (end := data.rfind(b"\n", 0, _DATAGRAM_BYTES) + 1):
            self._socket.sendto(data[:end], self._address)
            data = data[end:]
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
            _discard_input(client)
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
        _discard_input(client)  # closing on unread input would reset the link and lose the last sentences
        client.close()
        self._clients.remove(client)


def open_network(name: str, warn: Warn) -> Destination:
    try:
        url = urlsplit(re.sub(r"//(\d+)$", r"//:\1", name))  # a port alone will do
        host, port = url.hostname or _LOOPBACK, url.port
    except ValueError:
        port = None
    if not port or url.scheme not in ("tcp", "udp"):
        raise ConfigError(f"cannot read the address {name!r}; write tcp://HOST:PORT or udp://HOST:PORT")
    return TcpDestination(name, host, port, warn) if url.scheme == "tcp" else UdpDestination(name, host, port)


def _discard_input(client: socket.socket) -> None:
    """A ground station talks back, and would block once our buffer was full."""
    with contextlib.suppress(OSError):
        client.recv(_DISCARD_BYTES)


def _resolve(host: str, port: int, kind: socket.SocketKind) -> tuple[socket.AddressFamily, tuple[str, int]]:
    """IPv4 where a name has both kinds of address, since most NMEA consumers know no other."""
    try:
        family, _, _, _, address = min(socket.getaddrinfo(host, port, type=kind), key=lambda found: found[0])
    except UnicodeError:
        raise OSError(f"{host!r} is not a host name") from None
    return family, (str(address[0]), port)
