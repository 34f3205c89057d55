"""The reports' fixed words in plain language, and figures as the page writes them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from rtraim.gnss.constellations import CONSTELLATIONS
from rtraim.gnss.time import to_utc


class Meaning(NamedTuple):
    text: str
    cure: str = ""  # flags stand in backticks


CLEARER_SKY = "Give the antenna a wider view of the sky, away from walls, trees and metal."
_SPOOFED = "Do not rely on any satellite position from that time and place. Check it by other means."
_NAVIGATION = "Orbits take up to a minute of good signal to arrive. That day's RINEX file, with `--nav`, has them all."
_RELIEVE_THE_LINE = "Raise the baud rate, lower the receiver's rate, or turn off its other messages."
_OTHER_SUPPORT_DATA = "Vertical guidance needs a clear sky and tighter support data than the default: see `--isd`."

REASONS = {
    "fault_not_excluded": Meaning(
        "the ranges disagreed with each other, and leaving satellites out did not mend that",
        "Among buildings or trees, use `--environment urban`. In the open, look for interference or a bad antenna.",
    ),
    "spoofing_affirmed": Meaning("the receiver's own detector reported spoofing", _SPOOFED),
    "spoofing_suspected": Meaning("the signals looked counterfeit (spoofing)", _SPOOFED),
    "hpl_exceeds_hal": Meaning("the horizontal protection level was over the alert limit", CLEARER_SKY),
    "vpl_exceeds_val": Meaning("the vertical protection level was over the alert limit", _OTHER_SUPPORT_DATA),
    "emt_exceeds_limit": Meaning("the tests were too blunt for a vertical approach", _OTHER_SUPPORT_DATA),
    "accuracy_exceeds_limit": Meaning("the height was not accurate enough for the operation", _OTHER_SUPPORT_DATA),
    "time_unknown": Meaning(
        "the date was not known", "Give the receiver a minute or two of clear sky, or give the day with `--date`."
    ),
    "time_not_advancing": Meaning("the time repeated or ran back", "Give each recording once, and in order."),
    "too_few_satellites": Meaning("too few satellites could be used for them to check each other", CLEARER_SKY),
    "waiting_for_navigation": Meaning("the satellites' orbits had not been received yet", _NAVIGATION),
    "no_receiver_fix": Meaning(
        "the receiver gave no position of its own", "Turn on its position message, or use `--position own`."
    ),
    "no_convergence": Meaning(
        "the ranges fitted no position near the Earth's surface", "Check that the navigation data are of that day."
    ),
    "risk_not_monitored": Meaning(
        "faults that could not be monitored used up the risk budget",
        "Raise `--risk` or `--max-fault-modes` if lowered, or use support data that suit the operation (`--isd`).",
    ),
    "deadline_missed": Meaning("the result came too late", "Raise `--budget-ms`, or lighten the computer's load."),
    "backlog": Meaning("epochs had piled up, and were skipped", "Lighten the computer's load, or lower the rate."),
    "stale_data": Meaning("the measurements arrived too late", _RELIEVE_THE_LINE),
    "no_data": Meaning("the receiver was silent", "Check the receiver's power and cable."),
    "stopped": Meaning("the monitor was told to stop"),
}

UNUSED = {
    "time_unknown": Meaning("date not known", REASONS["time_unknown"].cure),
    "single_frequency": Meaning(
        "tracked on one band only", "Use a dual-band antenna and receiver, or `--ranging uncombined`."
    ),
    "invalid_range": Meaning("range invalid or signal too weak", CLEARER_SKY),
    "code_carrier_mismatch": Meaning("range jumping, as reflections make it do", CLEARER_SKY),
    "no_ephemeris": Meaning("orbit not received", _NAVIGATION),
    "ephemeris_out_of_date": Meaning("orbit out of date", _NAVIGATION),
    "health_unknown": Meaning("health not received", _NAVIGATION),
    "unhealthy": Meaning("flagged as unhealthy"),
    "l5_unhealthy": Meaning("L5 flagged as unhealthy", "`--allow-unhealthy-l5` uses L5 despite its flag."),
    "no_accuracy": Meaning("no accuracy broadcast"),
    "below_mask": Meaning("below the elevation mask"),
    "alone_on_clock": Meaning("no other satellite with the same signals"),
    "satellite_cap": Meaning("over the cap on satellites", "Raise `--max-satellites`."),
    "no_solution": Meaning("usable, but there was no solution"),
}

NOTES = {
    "unhealthy_l5_allowed": Meaning("L5 was allowed, although it is broadcast as unhealthy"),
    "satellites_shed": Meaning("there were more satellites than `--max-satellites`, and some were left out"),
    "fault_modes_shed": Meaning("there were more possible faults than `--max-fault-modes`"),
    "solver_capped": Meaning("the level's solver reached its cap, which makes the level larger"),
    "exclusion_trials_capped": Meaning("the search for a faulty satellite reached its cap"),
    "navigation_conflict": Meaning("navigation data were impossible or contradicted others, as under spoofing"),
    "ionosphere_disturbed": Meaning(
        "the two bands disagreed more than the ionosphere's model allows (a storm, or reflections), which widens levels"
    ),
    "health_incomplete": Meaning("the satellites' health came by RTCM, which lacks some warnings and delays the rest"),
    "health_not_heard": Meaning(
        "the satellites' own messages were not heard, as is usual with RINEX, so a new health warning would be missed"
    ),
    "ism_received": Meaning("a satellite broadcast integrity support data"),
    "ism_applied": Meaning("broadcast integrity support data were in use"),
    "jamming_suspected": Meaning("the signals looked jammed"),
}

EVIDENCE = {
    "constellation_lost": Meaning("whole constellations faded while others stayed strong"),
    "power_raised": Meaning("signals grew stronger together"),
    "power_flat": Meaning("low satellites became as strong as high ones"),
    "authentication_silent": Meaning("the satellites stopped sending authentication data, all at once"),
    "navigation_conflict": Meaning("a satellite seemed to send two versions of the same navigation data"),
    "position_jump": Meaning("the position jumped further than the speed explains"),
    "clock_step": Meaning("the receiver's clock stepped without a reset"),
    "time_step": Meaning("time went backwards"),
    "receiver_flag": Meaning("the receiver's own detector warned of spoofing"),
}


def meaning(glossary: dict[str, Meaning], word: str) -> Meaning:
    """A word of a later release stands for itself."""
    return glossary.get(word) or Meaning(word.replace("_", " "))


def system_name(letter: str) -> str:
    return CONSTELLATIONS[letter].name if letter in CONSTELLATIONS else letter


def satellite_order(name: str) -> tuple[int, str]:
    return [*CONSTELLATIONS, name[:1]].index(name[:1]), name


def fault_name(fault: Sequence[str]) -> str:
    """Of a report's `limited_by`. Satellites come first, where "all of" cannot be read to cover them."""
    systems = [f"all of {system_name(part)}" for part in fault if len(part) == 1]
    return listing([part for part in fault if len(part) != 1] + systems) or "no fault"


def listing(parts: Sequence[str]) -> str:
    return f"{', '.join(parts[:-1])} and {parts[-1]}" if len(parts) > 1 else "".join(parts)


def share(count: int, total: int) -> str:
    """Never 0 % or 100 % unless it is exactly that."""
    if count in (0, total):
        return "100 %" if count else "0 %"
    percent = 100 * count / total
    decimals = max(1, math.ceil(-math.log10(min(percent, 100 - percent))))
    return f"{percent:.{decimals}f} %"


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"


def metres(value_m: float) -> str:
    """As the closing summary of a run writes a level."""
    return f"{value_m:.0f} m"


def duration(span_s: float) -> str:
    for unit, unit_s in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if span_s >= 2 * unit_s:
            return f"{round(span_s / unit_s, 1):g} {unit}"
    return f"{span_s:.0f} s"


def clock(time_s: float) -> str:
    return to_utc(time_s).isoformat(" ", "milliseconds")[:23].removesuffix(".000")
