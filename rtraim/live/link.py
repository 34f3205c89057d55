"""Keeps a port open and read, on a thread of its own, so that nothing it does can hold up an alert."""

import contextlib
import queue
import threading
import time
from collections.abc import Callable
from typing import NamedTuple

from rtraim.live.serial_port import SerialPort
from rtraim.live.setup import BAUD_RATES, Configurator, find_baud
from rtraim.outputs.messenger import Messenger

MAX_WAITING_CHUNKS = 256  # of up to 64 kB; past that the port's own buffer overflows
_RETRY_S = 1.0


class Arrival(NamedTuple):
    data: bytes
    time_s: float  # when its oldest part came


class _Stopped(Exception):
    pass


class _TappedPort(SerialPort):
    """All that is read goes to the monitor too, so that no epoch is lost to the set-up."""

    def __init__(self, name: str, baud: int, tap: Callable[[bytes], None]) -> None:
        super().__init__(name, baud)
        self._tap = tap

    def read(self) -> bytes:
        chunk = super().read()
        self._tap(chunk)
        return chunk


class Link:
    def __init__(self, name: str, baud: int | None, configure: bool, unhealthy_l5: bool, messenger: Messenger) -> None:
        self.name = name
        self.connections = 0
        self.line_baud: int | None = None  # None unless the port is open and a UART
        self.ready_s: float | None = None  # when the set-up of the open port ended
        self._given_baud, self._configure, self._unhealthy_l5 = baud, configure, unhealthy_l5
        self._messenger, self._say = messenger, messenger.say
        self._baud = baud or BAUD_RATES[0]
        self._chunks: queue.Queue[Arrival] = queue.Queue(MAX_WAITING_CHUNKS)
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

    def take(self, wait_s: float) -> Arrival | None:
        """Everything that has come, as one piece, so that a backlog shows as one."""
        try:
            first = self._chunks.get(timeout=wait_s)
        except queue.Empty:
            return None
        rest = [self._chunks.get_nowait().data for _ in range(self._chunks.qsize())]
        return Arrival(b"".join([first.data, *rest]), first.time_s)

    def _run(self) -> None:
        with contextlib.suppress(_Stopped):
            while not self._stop.is_set():
                try:
                    port = _TappedPort(self.name, self._baud, self._receive)
                except OSError as error:
                    self._say(f"cannot open {self.name}: {error}. Trying again every second")
                else:
                    self.connections += 1
                    self._serve(port)
                self._stop.wait(_RETRY_S)

    def _serve(self, port: SerialPort) -> None:
        try:
            while True:
                self._set_up(port)
                while not self._set_up_again.is_set():
                    port.read()
        except OSError as error:
            self._messenger.forget()
            self._say(f"lost {self.name}: {error}. Waiting for it to come back")
        finally:
            self.ready_s = self.line_baud = None
            port.close()

    def _set_up(self, port: SerialPort) -> None:
        if self._given_baud is None and port.is_uart and find_baud(port, may_poll=self._configure):
            self._baud = port.baud
            self._say(f"{self.name} runs at {port.baud} baud")
        if self._configure:
            Configurator(port, self._say, self._unhealthy_l5).run()
        self.line_baud, self.ready_s = port.baud if port.is_uart else None, time.monotonic()
        self._set_up_again.clear()

    def _receive(self, chunk: bytes) -> None:
        if self._stop.is_set():
            raise _Stopped
        if chunk:
            self._chunks.put(Arrival(chunk, time.monotonic()))
