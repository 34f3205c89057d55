"""A receiver's byte stream, from a file or a port: bytes in, events out, however the bytes were split."""

from rtraim.protocols.counts import StreamCounts
from rtraim.protocols.events import Event
from rtraim.protocols.ubx.decoder import UbxDecoder

_NMEA_START = b"\n$G"


class Stream:
    def __init__(self) -> None:
        self.counts = StreamCounts()
        self._ubx = UbxDecoder(self.counts)
        self._tail = b"\n"

    def feed(self, chunk: bytes) -> list[Event]:
        text = self._tail + chunk
        self.counts.bytes_read += len(chunk)
        self.counts.nmea_sentences += text.count(_NMEA_START)
        self._tail = text[1 - len(_NMEA_START) :]
        return self._ubx.feed(chunk)
