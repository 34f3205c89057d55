"""What the emulated receiver says: replies to commands, and each epoch's messages. No I/O and no clock."""

import struct
from dataclasses import replace

from pynmeagps import calc_checksum

from firmware_models.ublox import models
from firmware_models.ublox.models import Model
from rtraim.protocols.ubx import framing
from rtraim.protocols.ubx.commands import CFG_GNSS, CFG_VALGET, MON_COMMS, NAV_EOE
from rtraim.protocols.ubx.framing import Frame, Framer, encode_frame
from rtraim.simulation.receiver import SimulatedReceiver
from rtraim.simulation.scenario import Scenario

_RATE_KEYS = {first + port: (kind, port) for kind, first in models.FIRST_RATE_KEYS.items() for port in range(5)}
_SETTING = struct.Struct("<IB")
_SYSTEM_BLOCK = struct.Struct("<BBBxI")  # of CFG-GNSS: id, least and most channels, flags
_ENABLED_ON_L1 = 0x010001
_RAM = 1
_CFG_CLASS = 0x06


class Firmware:
    def __init__(self, model: Model, scenario: Scenario, interface: int = models.UART1) -> None:
        self.model, self.rate_hz = model, scenario.rate_hz
        self.enabled: set[int] = set()  # the UBX messages that are on for our interface; NMEA always is
        self.other_ports: dict[tuple[int, int], int] = {}  # their rates, by message and interface
        self.settings = model.factory_settings
        self.jamming = self.spoofing = 1  # as MON-RF and NAV-STATUS give them
        self.received = b""
        self.wrote_past_ram = False
        self._interface, self._framer = interface, Framer()
        self.begin(scenario)

    def begin(self, scenario: Scenario) -> None:
        self._epochs = iter(SimulatedReceiver(replace(scenario, signals=self.model.signals)))
        self._hot_start, self._hot_pages = scenario.hot_start, b""

    def power_cycle(self) -> None:
        self.enabled.clear()
        self.other_ports.clear()
        self.settings = self.model.factory_settings

    def receive(self, data: bytes) -> bytes:
        self.received += data
        return b"".join(self._reply(frame) * self._sends_ubx for frame in self._framer.feed(data))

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
            framing.RXM_SFRBX: self._tracked_pages(pages),
            framing.MON_RF: encode_frame(framing.MON_RF, bytes((0, 1, 0, 0, 0, self.jamming)) + bytes(22)),
            framing.MON_HW: encode_frame(framing.MON_HW, bytes(22) + bytes((self.jamming << 2,)) + bytes(37)),
            framing.NAV_STATUS: encode_frame(framing.NAV_STATUS, bytes(7) + bytes((self.spoofing << 3,)) + bytes(8)),
            framing.RXM_RAWX: self._tracked_signals(epoch.rawx),
            framing.NAV_PVT: epoch.pvt,
            NAV_EOE: encode_frame(NAV_EOE, round(1000 * epoch.tow_s).to_bytes(4, "little")),
        }
        sentence = "GNGGA,,,,,,0,00,99.99,,,,,,"
        nmea = f"${sentence}*{calc_checksum(sentence)}\r\n".encode()
        return [*(data for kind, data in messages.items() if kind in self.enabled and self._sends_ubx), nmea]

    def _tracked_pages(self, pages: bytes) -> bytes:
        gnss_ids = {models.GNSS_IDS[letter] for letter in self.systems_on}
        return b"".join(encode_frame(*frame) for frame in Framer().feed(pages) if frame.payload[0] in gnss_ids)

    def _tracked_signals(self, rawx: bytes) -> bytes:
        gnss_ids, payload = {models.GNSS_IDS[letter] for letter in self.systems_on}, rawx[6:-2]
        blocks = (payload[start : start + 32] for start in range(16, len(payload), 32))
        kept = [block for block in blocks if block[20] in gnss_ids]
        return encode_frame(framing.RXM_RAWX, payload[:11] + bytes((len(kept),)) + payload[12:16] + b"".join(kept))

    def _reply(self, frame: Frame) -> bytes:
        if frame == (framing.MON_VER, b""):
            model = self.model
            texts = (f"FWVER={model.firmware}", f"PROTVER={model.protocol}", f"MOD={model.name}", "GPS;GLO;GAL;BDS")
            strings = b"".join(text.encode().ljust(30, b"\0") for text in texts)
            return encode_frame(framing.MON_VER, struct.pack("30s10s", b"EXT CORE (emulated)", b"00190000") + strings)
        if frame == (MON_COMMS, b"") and self.model.takes_valset:
            output_port = (self._interface + 1) * self.model.names_its_port
            return encode_frame(MON_COMMS, bytes((0, 0, output_port << 2)) + bytes(5))
        if frame.kind >> 8 != _CFG_CLASS:
            return b""
        reply = None
        if frame.kind == framing.CFG_VALSET and self.model.takes_valset:
            reply = self._valset(frame.payload)
        elif frame.kind == CFG_VALGET and self.model.takes_valset:
            reply = self._valget(frame.payload)
        elif frame.kind == framing.CFG_MSG and self.model.takes_cfg_msg:
            reply = self._message_rate(frame.payload)
        elif frame.kind == CFG_GNSS and not self.model.takes_valset:
            reply = self._set_systems(frame.payload) if frame.payload else self._systems_table()
        verdict = framing.ACK_NAK if reply is None else framing.ACK_ACK
        return (reply or b"") + encode_frame(verdict, frame.kind.to_bytes(2))

    def _valset(self, payload: bytes) -> bytes | None:
        """One unknown key fails the whole command. Every key that we know has a value of one byte."""
        self.wrote_past_ram |= payload[1:2] != bytes((_RAM,))
        if len(payload) % _SETTING.size != 4:
            return None
        changes = dict(_SETTING.iter_unpack(payload[4:]))
        if any(self._value(key) is None for key in changes):
            return None
        for key, value in changes.items():
            if key in self.settings:
                self.settings[key] = value
            else:
                self._set_rate(*_RATE_KEYS[key], value)
        return b""

    def _valget(self, payload: bytes) -> bytes | None:
        keys = [int.from_bytes(payload[start : start + 4], "little") for start in range(4, len(payload), 4)]
        values = [self._value(key) for key in keys]
        if None in values:
            return None
        return encode_frame(CFG_VALGET, b"\1" + payload[1:4] + b"".join(map(_SETTING.pack, keys, values)))

    def _message_rate(self, payload: bytes) -> bytes | None:
        kind = int.from_bytes(payload[:2])
        if len(payload) not in (3, 8) or kind in self.model.lacks:
            return None
        for interface, rate in enumerate(payload[2:], self._interface if len(payload) == 3 else 0):
            self._set_rate(kind, interface, rate)
        return b""

    def _systems_table(self) -> bytes:
        flags = {letter: _ENABLED_ON_L1 * (letter in self.systems_on) for letter in self.model.systems}
        blocks = sorted(_SYSTEM_BLOCK.pack(models.GNSS_IDS[letter], 0, 16, flags[letter]) for letter in flags)
        return encode_frame(CFG_GNSS, bytes((0, 32, 32, len(blocks))) + b"".join(blocks))

    def _set_systems(self, payload: bytes) -> bytes | None:
        if len(payload) % _SYSTEM_BLOCK.size != 4:
            return None
        flags = {block[0]: block[-1] & _ENABLED_ON_L1 for block in _SYSTEM_BLOCK.iter_unpack(payload[4:])}
        on = {letter for letter in self.model.systems if flags.get(models.GNSS_IDS[letter]) == _ENABLED_ON_L1}
        if self.model.rivals and on >= set(self.model.rivals):
            return None
        self.settings |= {models.SYSTEM_KEYS[letter]: int(letter in on) for letter in self.model.systems}
        return b""

    def _value(self, key: int) -> int | None:
        if key not in _RATE_KEYS:
            return self.settings.get(key)
        kind, interface = _RATE_KEYS[key]
        if kind in self.model.lacks:
            return None
        return kind in self.enabled if interface == self._interface else self.other_ports.get((kind, interface), 0)

    def _set_rate(self, kind: int, interface: int, rate: int) -> None:
        if interface == self._interface:
            (self.enabled.add if rate else self.enabled.discard)(kind)
        elif rate:
            self.other_ports[kind, interface] = rate
        else:
            self.other_ports.pop((kind, interface), None)

    @property
    def systems_on(self) -> str:
        return "".join(letter for letter in self.model.systems if self.settings[models.SYSTEM_KEYS[letter]])

    @property
    def _sends_ubx(self) -> bool:
        return bool(self.settings[models.UBX_OUTPUT_KEYS[self._interface]])
