"""Finds a receiver's baud rate, and turns on its raw output."""

import re
import time
from collections.abc import Callable, Iterator
from typing import Protocol

from rtraim.protocols.ubx import commands
from rtraim.protocols.ubx.framing import ACK_ACK, ACK_NAK, MON_VER, RXM_RAWX, Frame, Framer

BAUD_RATES = (38_400, 115_200, 9600, 230_400, 460_800, 921_600, 57_600, 19_200)  # likeliest first
FULL_SKY_BAUD = 26_000  # 60 signals and their navigation data, once a second

_LISTEN_S = 1.2  # a little over the slowest usual epoch
_REPLY_S = 1.0
_LONGEST_QUEUE_BITS = 25_000  # a reply waits behind the epoch that is being sent
_NMEA_SENTENCE = re.compile(rb"\$[A-Z]{4,6},[ -~]{0,120}\*[0-9A-F]{2}\r\n")
_NO_RAW_OUTPUT = "the NEO-M8N, NEO-M9N and M10 have none; use a receiver such as the ZED-F9P"


class Port(Protocol):
    baud: int
    is_uart: bool
    is_usb: bool

    def read(self) -> bytes:
        """What has come, after a short wait if nothing has."""

    def write(self, data: bytes) -> None: ...

    def set_baud(self, baud: int) -> None: ...


def find_baud(port: Port, may_poll: bool) -> bool:
    """Leaves the port at a rate at which UBX or NMEA comes in, if there is one."""
    first = port.baud
    for baud in (first, *(other for other in BAUD_RATES if other != first)):
        port.set_baud(baud)
        if may_poll:
            port.write(commands.poll_version())
        framer, heard = Framer(), b""
        for chunk in _chunks(port, _LISTEN_S):
            heard = heard[-128:] + chunk
            if framer.feed(chunk) or _NMEA_SENTENCE.search(heard):
                return True
    port.set_baud(first)
    return False


class Configurator:
    """Changes RAM only, one command at a time: an acknowledgement does not say which one it answers."""

    def __init__(self, port: Port, say: Callable[[str], None], unhealthy_l5: bool) -> None:
        self._port, self._say, self._unhealthy_l5 = port, say, unhealthy_l5
        self._framer = Framer()
        self._refused = False

    def run(self) -> None:
        receiver = self._identify()
        name = receiver.model if receiver else "the receiver"
        if receiver and self._port.is_uart and self._port.baud < FULL_SKY_BAUD:
            self._say(f"{self._port.baud} baud cannot carry a full sky's raw data; set the receiver to 115200 or more")
        methods = [self._by_valset, self._by_message_rate]
        if receiver and not receiver.takes_valset:
            methods.reverse()
        if any(method() for method in methods):
            self._say(f"{name}: raw measurements are on")
        elif self._refused:
            self._say(f"{name} refuses to turn on raw output (UBX-RXM-RAWX): {_NO_RAW_OUTPUT}")
        elif receiver:
            self._say(f"{name} took the settings, but no raw measurements (UBX-RXM-RAWX) have come")
        else:
            self._say("the receiver answers no UBX command; check the baud rate, and the wire to its RX pin")

    def _identify(self) -> commands.Receiver | None:
        for _ in range(2):
            self._port.write(commands.poll_version())
            if reply := self._await(lambda frame: frame.kind == MON_VER and len(frame.payload) >= 40, _REPLY_S):
                receiver = commands.read_version(reply.payload)
                self._say(f"found {receiver.model}, firmware {receiver.firmware}, protocol {receiver.protocol:g}")
                return receiver
        return None

    def _by_valset(self) -> bool:
        """The keys are per interface, and nothing tells us which one we are on: see where RAWX appears."""
        for interface in ("USB", "UART1", "UART2") if self._port.is_usb else ("UART1", "USB", "UART2"):
            if not self._command(commands.valset_raw_output(interface)):
                return False
            if self._raw_data_comes():
                # One unknown key fails a whole VALSET, so each optional one goes alone.
                for command in commands.valset_options(interface, self._unhealthy_l5):
                    self._command(command, optional=True)
                return True
        return False

    def _by_message_rate(self) -> bool:
        if not (all(map(self._command, commands.message_rates_raw_output())) and self._raw_data_comes()):
            return False
        for command in commands.message_rates_options():
            self._command(command, optional=True)
        return True

    def _command(self, command: bytes, optional: bool = False) -> bool:
        """False if it is refused or ignored."""
        self._port.write(command)
        reply = self._await(lambda frame: frame.kind in (ACK_ACK, ACK_NAK) and frame.payload == command[2:4], _REPLY_S)
        self._refused |= reply is not None and reply.kind == ACK_NAK and not optional
        return reply is not None and reply.kind == ACK_ACK

    def _raw_data_comes(self) -> bool:
        return self._await(lambda frame: frame.kind == RXM_RAWX, _LISTEN_S) is not None

    def _await(self, wanted: Callable[[Frame], bool], wait_s: float) -> Frame | None:
        wait_s += _LONGEST_QUEUE_BITS / self._port.baud if self._port.is_uart else 0
        frames = (frame for chunk in _chunks(self._port, wait_s) for frame in self._framer.feed(chunk))
        return next(filter(wanted, frames), None)


def _chunks(port: Port, duration_s: float) -> Iterator[bytes]:
    until_s = time.monotonic() + duration_s
    while time.monotonic() < until_s:
        yield port.read()
