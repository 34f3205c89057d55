"""The health, accuracy and age rules: may this pair of signals be used, and with which orbit and clock?"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from rtraim.gnss.constellations import E1_E5B, L1P_L2P, Pair, Signal
from rtraim.gnss.observations import Unused
from rtraim.gnss.orbits import Orbit
from rtraim.gnss.time import WEEK_S
from rtraim.navigation.cnav import DELAY_UNAVAILABLE_S
from rtraim.navigation.records import Ephemeris, Message

# The upper end of each URA index's range, in metres (IS-GPS-200, 20.3.3.3.1.3).
URA_BOUNDS_M = (2.4, 3.4, 4.85, 6.85, 9.65, 13.65, 24, 48, 96, 192, 384, 768, 1536, 3072, 6144)
_CNAV_URA_BOUNDS_M = {-1: 1.7, -2: 1.2, -3: 0.85, **dict.fromkeys(range(-15, -3), 0.6), **dict(enumerate(URA_BOUNDS_M))}
_LAST_SISA_INDEX = 125  # the rest are spare, or mean that there is no prediction
_FLAGS = ("health", "validity", "alert", "dummy")  # how the names end of status fields that are 0 if all is well
_ACCURACIES = ("sisa", "lnav_ura", "ura_ed", "ura_ned0")  # and of those that grow with the error
_CNAV_NO_PREDICTION = -16
_ECCENTRIC_GALILEO = ("E14", "E18")  # outside the service commitment, whatever their flags say

# When a set may be used, in seconds from its toe. GPS sends a new set as its interval opens, so a
# minute's grace at the start costs nothing in accuracy.
_IN_DATE_S = {
    Message.LNAV: (-7260, 7200),
    Message.CNAV: (-5460, 5400),
    Message.INAV: (0, 14_400),
    Message.FNAV: (0, 14_400),
}

# Bounds on the inter-signal correction of each pair, for use until CNAV type 30 gives its value.
_MISSING_ISC_BOUND_M = {Signal.L2C: 1.1, Signal.L2P: 2.0, Signal.L5I: 5.5, Signal.L5Q: 5.5}
_ISC_NAMES = {Signal.L2C: "isc_l2c_s", Signal.L5I: "isc_l5i_s", Signal.L5Q: "isc_l5q_s"}

Status = Mapping[str, float]
Sets = Mapping[Message, Sequence[Ephemeris]]


class Broadcast(NamedTuple):
    """What is needed to use one pair of one satellite."""

    orbit: Orbit
    clock_offset_s: float = 0.0  # from the broadcast clock to this pair's
    bias_m: float = 0.0  # a bound on what could not be corrected
    min_ura_m: float = 0.0  # the satellite's own accuracy figure, where it limits that of the support data


def in_date_s(ephemeris: Ephemeris) -> tuple[float, float]:
    start_s, end_s = _IN_DATE_S[ephemeris.message]
    return ephemeris.orbit.toe_s + start_s, ephemeris.orbit.toe_s + end_s


def is_improvement(name: str, old: float, new: float) -> bool:
    """Whether a status field's change would let the satellite be trusted more."""
    old, new = (math.inf if value == _CNAV_NO_PREDICTION else value for value in (old, new))
    return name.endswith(_FLAGS + _ACCURACIES) and new < old


def is_in_service(satellite: str, status: Status) -> bool:
    """For prediction: whether anything speaks against the satellite. GPS L5's standing flag does not count."""
    flags = (value for name, value in status.items() if name.endswith(_FLAGS) and name != "l5_health")
    sisa = max(status.get("inav_sisa", 0), status.get("fnav_sisa", 0))
    no_accuracy = sisa > _LAST_SISA_INDEX or status.get("lnav_ura") == len(URA_BOUNDS_M)
    return not (any(flags) or no_accuracy or satellite in _ECCENTRIC_GALILEO)


def gps_broadcast(pair: Pair, status: Status, sets: Sets, time_s: float, allow_l5: bool) -> Broadcast | Unused:
    on_l5 = pair.second in (Signal.L5I, Signal.L5Q)
    flags = ["lnav_health", "lnav_alert", "l1_health", "cnav_alert"] + ([] if on_l5 else ["l2_health"])
    if any(status.get(flag) for flag in flags):
        return Unused.UNHEALTHY
    if status.get("lnav_ura") == len(URA_BOUNDS_M):
        return Unused.NO_ACCURACY
    if on_l5 and status.get("l5_health") != 0 and not allow_l5:
        return Unused.L5_UNHEALTHY if "l5_health" in status else Unused.HEALTH_UNKNOWN

    if orbit := _newest(sets, Message.LNAV, time_s):
        if "lnav_ura" not in status:
            return Unused.HEALTH_UNKNOWN
        # Index 0 is the lowest that LNAV can send, so it does not contradict a smaller figure.
        min_ura_m = URA_BOUNDS_M[int(status["lnav_ura"])] if status["lnav_ura"] else 0.0
    elif orbit := _newest(sets, Message.CNAV, time_s):
        if "ura_ed" not in status or "ura_ned0" not in status:
            return Unused.HEALTH_UNKNOWN
        min_ura_m = max(_cnav_ura_m(status, orbit), URA_BOUNDS_M[int(status.get("lnav_ura", 0))])
        if min_ura_m == math.inf:
            return Unused.NO_ACCURACY
    else:
        return _why_no_set(sets, Message.LNAV, Message.CNAV)
    return Broadcast(orbit, *_inter_signal_correction(pair, status), min_ura_m)


def galileo_broadcast(satellite: str, pair: Pair, status: Status, sets: Sets, time_s: float) -> Broadcast | Unused:
    band = "e5b" if pair is E1_E5B else "e5a"
    flags = [status.get(f"{signal}_{flag}") for signal in ("e1", band) for flag in ("health", "validity")]
    sends_dummies = status.get("inav_dummy") or (band == "e5a" and status.get("fnav_dummy"))
    if any(flags) or sends_dummies or satellite in _ECCENTRIC_GALILEO:
        return Unused.UNHEALTHY
    if max(status.get("inav_sisa", 0), status.get("fnav_sisa", 0)) > _LAST_SISA_INDEX:
        return Unused.NO_ACCURACY

    offset_s = 0.0
    orbit = _newest(sets, Message.INAV if pair is E1_E5B else Message.FNAV, time_s)
    if orbit is None and pair is not E1_E5B and "bgd_e5a_s" in status:
        # F/NAV takes 50 s to collect. Until then, move the I/NAV clock from E1+E5b to E1+E5a.
        orbit, offset_s = _newest(sets, Message.INAV, time_s), status["bgd_e5a_s"] - status["bgd_e5b_s"]
    if orbit is None:
        return _why_no_set(sets, Message.INAV, *([] if pair is E1_E5B else [Message.FNAV]))
    return Unused.HEALTH_UNKNOWN if None in flags else Broadcast(orbit, offset_s)


def _newest(sets: Sets, message: Message, time_s: float) -> Orbit | None:
    for ephemeris in reversed(sets.get(message, ())):
        start_s, end_s = in_date_s(ephemeris)
        if start_s <= time_s <= end_s:
            return ephemeris.orbit
    return None


def _why_no_set(sets: Sets, *messages: Message) -> Unused:
    return Unused.EPHEMERIS_OUT_OF_DATE if any(sets.get(message) for message in messages) else Unused.NO_EPHEMERIS


def _cnav_ura_m(status: Status, orbit: Orbit) -> float:
    """IS-GPS-200, 30.3.3.2.4, at its largest: on the horizon and at the end of the set's interval."""
    elevation_m, constant_m = (_CNAV_URA_BOUNDS_M.get(int(status[name]), math.inf) for name in ("ura_ed", "ura_ned0"))
    age_s = (orbit.toe_s + _IN_DATE_S[Message.CNAV][1] - status["top_s"]) % WEEK_S
    growth_m = age_s * 2 ** -(14 + status["ura_ned1"]) + max(0, age_s - 93_600) ** 2 * 2 ** -(28 + status["ura_ned2"])
    return math.hypot(elevation_m, constant_m + growth_m)


def _inter_signal_correction(pair: Pair, status: Status) -> tuple[float, float]:
    """The clock offset in seconds and the bias bound in metres (IS-GPS-200, 30.3.3.3.1.1.2)."""
    if pair is L1P_L2P:
        return 0.0, 0.0
    names = ["isc_l1ca_s"] + ([] if pair.second is Signal.L2P else [_ISC_NAMES[pair.second], "tgd_s"])
    if any(status.get(name, DELAY_UNAVAILABLE_S) == DELAY_UNAVAILABLE_S for name in names):
        return 0.0, _MISSING_ISC_BOUND_M[pair.second]
    offset_s = pair.first_gain * status["isc_l1ca_s"]
    if pair.second is not Signal.L2P:  # for L2P the other two terms cancel
        offset_s -= pair.second_gain * status[names[1]] + status["tgd_s"]
    return offset_s, 0.0
