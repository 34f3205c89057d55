"""Why a stream gives no epochs or loses some, and what to do about it."""

from rtraim.protocols.counts import StreamCounts

RELIEVE_THE_LINE = "raise the baud rate, lower the rate or turn off other messages"
_TURN_ON = "UBX-RXM-RAWX and UBX-RXM-SFRBX must be turned on, by rtraim monitor --configure or in u-center"


def diagnose_stream(counts: StreamCounts, from_file: bool = False) -> str:
    """For a stream with no epoch in it."""
    if counts.damaged or counts.malformed or counts.rtcm_damaged > counts.rtcm_frames:
        if from_file and not counts.frames + counts.rtcm_frames:
            return "no frame in the file is whole; copy it again, in binary mode and not through an editor"
        return damage(counts, from_file) or ""
    if counts.rtcm_other_station or counts.rtcm_beside_rawx:
        return (
            "the receiver's measurements have stopped, and the MSM that still come may be a base station's; "
            "check the receiver, or restart rtraim if you have changed it"
        )
    if counts.rtcm_frames and not counts.frames:
        found = (
            "only observations that are too old or too coarse" if counts.rtcm_other_observations else "no observations"
        )
        return f"the RTCM stream has {found}; turn on MSM7 (1077, 1087, 1097, 1117 and 1127), or MSM4 or MSM5"
    if counts.pages:
        return f"there is navigation data but no measurements (UBX-RXM-RAWX); {_TURN_ON}"
    if counts.frames or counts.nmea_sentences:
        found = ("the file holds " if from_file else "there is ") + ("UBX, but" if counts.frames else "only NMEA, and")
        return (
            f"{found} no raw measurements (UBX-RXM-RAWX); {_TURN_ON}. Receivers such as the "
            "NEO-M8N, NEO-M9N and M10 have no raw output; a ZED-F9P has"
        )
    if from_file:
        unknown = "the file holds neither UBX, RTCM 3 nor RINEX observations"
        return f"{unknown if counts.bytes_read else 'there is no data in the file'}; check that it is the right one"
    if counts.bytes_read:
        return "the data is neither UBX, RTCM 3 nor NMEA; the baud rate is probably wrong: leave out --baud"
    return "no data came; check the receiver's power and wiring"


def diagnose_rtcm(counts: StreamCounts, has_navigation: bool) -> str | None:
    """What RTCM's observations leave to other messages, and a stream may lack."""
    if 2 * counts.rtcm_epochs <= counts.epochs:  # a stream with RAWX too may begin with one epoch of MSM
        return None
    if not (counts.rtcm_sets or has_navigation):
        return (
            "the RTCM stream has no ephemerides; turn on messages 1019, 1020, 1042, 1044 and 1046, "
            "or pass a RINEX navigation file for that day with --nav"
        )
    if counts.rtcm_undated == counts.rtcm_epochs:
        return (
            "the RTCM stream does not state its week; give its date with --date YYYY-MM-DD, "
            "or turn on message 1013 or 1046"
        )
    return None


def damage(counts: StreamCounts, from_file: bool = False) -> str | None:
    if not (lost := counts.lost_frames):
        return None
    if from_file:
        cause = "the usual cause is a baud rate that was too low for the data when they were recorded"
    else:
        cause = f"the usual cause is too much data for the line, so {RELIEVE_THE_LINE}"
    return f"{lost} raw-data frames were cut short or corrupt; {cause}"
