"""Commands to a receiver, built with pyubx2, and its replies. They change RAM only, so a power cycle undoes them."""

import re
from typing import NamedTuple

from pyubx2 import POLL, POLL_LAYER_RAM, SET, SET_LAYER_RAM, TXN_NONE, UBX_CONFIG_DATABASE, UBXMessage

from rtraim.gnss.constellations import CONSTELLATIONS
from rtraim.protocols.ubx import framing
from rtraim.protocols.ubx.framing import Frame

CFG_GNSS, CFG_VALGET, MON_COMMS, NAV_EOE = 0x063E, 0x068B, 0x0A36, 0x0161

# Settings of the whole receiver. A system's key turns on the signals that are chosen for it.
L5_HEALTH_OVERRIDE, JAMMING_DETECTOR = "CFG_SIGNAL_HEALTH_L5", "CFG_ITFM_ENABLE"
SYSTEM_KEYS = {
    "G": "CFG_SIGNAL_GPS_ENA",
    "E": "CFG_SIGNAL_GAL_ENA",
    "C": "CFG_SIGNAL_BDS_ENA",
    "R": "CFG_SIGNAL_GLO_ENA",
    "J": "CFG_SIGNAL_QZSS_ENA",
}

_MESSAGE_NAMES = {
    framing.RXM_RAWX: "RXM_RAWX",
    framing.RXM_SFRBX: "RXM_SFRBX",
    framing.NAV_PVT: "NAV_PVT",
    framing.NAV_STATUS: "NAV_STATUS",
    framing.MON_RF: "MON_RF",
    framing.SEC_SIG: "SEC_SIG",
    NAV_EOE: "NAV_EOE",
}
_OUTPUT_PORTS = {2: "UART1", 3: "UART2", 4: "USB"}  # as MON-COMMS numbers them; 0 where the firmware does not say
_FIRST_VALSET_PROTOCOL = 27
_GNSS_HEADER_BYTES, _GNSS_BLOCK_BYTES, _ENABLE_BYTE, _SIGNALS_BYTE = 4, 8, 4, 6  # of CFG-GNSS
_VERSION_HEADER_BYTES, _VERSION_STRING_BYTES = 40, 30


class Receiver(NamedTuple):
    model: str
    firmware: str
    protocol: float  # 0 if it does not say

    @property
    def takes_valset(self) -> bool:
        return self.protocol >= _FIRST_VALSET_PROTOCOL


def poll_version() -> bytes:
    return bytes(UBXMessage("MON", "MON-VER", POLL).serialize())


def read_version(payload: bytes) -> Receiver:
    """From MON-VER, whose strings come in no fixed order."""
    starts = range(_VERSION_HEADER_BYTES, len(payload), _VERSION_STRING_BYTES)
    text = "\n".join(_printable(payload[start : start + _VERSION_STRING_BYTES]) for start in starts)

    def value(pattern: str) -> str | None:
        match = re.search(pattern, text, re.MULTILINE)
        return match[1] if match else None

    return Receiver(
        value(r"^MOD=(.+)") or "a u-blox receiver",
        value(r"^FWVER=(.+)") or _printable(payload[:_VERSION_STRING_BYTES]),
        float(value(r"^PROTVER[= ](\d+\.\d+)") or 0),
    )


def poll_ports() -> bytes:
    return bytes(UBXMessage("MON", "MON-COMMS", POLL).serialize())


def read_interface(payload: bytes) -> str | None:
    """The interface that this MON-COMMS left by."""
    return _OUTPUT_PORTS.get(payload[2] >> 2 & 7) if len(payload) > 2 else None


def rate_key(kind: int, interface: str) -> str:
    """The setting for how many epochs pass between two such messages; 0 is off."""
    return f"CFG_MSGOUT_UBX_{_MESSAGE_NAMES[kind]}_{interface}"


def output_key(interface: str) -> str:
    """The setting that lets the interface send UBX at all."""
    return f"CFG_{interface}OUTPROT_UBX"


def valset(*keys: str, value: int = 1) -> bytes:
    return bytes(UBXMessage.config_set(SET_LAYER_RAM, TXN_NONE, [(key, value) for key in keys]).serialize())


def valget(key: str) -> bytes:
    return bytes(UBXMessage.config_poll(POLL_LAYER_RAM, 0, [key]).serialize())


def read_value(frame: Frame, key: str) -> int | None:
    """None unless the frame is the reply to `valget(key)`."""
    asked = frame.kind == CFG_VALGET and frame.payload[4:8] == UBX_CONFIG_DATABASE[key][0].to_bytes(4, "little")
    return int.from_bytes(frame.payload[8:], "little") if asked and frame.payload[8:] else None


def message_rate(kind: int) -> bytes:
    """The three-byte form of CFG-MSG acts on the current port. pyubx2's keywords would build the long one."""
    return bytes(UBXMessage("CFG", "CFG-MSG", SET, payload=kind.to_bytes(2) + b"\x01").serialize())


def poll_systems() -> bytes:
    """Receivers before VALSET keep their constellations in one table, CFG-GNSS."""
    return bytes(UBXMessage("CFG", "CFG-GNSS", POLL).serialize())


def is_system_on(table: bytes, letter: str) -> bool | None:
    """None if the receiver does not have it."""
    start = _system_block(table, letter)
    return None if start is None else bool(table[start + _ENABLE_BYTE] & 1)


def turn_system_on(table: bytes, letter: str) -> bytes:
    """The table with that system and its first band enabled, and all else as it was."""
    changed, start = bytearray(table), _system_block(table, letter)
    assert start is not None
    changed[start + _ENABLE_BYTE] |= 1
    changed[start + _SIGNALS_BYTE] |= 1
    return bytes(UBXMessage("CFG", "CFG-GNSS", SET, payload=bytes(changed)).serialize())


def _system_block(table: bytes, letter: str) -> int | None:
    starts = range(_GNSS_HEADER_BYTES, len(table) - _GNSS_BLOCK_BYTES + 1, _GNSS_BLOCK_BYTES)
    return next((start for start in starts if table[start] == CONSTELLATIONS[letter].ubx_id), None)


def _printable(padded: bytes) -> str:
    return re.sub(rb"[^ -~]", b"?", padded.partition(b"\0")[0]).decode()
