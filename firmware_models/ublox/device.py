"""Puts the emulated firmware behind a pseudo-terminal that behaves like a UART."""

import contextlib
import os
import random
import termios
import threading
import time
import tty
from pathlib import Path
from typing import Self

from firmware_models.ublox.firmware import Firmware

_TICK_S = 0.004
_BITS_PER_BYTE = 10


class Device:
    """`path` is a link that outlives an unplug, as those in /dev/serial/by-id do.

    Bytes leave at the baud rate. A host at another rate sees noise, and is not understood.
    """

    def __init__(self, firmware: Firmware, path: Path, baud: int | None = None, buffer_bytes: int = 16_384) -> None:
        self.firmware, self.path, self.baud = firmware, path, baud or firmware.model.factory_baud
        self.stalled = False  # epochs go by unsent
        self.chatter_bytes = 0  # of other messages in each epoch, which load the line
        self.corruption = 0.0  # the chance that a byte is changed
        self._buffer_bytes, self._outgoing = buffer_bytes, bytearray()
        self._ends: tuple[int, int] | None = None
        self._random = random.Random(0)
        self._lock, self._stop = threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self) -> Self:
        self.plug_in()
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._thread.join()
        self.unplug()

    def wait(self) -> None:
        """Returns only if an exception has ended its thread."""
        self._thread.join()

    def plug_in(self) -> None:
        with self._lock:
            ours, hosts = self._ends = os.openpty()
            tty.setraw(hosts)
            os.set_blocking(ours, False)
            self.path.symlink_to(os.ttyname(hosts))

    def unplug(self) -> None:
        """The receiver loses power, and its settings with it."""
        with self._lock:
            if self._ends:
                self.path.unlink()
                for end in self._ends:
                    os.close(end)
            self._ends = None
            self._outgoing.clear()
            self.firmware.power_cycle()

    def _run(self) -> None:
        due_s = sent_until_s = time.monotonic()
        while not self._stop.wait(_TICK_S):
            with self._lock:
                now_s = time.monotonic()
                if not self._outgoing:
                    sent_until_s = now_s
                while due_s <= now_s:
                    due_s += 1 / self.firmware.rate_hz
                    for message in [*self.firmware.next_epoch(), bytes(self.chatter_bytes)]:
                        if self._ends and not self.stalled:  # a full buffer cuts a message short
                            self._outgoing += message[: max(0, self._buffer_bytes - len(self._outgoing))]
                if self._ends:
                    count = int((now_s - sent_until_s) * self.baud / _BITS_PER_BYTE)
                    sent_until_s += count * _BITS_PER_BYTE / self.baud
                    self._exchange(*self._ends, count)

    def _exchange(self, ours: int, hosts: int, count: int) -> None:
        in_step = termios.tcgetattr(hosts)[4] == getattr(termios, f"B{self.baud}")
        with contextlib.suppress(BlockingIOError):
            command = os.read(ours, 4096)
            self._outgoing += self.firmware.receive(command) if in_step else b""
        data, self._outgoing = self._outgoing[:count], self._outgoing[count:]
        if chance := self.corruption if in_step else 1.0:
            data = bytearray(self._random.randrange(256) if self._random.random() < chance else byte for byte in data)
        with contextlib.suppress(BlockingIOError):  # a UART does not wait for its reader
            os.write(ours, data)
