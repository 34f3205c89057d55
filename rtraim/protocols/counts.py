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
    rtcm_frames: int = 0  # `frames` are those of UBX
    rtcm_epochs: int = 0  # those of `epochs` that came as MSM
    rtcm_undated: int = 0  # those of them whose week was not known
    rtcm_sets: int = 0  # ephemerides
    rtcm_other_observations: int = 0  # messages that are not read: MSM1 to MSM3, and those older than MSM
    rtcm_damaged: int = 0
    rtcm_stray: int = 0  # MSM with an impossible time, or after their epoch had ended
    rtcm_other_station: int = 0  # MSM of a station that is not followed
    rtcm_beside_rawx: int = 0  # epochs of MSM that were left out for RAWX, or as another receiver's
    repeats: int = 0  # epochs that came again at once, and were passed on only the first time

    @property
    def lost_frames(self) -> int:
        return self.damaged + self.malformed + self.rtcm_damaged

    def since(self, earlier: "StreamCounts") -> "StreamCounts":
        return StreamCounts(*(now - then for now, then in zip(astuple(self), astuple(earlier), strict=True)))
