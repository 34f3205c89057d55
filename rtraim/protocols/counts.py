"""What a stream held, and what it lost."""

from dataclasses import astuple, dataclass


@dataclass
class StreamCounts:
    """Enough to tell a user why a stream gives nothing."""

    bytes_read: int = 0
    frames: int = 0
    epochs: int = 0
    pages: int = 0  # of navigation data
    damaged: int = 0  # RAWX and SFRBX frames that were cut short or corrupt
    malformed: int = 0  # RAWX frames with a good checksum and the wrong length
    nmea_sentences: int = 0

    def since(self, earlier: "StreamCounts") -> "StreamCounts":
        return StreamCounts(*(now - then for now, then in zip(astuple(self), astuple(earlier), strict=True)))
