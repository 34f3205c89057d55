"""Turns on a u-blox receiver's raw output, on the interface that we are connected to and on no other."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from rtraim.live.baud import LISTEN_S
from rtraim.live.port import Port, chunks
from rtraim.protocols.ubx import commands
from rtraim.protocols.ubx.framing import (
    ACK_ACK,
    ACK_NAK,
    MON_HW,
    MON_RF,
    MON_VER,
    NAV_PVT,
    NAV_STATUS,
    RXM_RAWX,
    RXM_SFRBX,
    SEC_SIG,
    Frame,
    Framer,
)

FULL_SKY_BAUD = 39_000  # 100 signals and their navigation data, once a second

_RAW = (RXM_RAWX, RXM_SFRBX)
_OPTIONAL, _OPTIONAL_BEFORE_VALSET = (NAV_PVT, NAV_STATUS, MON_RF, SEC_SIG), (NAV_PVT, NAV_STATUS, MON_HW)
_MARKERS = (NAV_STATUS, NAV_PVT, MON_RF, commands.NAV_EOE)  # short, and sent in every epoch
_REPLY_S = 1.0
_RESTART_S = 0.5  # for which a receiver may be deaf after a change of its systems
_LONGEST_QUEUE_BITS = 40_000  # a reply waits behind the epoch that is being sent
_NO_RAW_OUTPUT = "the NEO-M8N, NEO-M9N and M10 have none; use a receiver such as the ZED-F9P"


class Wishes(NamedTuple):
    """What the monitor's settings ask of the receiver."""

    systems: Iterable[str] = ()  # by letter
    unhealthy_l5: bool = False


class Configurator:
    """Changes RAM only, one command at a time: an acknowledgement does not say which one it answers."""

    def __init__(self, port: Port, say: Callable[[str], None], wishes: Wishes) -> None:
        self._port, self._say, self._wishes = port, say, wishes
        self._interfaces = ("USB", "UART1", "UART2") if port.is_usb else ("UART1", "USB", "UART2")  # likeliest first
        self._framer = Framer()
        self._heard: set[int] = set()
        self._refused = False

    def run(self) -> None:
        receiver = self._identify() or (self._identify() if self._let_it_answer() else None)
        name, takes_valset = (receiver.model, receiver.takes_valset) if receiver else ("the receiver", False)
        if receiver and self._port.is_uart and self._port.baud < FULL_SKY_BAUD:
            self._say(f"{self._port.baud} baud cannot carry a full sky's raw data; set the receiver to 115200 or more")
        # VALSET's keys are per interface, so it must learn ours. Trying them in turn is the last resort.
        if (
            (takes_valset and self._by_valset(self._named_interface()))
            or self._by_message_rate(_OPTIONAL if takes_valset else _OPTIONAL_BEFORE_VALSET)
            or (takes_valset and self._by_valset(self._probed_interface()))
        ):
            if takes_valset:
                self._set_up_signals()
            self._set_up_systems(name, takes_valset)
            self._say(f"{name}: raw measurements are on")
        elif self._refused:
            self._say(f"{name} refuses to turn on raw output (UBX-RXM-RAWX): {_NO_RAW_OUTPUT}")
        elif receiver:
            self._say(f"{name} took the settings, but no raw measurements (UBX-RXM-RAWX) have come")
        else:
            self._say(f"the receiver answers no UBX command; {self._port.if_deaf}")

    def _identify(self) -> commands.Receiver | None:
        for _ in range(2):
            if reply := self._ask(commands.poll_version(), lambda frame: frame.kind == MON_VER and frame.payload[39:]):
                receiver = commands.read_version(reply.payload)
                self._say(f"found {receiver.model}, firmware {receiver.firmware}, protocol {receiver.protocol:g}")
                return receiver
        return None

    def _let_it_answer(self) -> bool:
        """An interface may take UBX and yet be set to send none, not even a reply that could name it."""
        keys = map(commands.output_key, self._interfaces)
        return not self._heard and any(self._command(commands.valset(key)) for key in keys)

    def _named_interface(self) -> str | None:
        reply = self._ask(commands.poll_ports(), lambda frame: frame.kind == commands.MON_COMMS)
        return commands.read_interface(reply.payload) if reply else None

    def _probed_interface(self) -> str | None:
        """Turn on a message that we do not get, for one interface after another, and put back what was there."""
        self._await(lambda _: False, LISTEN_S)
        for marker in (kind for kind in _MARKERS if kind not in self._heard):
            for interface in self._interfaces:
                key = commands.rate_key(marker, interface)
                rate = self._value(key) or 0
                if self._command(commands.valset(key)):
                    is_ours = self._comes(marker)
                    self._command(commands.valset(key, value=rate))
                    if is_ours:
                        return interface
        return None

    def _by_valset(self, interface: str | None) -> bool:
        if interface is None:
            return False
        if not self._raw_output([commands.valset(*(commands.rate_key(kind, interface) for kind in _RAW))]):
            return False
        for kind in _OPTIONAL:  # one unknown key fails a whole VALSET, so each goes alone
            self._command(commands.valset(commands.rate_key(kind, interface)))
        return True

    def _by_message_rate(self, optional: Iterable[int]) -> bool:
        if not self._raw_output(map(commands.message_rate, _RAW)):
            return False
        for kind in optional:
            self._command(commands.message_rate(kind))
        return True

    def _raw_output(self, settings: Iterable[bytes]) -> bool:
        for setting in settings:
            if not (taken := self._command(setting)):
                self._refused = taken is False
                return False
        self._refused = False
        return self._comes(RXM_RAWX)

    def _set_up_signals(self) -> None:
        self._command(commands.valset(commands.JAMMING_DETECTOR))
        if self._wishes.unhealthy_l5:
            self._command(commands.valset(commands.L5_HEALTH_OVERRIDE))

    def _set_up_systems(self, name: str, takes_valset: bool) -> None:
        """Setting a system restarts the tracking, so leave alone those that are on. None is ever turned off."""
        turn_on = self._turn_on_by_key if takes_valset else self._turn_on_in_table
        for letter in self._wishes.systems:
            if (taken := turn_on(letter)) is not None:
                outcome = "is now on" if taken else "the receiver cannot track it beside the others"
                self._say(f"{name}: constellation {letter} was off, and {outcome}")

    def _turn_on_by_key(self, letter: str) -> bool | None:
        """None if there is nothing to do."""
        key = commands.SYSTEM_KEYS[letter]
        if self._value(key) != 0:
            return None
        self._restarting(commands.valset(key))
        return bool(self._value(key))

    def _turn_on_in_table(self, letter: str) -> bool | None:
        table = self._systems_table()
        if commands.is_system_on(table, letter) is not False:
            return None
        self._restarting(commands.turn_system_on(table, letter))
        return bool(commands.is_system_on(self._systems_table(), letter))  # a poll's ACK looks like a command's

    def _systems_table(self) -> bytes:
        reply = self._ask(commands.poll_systems(), lambda frame: frame.kind == commands.CFG_GNSS and frame.payload)
        return reply.payload if reply else b""

    def _restarting(self, command: bytes) -> None:
        self._command(command)
        self._await(lambda _: False, _RESTART_S)

    def _command(self, command: bytes) -> bool | None:
        """False if it is refused, and None if it is ignored."""
        reply = self._ask(command, lambda frame: frame.kind in (ACK_ACK, ACK_NAK) and frame.payload == command[2:4])
        return reply.kind == ACK_ACK if reply else None

    def _value(self, key: str) -> int | None:
        command = commands.valget(key)
        refusal = Frame(ACK_NAK, command[2:4])
        reply = self._ask(command, lambda frame: frame == refusal or commands.read_value(frame, key) is not None)
        return commands.read_value(reply, key) if reply else None

    def _comes(self, kind: int) -> bool:
        return self._await(lambda frame: frame.kind == kind, LISTEN_S) is not None

    def _ask(self, command: bytes, is_reply: Callable[[Frame], object]) -> Frame | None:
        self._port.write(command)
        return self._await(is_reply, _REPLY_S)

    def _await(self, wanted: Callable[[Frame], object], wait_s: float) -> Frame | None:
        wait_s += _LONGEST_QUEUE_BITS / self._port.baud if self._port.is_uart else 0
        for chunk in chunks(self._port, wait_s):
            frames = self._framer.feed(chunk)
            self._heard.update(frame.kind for frame in frames)
            if found := next(filter(wanted, frames), None):
                return found
        return None
