"""What the emulated receiver says: replies to commands, and each epoch's messages. No I/O and no clock."""

import struct
from dataclasses import replace

from pynmeagps import calc_checksum

from firmware_models.ublox import models
from firmware_models.ublox.models import Model
from rtraim.protocols.ubx import framing
from rtraim.protocols.ubx.framing import Frame, Framer, encode_frame
from rtraim.simulation.receiver import SimulatedReceiver
from rtraim.simulation.scenario import Scenario

_MESSAGES_BY_KEY = {
    models.RAWX_KEY: framing.RXM_RAWX,
    models.SFRBX_KEY: framing.RXM_SFRBX,
    models.MON_RF_KEY: framing.MON_RF,
    models.SEC_SIG_KEY: framing.SEC_SIG,
    models.NAV_STATUS_KEY: framing.NAV_STATUS,
}
_RAW_MESSAGES = (framing.RXM_RAWX, framing.RXM_SFRBX)
_VALUE_BYTES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 8}  # by a key's top hex digit
_RAM = 1
_CFG_CLASS = 0x06


class Firmware:
    def __init__(self, model: Model, scenario: Scenario, interface: int = models.UART1) -> None:
        self.model, self.rate_hz = model, scenario.rate_hz
        self.enabled: set[int] = set()  # the UBX messages that are on; NMEA always is
        self.jamming = self.spoofing = 1  # as MON-RF and NAV-STATUS give them
        self.received = b""
        self.wrote_past_ram = False
        self._interface, self._framer = interface, Framer()
        self._epochs = iter(SimulatedReceiver(replace(scenario, signals=model.signals)))
        self._hot_start, self._hot_pages = scenario.hot_start, b""

    def power_cycle(self) -> None:
        self.enabled.clear()

    def receive(self, data: bytes) -> bytes:
        self.received += data
        return b"".join(self._reply(frame) for frame in self._framer.feed(data))

    def next_epoch(self) -> list[bytes]:
        """Empty once the scenario is over."""
        epoch = next(self._epochs, None)
        if epoch is None:
            return []
        if self._hot_start:  # unlike a real receiver, so that a test need not wait half a minute
            self._hot_start, self._hot_pages = False, epoch.pages
        pages = epoch.pages
        if framing.RXM_SFRBX in self.enabled and self._hot_pages:
            pages, self._hot_pages = self._hot_pages + pages * (pages is not self._hot_pages), b""
        messages = {
            framing.RXM_SFRBX: pages,
            framing.MON_RF: encode_frame(framing.MON_RF, bytes((0, 1, 0, 0, 0, self.jamming)) + bytes(22)),
            framing.MON_HW: encode_frame(framing.MON_HW, bytes(22) + bytes((self.jamming << 2,)) + bytes(37)),
            framing.NAV_STATUS: encode_frame(framing.NAV_STATUS, bytes(7) + bytes((self.spoofing << 3,)) + bytes(8)),
            framing.RXM_RAWX: epoch.rawx,
        }
        sentence = "GNGGA,,,,,,0,00,99.99,,,,,,"
        nmea = f"${sentence}*{calc_checksum(sentence)}\r\n".encode()
        return [*(data for kind, data in messages.items() if kind in self.enabled), nmea]

    def _reply(self, frame: Frame) -> bytes:
        if frame == (framing.MON_VER, b""):
            model = self.model
            texts = (f"FWVER={model.firmware}", f"PROTVER={model.protocol}", f"MOD={model.name}", "GPS;GAL")
            strings = b"".join(text.encode().ljust(30, b"\0") for text in texts)
            return encode_frame(framing.MON_VER, struct.pack("30s10s", b"EXT CORE (emulated)", b"00190000") + strings)
        if frame.kind >> 8 != _CFG_CLASS:
            return b""
        changes = None
        if frame.kind == framing.CFG_VALSET and self.model.takes_valset:
            changes = self._valset(frame.payload)
        elif frame.kind == framing.CFG_MSG and self.model.takes_cfg_msg:
            changes = self._message_rate(frame.payload)
        for kind, rate in (changes or {}).items():
            (self.enabled.add if rate else self.enabled.discard)(kind)
        return encode_frame(framing.ACK_NAK if changes is None else framing.ACK_ACK, frame.kind.to_bytes(2))

    def _valset(self, payload: bytes) -> dict[int, int] | None:
        """One unknown key fails the whole command."""
        self.wrote_past_ram |= payload[1:2] != bytes((_RAM,))
        changes, position = {}, 4
        while position < len(payload):
            key = int.from_bytes(payload[position : position + 4], "little")
            first = next((first for first in _MESSAGES_BY_KEY if 0 <= key - first <= 4), None)
            position += 4 + _VALUE_BYTES.get(key >> 28, 0)
            if position > len(payload) or (first is None and key not in models.OTHER_KEYS):
                return None
            if first is not None:
                if first in self.model.unknown_keys or not self._has(_MESSAGES_BY_KEY[first]):
                    return None
                if key - first == self._interface:
                    changes[_MESSAGES_BY_KEY[first]] = payload[position - 1]
        return changes

    def _message_rate(self, payload: bytes) -> dict[int, int] | None:
        kind = int.from_bytes(payload[:2])
        if len(payload) not in (3, 8) or not self._has(kind):
            return None
        return {kind: payload[2 if len(payload) == 3 else 2 + self._interface]}

    def _has(self, kind: int) -> bool:
        return self.model.has_raw_output or kind not in _RAW_MESSAGES
