"""The receiver's own jamming and spoofing detectors."""

from enum import StrEnum
from typing import NamedTuple

from rtraim.protocols.ubx.framing import MON_HW, MON_RF, NAV_STATUS, SEC_SIG, Frame

INTERFERENCE_MESSAGES = frozenset((MON_HW, MON_RF, NAV_STATUS, SEC_SIG))


class Interference(StrEnum):
    NONE = "none"
    WARNING = "warning"
    CRITICAL = "critical"


# A state of 0 means that the detector is off or does not know, never that all is well.
STATES = (None, Interference.NONE, Interference.WARNING, Interference.CRITICAL)


class Indication(NamedTuple):
    """Indices into STATES."""

    jamming: int = 0
    spoofing: int = 0


def decode_interference(frame: Frame) -> Indication:
    kind, payload = frame
    if kind == NAV_STATUS and len(payload) >= 8:
        return Indication(spoofing=payload[7] >> 3 & 3)
    if kind == MON_HW and len(payload) == 60:
        return Indication(jamming=payload[22] >> 2 & 3)
    if kind == MON_RF and len(payload) > 4 and payload[1]:
        block_bytes = max(1, (len(payload) - 4) // payload[1])  # 24, or 20 on some firmware
        return Indication(jamming=max((flags & 3 for flags in payload[5::block_bytes]), default=0))
    if kind == SEC_SIG and len(payload) >= 12 and payload[0] == 1:
        return Indication(_if_enabled(payload[4]), _if_enabled(payload[8]))
    if kind == SEC_SIG and len(payload) >= 2 and payload[0] > 1:
        # Spoofing starts at bit 3, as pyubx2 has it and a real log's NAV-STATUS confirms; gpsd's layout differs.
        return Indication(_if_enabled(payload[1]), _if_enabled(payload[1] >> 3))
    return Indication()


def _if_enabled(flags: int) -> int:
    return flags >> 1 & 3 if flags & 1 else 0
