"""Turns UBX bytes into events."""

from rtraim.protocols.counts import StreamCounts
from rtraim.protocols.events import Event
from rtraim.protocols.ubx.framing import NAV_PVT, RXM_RAWX, RXM_SFRBX, Frame, Framer
from rtraim.protocols.ubx.interference import INTERFERENCE_MESSAGES, decode_interference
from rtraim.protocols.ubx.pvt import decode_pvt
from rtraim.protocols.ubx.rawx import decode_rawx
from rtraim.protocols.ubx.sfrbx import decode_sfrbx


class UbxDecoder:
    def __init__(self, counts: StreamCounts) -> None:
        self._counts, self._framer = counts, Framer()
        self.merges_repeats = False
        self._last_dated = b""  # a RAWX's payload

    @property
    def is_gathering(self) -> bool:
        """Whether an epoch has begun and not ended."""
        return self._framer.is_within_rawx

    def feed(self, chunk: bytes) -> list[Event]:
        damaged_before = self._framer.damaged
        frames = self._framer.feed(chunk)
        self._counts.frames += len(frames)
        self._counts.damaged += self._framer.damaged - damaged_before
        return [event for frame in frames if (event := self._decode(frame)) is not None]

    def _decode(self, frame: Frame) -> Event | None:
        kind, payload = frame
        if kind == RXM_SFRBX:
            if page := decode_sfrbx(payload):
                self._counts.pages += 1
                return page
        elif kind == RXM_RAWX:
            if self.merges_repeats and payload and payload == self._last_dated:
                self._counts.repeats += 1
                return None
            epoch = decode_rawx(payload)
            self._last_dated = payload if epoch and epoch.time_s else b""
            self._counts.epochs += epoch is not None
            self._counts.malformed += epoch is None
            return epoch
        elif kind == NAV_PVT:
            return decode_pvt(payload)
        elif kind in INTERFERENCE_MESSAGES:
            return decode_interference(frame)
        return None
