"""A receiver's byte stream, from a file or a port: bytes in, events out, however the bytes were split.

It may hold UBX, RTCM 3 or both, with anything else between their frames.
"""

import re

from rtraim.gnss.observations import Epoch
from rtraim.protocols.counts import StreamCounts
from rtraim.protocols.events import Event
from rtraim.protocols.rtcm.decoder import RtcmDecoder
from rtraim.protocols.rtcm.framing import Frame, Framer
from rtraim.protocols.sources import SourceChoice
from rtraim.protocols.ubx.decoder import UbxDecoder

_NMEA_START, _NMEA_START_BYTES = re.compile(rb"\$(?:G[A-Z]|BD)[A-Z]{3},"), 7


class Stream:
    def __init__(self, near_s: float | None = None) -> None:
        """`near_s` is a GPS time within three days of the stream's, for one that does not state its week."""
        self.counts = StreamCounts()
        self.ended_late = False  # the last epoch was ended only by the start of the next
        self._ubx, self._rtcm = UbxDecoder(self.counts), RtcmDecoder(self.counts, near_s)
        self._rtcm_framer, self._sources = Framer(), SourceChoice()
        self._tail = b""

    @property
    def is_within_epoch(self) -> bool:
        return self._ubx.is_gathering or self._rtcm.is_gathering

    def expect_recordings(self) -> None:
        """In those, a RAWX that comes twice is the logger's doing, and MSM long after it are another recording.

        Live, the receiver may be stuck, and the MSM may be a base station's.
        """
        self._ubx.merges_repeats = self._sources.joins_recordings = True
        self._rtcm.expect_recordings()

    def feed(self, chunk: bytes) -> list[Event]:
        text = self._tail + chunk
        self.counts.bytes_read += len(chunk)
        self.counts.nmea_sentences += len(_NMEA_START.findall(text))
        self._tail = text[1 - _NMEA_START_BYTES :]
        events: list[Event] = []
        start = 0
        for frame in self._rtcm_framer.feed(chunk):  # frames of both kinds count in the order in which they end
            self._take_ubx(chunk[start : frame.end], events)
            self._take_rtcm(frame, events)
            start = frame.end
        self._take_ubx(chunk[start:], events)
        self.counts.rtcm_damaged = self._rtcm_framer.damaged
        return events

    def _take_ubx(self, chunk: bytes, events: list[Event]) -> None:
        for event in self._ubx.feed(chunk):
            if not isinstance(event, Epoch):
                events.append(event)
            elif epoch := self._sources.rawx(event):
                self.ended_late = False
                events += self._rtcm.sets_at(epoch)
                events.append(epoch)
            else:
                self.counts.epochs -= 1

    def _take_rtcm(self, frame: Frame, events: list[Event]) -> None:
        for found, station in self._rtcm.take(frame):
            if epoch := self._sources.msm(found, station):
                self.ended_late = self._rtcm.is_gathering
                self.counts.epochs += 1
                self.counts.rtcm_epochs += 1
                self.counts.rtcm_undated += epoch.time_s is None
                events += self._rtcm.sets_at(epoch)
                events.append(epoch)
            else:
                self.counts.rtcm_beside_rawx += 1
