"""The receiver's own jamming and spoofing detectors."""

from rtraim.gnss.receiver import Indication, Interference
from rtraim.protocols.ubx.framing import MON_HW, MON_RF, NAV_STATUS, SEC_SIG, Frame

INTERFERENCE_MESSAGES = frozenset((MON_HW, MON_RF, NAV_STATUS, SEC_SIG))
_STATES = (None, Interference.NONE, Interference.WARNING, Interference.CRITICAL)


def decode_interference(frame: Frame) -> Indication:
    jamming, spoofing = _states(*frame)
    return Indication(frame.kind, _STATES[jamming], _STATES[spoofing])


def _states(kind: int, payload: bytes) -> tuple[int, int]:
    if kind == NAV_STATUS and len(payload) >= 8:
        return 0, payload[7] >> 3 & 3
    if kind == MON_HW and len(payload) == 60:
        return payload[22] >> 2 & 3, 0
    if kind == MON_RF and len(payload) > 4 and payload[1]:
        block_bytes = max(1, (len(payload) - 4) // payload[1])  # 24, or 20 on some firmware
        return max((flags & 3 for flags in payload[5::block_bytes]), default=0), 0
    if kind == SEC_SIG and len(payload) >= 12 and payload[0] == 1:
        return _if_enabled(payload[4]), _if_enabled(payload[8])
    if kind == SEC_SIG and len(payload) >= 2 and payload[0] > 1:
        # Spoofing starts at bit 3, as pyubx2 has it and a real log's NAV-STATUS confirms; gpsd's layout differs.
        return _if_enabled(payload[1]), _if_enabled(payload[1] >> 3)
    return 0, 0


def _if_enabled(flags: int) -> int:
    return flags >> 1 & 3 if flags & 1 else 0
