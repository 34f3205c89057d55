"""Why a stream gives no position or no level, and what to do about it."""

from collections import Counter

from rtraim.gnss.observations import Unused
from rtraim.monitor.report import Reason
from rtraim.outputs.tally import Tally
from rtraim.protocols.counts import StreamCounts

RELIEVE_THE_LINE = "raise the baud rate, lower the rate or turn off other messages"
_TURN_ON = "UBX-RXM-RAWX and UBX-RXM-SFRBX must be turned on, by rtraim monitor --configure or in u-center"
_FEW_SATELLITES = (
    "too few satellites are tracked on two bands with navigation data: a level needs five GPS satellites, "
    "or four and some Galileo; give the antenna a clearer sky, and check that it is a dual-band one"
)
_CURES = {
    Reason.RISK_NOT_MONITORED: "faults that cannot be monitored use up the risk budget; raise --max-fault-modes if it "
    "was lowered, or use support data that suit the operation (paper-vertical is for lpv200)",
    Reason.FAULT_NOT_EXCLUDED: "the ranges disagree more than the error model allows; try --environment urban",
    Reason.STALE_DATA: f"the epochs come too late; {RELIEVE_THE_LINE}",
    Reason.DEADLINE_MISSED: "results miss their deadline; raise --budget-ms, or lighten this machine's load",
}


def diagnose(tally: Tally, counts: StreamCounts, has_navigation: bool) -> str:
    """For a whole run that gave no level."""
    if not (counts.epochs or tally.unused):
        return diagnose_stream(counts)
    if cure := diagnose_rtcm(counts, has_navigation):
        return cure
    if counts.damaged > counts.epochs:
        return "most measurements were lost on the way from the receiver; record again at a higher baud rate"
    for reason, cure in _CURES.items():
        if tally.reasons[reason]:
            return cure
    return diagnose_epochs(tally.unused, tally.last_unused, has_navigation)


def diagnose_stream(counts: StreamCounts) -> str:
    """For a stream with no epoch in it."""
    if counts.damaged or counts.malformed or counts.rtcm_damaged > counts.rtcm_frames:
        return damage(counts) or ""
    if counts.rtcm_frames and not counts.frames:
        found = (
            "only observations that are too old or too coarse" if counts.rtcm_other_observations else "no observations"
        )
        return f"the RTCM stream has {found}; turn on MSM7 (1077, 1087, 1097, 1117 and 1127), or MSM4 or MSM5"
    if counts.pages:
        return f"there is navigation data but no measurements (UBX-RXM-RAWX); {_TURN_ON}"
    if counts.frames or counts.nmea_sentences:
        found = "UBX" if counts.frames else "only NMEA"
        return (
            f"there is {found} but no raw measurements (UBX-RXM-RAWX); {_TURN_ON}. Receivers such as the "
            "NEO-M8N, NEO-M9N and M10 have no raw output; a ZED-F9P has"
        )
    if counts.bytes_read:
        return (
            "the data is neither UBX, RTCM 3, NMEA nor RINEX; "
            "on a port, the baud rate is probably wrong: leave out --baud"
        )
    return "no data came; check the receiver's power and wiring, or that the file is not empty"


def diagnose_rtcm(counts: StreamCounts, has_navigation: bool) -> str | None:
    """What RTCM's observations leave to other messages, and a stream may lack."""
    if not counts.rtcm_epochs:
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


def diagnose_epochs(unused: Counter[Unused], last_unused: Counter[Unused], has_navigation: bool) -> str:
    """For epochs that give no level. The counts are of satellites, over all such epochs and in the last."""
    if not last_unused:
        return "no GPS or Galileo satellite is tracked; check the antenna, and give it a clear sky"
    if last_unused[Unused.TIME_UNKNOWN]:
        return "the receiver does not know the date yet; give it a clear sky and a minute or two"
    if set(unused) <= {Unused.SINGLE_FREQUENCY, Unused.TIME_UNKNOWN}:
        return (
            "every satellite is tracked on one band only, and ARAIM needs two; use a dual-frequency receiver "
            "(a ZED-F9P, not a NEO-M8T) with a dual-band antenna, and enable its second band"
        )
    if not has_navigation:
        return (
            "there are measurements but no navigation data (in a UBX log, UBX-RXM-SFRBX); pass a RINEX navigation file "
            "for that day with --nav, or record again with rtraim monitor --configure"
        )
    if last_unused[Unused.L5_UNHEALTHY]:
        return "GPS is tracked on L5, which is still broadcast as unhealthy; --allow-unhealthy-l5 uses it anyway"
    waiting = (Unused.NO_EPHEMERIS, Unused.EPHEMERIS_OUT_OF_DATE, Unused.HEALTH_UNKNOWN)
    if sum(last_unused[why] for why in waiting) > last_unused[Unused.NO_SOLUTION] + 3:
        return (
            "most satellites have no navigation data for this time; it takes up to a minute of good signal "
            "to arrive, so record for longer, or pass that day's RINEX navigation file with --nav"
        )
    return _FEW_SATELLITES


def damage(counts: StreamCounts) -> str | None:
    if not (lost := counts.damaged + counts.malformed + counts.rtcm_damaged):
        return None
    return (
        f"{lost} raw-data frames were cut short or corrupt; the usual cause is a "
        "baud rate too low for the data, so raise it, lower the rate or turn off other messages"
    )
