"""Turns a UBX byte stream into epochs, and hands what comes between them to the navigation store."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass

from rtraim.gnss.observations import Epoch
from rtraim.navigation.pages import decode_page
from rtraim.navigation.store import NavigationStore
from rtraim.protocols.ubx.framing import RXM_RAWX, RXM_SFRBX, Frame, Framer
from rtraim.protocols.ubx.interference import (
    INTERFERENCE_MESSAGES,
    STATES,
    Indication,
    Interference,
    decode_interference,
)
from rtraim.protocols.ubx.rawx import decode_rawx
from rtraim.protocols.ubx.sfrbx import decode_sfrbx

_INDICATION_LIFETIME_S = 30.0
_NMEA_START = b"\r\n$G"


@dataclass
class StreamCounts:
    """Enough to tell a user why a stream gives nothing."""

    bytes_read: int = 0
    frames: int = 0
    epochs: int = 0
    pages: int = 0  # of GPS and Galileo navigation data
    damaged: int = 0  # RAWX and SFRBX frames that were cut short or corrupt
    malformed: int = 0  # RAWX frames with a good checksum and the wrong length
    nmea_sentences: int = 0

    def since(self, earlier: "StreamCounts") -> "StreamCounts":
        return StreamCounts(*(now - then for now, then in zip(astuple(self), astuple(earlier), strict=True)))


class UbxStream:
    def __init__(self, navigation: NavigationStore) -> None:
        self.counts = StreamCounts()
        self._navigation = navigation
        self._framer = Framer()
        self._indications: dict[int, tuple[Indication, float | None]] = {}  # by message, with its time
        self._tail = b"\r\n"

    def epochs(self, chunk: bytes) -> Iterator[tuple[Epoch, bool]]:
        """Each epoch, and whether it is the last in the chunk. What follows one waits until it is taken."""
        counts, frames = self.counts, self._framer.feed(chunk)
        counts.bytes_read += len(chunk)
        counts.frames += len(frames)
        counts.damaged = self._framer.damaged
        text = self._tail + chunk
        counts.nmea_sentences += text.count(_NMEA_START)
        self._tail = text[1 - len(_NMEA_START) :]
        last = next((frame for frame in reversed(frames) if frame.kind == RXM_RAWX), None)
        for frame in frames:
            if frame.kind != RXM_RAWX:
                self._take(frame)
            elif epoch := decode_rawx(frame.payload):
                counts.epochs += 1
                yield epoch, frame is last
            else:
                counts.malformed += 1

    def interference(self, time_s: float) -> tuple[Interference | None, Interference | None]:
        """The worst jamming and spoofing states that the receiver has lately reported."""
        jamming = spoofing = 0
        for kind, (indication, seen_s) in self._indications.items():
            if seen_s is None:
                self._indications[kind] = indication, time_s
            elif abs(time_s - seen_s) > _INDICATION_LIFETIME_S:
                continue
            jamming, spoofing = max(jamming, indication.jamming), max(spoofing, indication.spoofing)
        return STATES[jamming], STATES[spoofing]

    def _take(self, frame: Frame) -> None:
        if frame.kind == RXM_SFRBX:
            subframe = decode_sfrbx(frame.payload)
            if subframe and (page := decode_page(subframe)):
                self.counts.pages += 1
                if page.status or page.part or page.support or page.coded_word:
                    self._navigation.add_page(subframe.satellite, page)
        elif frame.kind in INTERFERENCE_MESSAGES:
            self._indications[frame.kind] = decode_interference(frame), None
