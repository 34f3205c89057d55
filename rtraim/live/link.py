"""Keeps a port open and read, on a thread of its own, so that nothing it does can hold up an alert."""

import contextlib
import queue
import threading
import time
from collections.abc import Callable

from rtraim.live.baud import BAUD_RATES, find_baud
from rtraim.live.gpsd import GpsdPort, is_gpsd, parse_address
from rtraim.live.port import Arrival, Port
from rtraim.live.serial_port import SerialPort, check_port_name
from rtraim.live.setup import Configurator, Wishes
from rtraim.outputs.messenger import Messenger, unexpected

MAX_WAITING_BYTES = 16 << 20  # past that the port's own buffer overflows
_BYTES_PER_ARRIVAL = 150  # that Python needs beside the data
_RETRY_S = 1.0
_LOOK_S = 0.1  # between looks at the stop flag, while the queue is full


class _Stopped(BaseException):
    """Leaves the set-up from wherever it is reading."""


class _Tapped:
    """All that is read goes to the monitor too, so that no epoch is lost to the set-up."""

    def __init__(self, port: Port, tap: Callable[[bytes], None]) -> None:
        self._port, self._tap = port, tap
        self.baud, self.is_uart, self.is_usb, self.if_deaf = port.baud, port.is_uart, port.is_usb, port.if_deaf

    def read(self) -> bytes:
        chunk = self._port.read()
        self._tap(chunk)
        return chunk

    def write(self, data: bytes) -> None:
        self._port.write(data)

    def set_baud(self, baud: int) -> None:
        self._port.set_baud(baud)
        self.baud = baud

    def close(self) -> None:
        self._port.close()


def check_name(name: str) -> None:
    """Refuse what no amount of waiting would open."""
    if is_gpsd(name):
        parse_address(name)
    else:
        check_port_name(name)


class Link:
    """With `wishes` it configures the receiver. Without, it sends the receiver nothing."""

    def __init__(self, name: str, baud: int | None, wishes: Wishes | None, messenger: Messenger) -> None:
        self.name = name
        self.connections = 0
        self.line_baud: int | None = None  # None unless the port is open and a UART
        self.ready_s: float | None = None  # when the set-up of the open port ended
        self._gpsd = parse_address(name) if is_gpsd(name) else None
        self._given_baud, self._wishes = baud, wishes
        self._messenger, self._say = messenger, messenger.say
        self._baud = baud or BAUD_RATES[0]
        self._chunks: queue.SimpleQueue[Arrival] = queue.SimpleQueue()
        self._bytes_put = self._bytes_taken = 0  # each is written by one thread
        self._stop, self._set_up_again = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stop.set()
        self._thread.join(0.5)

    def set_up_again(self) -> None:
        """A receiver that lost power without an unplug has forgotten its settings."""
        self._set_up_again.set()

    def take(self, wait_s: float) -> list[Arrival]:
        """Everything that has come, so that a backlog shows as one."""
        try:
            arrivals = [self._chunks.get(timeout=wait_s)]
        except queue.Empty:
            return []
        arrivals += [self._chunks.get_nowait() for _ in range(self._chunks.qsize())]
        self._bytes_taken += sum(len(arrival.data) + _BYTES_PER_ARRIVAL for arrival in arrivals)
        return arrivals

    def _run(self) -> None:
        with contextlib.suppress(_Stopped):
            while not self._stop.is_set():
                try:
                    self._connect()
                except Exception as error:
                    self._say(f"reading {self.name}: {unexpected(error)}. Opening it again")
                self._stop.wait(_RETRY_S)

    def _connect(self) -> None:
        try:
            port = GpsdPort(self._gpsd) if self._gpsd else SerialPort(self.name, self._baud)
        except OSError as error:
            self._say(f"cannot open {self.name}: {error}. Trying again every second")
            return
        self.connections += 1
        try:
            self._serve(_Tapped(port, self._receive))
        except OSError as error:
            self._messenger.forget()
            self._say(f"lost {self.name}: {error}. Waiting for it to come back")
        finally:
            self.ready_s = self.line_baud = None
            port.close()

    def _serve(self, port: Port) -> None:
        while True:
            try:
                self._set_up(port)
            except OSError:
                raise
            except Exception as error:  # it would come again, and the receiver may be sending what we need
                self._say(f"setting up {self.name}: {unexpected(error)}. Reading it as it is")
            self.line_baud, self.ready_s = port.baud if port.is_uart else None, time.monotonic()
            self._set_up_again.clear()
            while not self._set_up_again.is_set():
                port.read()
            if self._gpsd:  # only a new connection shows whether gpsd still has the receiver, and by which name
                return

    def _set_up(self, port: Port) -> None:
        if self._given_baud is None and port.is_uart and find_baud(port, may_poll=self._wishes is not None):
            self._baud = port.baud
            self._say(f"{self.name} runs at {port.baud} baud")
        if self._wishes is not None:
            Configurator(port, self._say, self._wishes).run()

    def _receive(self, chunk: bytes) -> None:
        if chunk:
            self._bytes_put += len(chunk) + _BYTES_PER_ARRIVAL
            self._chunks.put(Arrival(chunk, time.monotonic()))
        while self._bytes_put - self._bytes_taken > MAX_WAITING_BYTES and not self._stop.wait(_LOOK_S):
            pass
        if self._stop.is_set():
            raise _Stopped
