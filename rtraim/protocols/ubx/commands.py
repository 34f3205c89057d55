"""Commands to a receiver, built with pyubx2. They change RAM only, so a power cycle undoes them."""

import re
from typing import NamedTuple

from pyubx2 import POLL, SET, SET_LAYER_RAM, TXN_NONE, UBXMessage

from rtraim.protocols.ubx.framing import MON_HW, NAV_STATUS, RXM_RAWX, RXM_SFRBX

_FIRST_VALSET_PROTOCOL = 27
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


def valset_raw_output(interface: str) -> bytes:
    messages = (f"CFG_MSGOUT_UBX_RXM_{message}_{interface}" for message in ("RAWX", "SFRBX"))
    return _valset(*messages, f"CFG_{interface}OUTPROT_UBX")


def valset_options(interface: str, unhealthy_l5: bool) -> list[bytes]:
    keys = [f"CFG_MSGOUT_UBX_{message}_{interface}" for message in ("MON_RF", "SEC_SIG", "NAV_STATUS")]
    return [_valset(key) for key in keys + ["CFG_SIGNAL_HEALTH_L5"] * unhealthy_l5]


def message_rates_raw_output() -> list[bytes]:
    return [_message_rate(kind) for kind in (RXM_RAWX, RXM_SFRBX)]


def message_rates_options() -> list[bytes]:
    return [_message_rate(kind) for kind in (MON_HW, NAV_STATUS)]


def _valset(*keys: str) -> bytes:
    return bytes(UBXMessage.config_set(SET_LAYER_RAM, TXN_NONE, [(key, 1) for key in keys]).serialize())


def _message_rate(kind: int) -> bytes:
    """The three-byte form of CFG-MSG acts on the current port. pyubx2's keywords would build the long one."""
    return bytes(UBXMessage("CFG", "CFG-MSG", SET, payload=kind.to_bytes(2) + b"\x01").serialize())


def _printable(padded: bytes) -> str:
    return re.sub(rb"[^ -~]", b"?", padded.partition(b"\0")[0]).decode()
