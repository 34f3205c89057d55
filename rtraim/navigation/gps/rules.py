"""The health, accuracy and delay rules of GPS (SPS Performance Standard 2020, 2.3.2 and 2.3.4; IS-GPS-200)."""

import math
from functools import partial

from rtraim.gnss.constellations import L1_L2C, L1_L2P, L1_L5Q, Signal
from rtraim.gnss.observations import Unused
from rtraim.gnss.time import WEEK_S
from rtraim.navigation.accuracy import URA_BOUNDS_M, ura_floor_m
from rtraim.navigation.gps.cnav import DELAY_UNAVAILABLE_S
from rtraim.navigation.gps.dialect import Dialect
from rtraim.navigation.gps.messages import DIALECT
from rtraim.navigation.records import BandBroadcast, Ephemeris, Status
from rtraim.navigation.system import DISPERSION, Question, System, any_raised

_MARGINAL_URA_INDEX = 8  # from here on, the standard bounds no error
_CNAV_URA_BOUNDS_M = {-1: 1.7, -2: 1.2, -3: 0.85, **dict.fromkeys(range(-15, -3), 0.6), **dict(enumerate(URA_BOUNDS_M))}
_QUADRATIC_FROM_S = 93_600

_L1_FLAGS = ("lnav_health", "lnav_alert", "lnav_alarm", "l1_health")
_L2C_FLAGS = ("l2_health", "l2c_alert", "l2c_default_0", "l2c_default_1", "l2c_default_2")
_L5_FLAGS = ("l5_alert", "l5_default_0", "l5_default_1", "l5_default_2")  # its health has a reason of its own
_P_FLAGS = ("l2_health", "l2c_alert", "l5_alert")

_ISC_NAMES = {Signal.L1CA: "isc_l1ca_s", Signal.L2C: "isc_l2c_s", Signal.L5I: "isc_l5i_s", Signal.L5Q: "isc_l5q_s"}
# Until CNAV type 30 gives the inter-signal corrections, they are bounded: in a pair, by 1.1, 5.5 and 2 m.
_MISSING_ISC_M = {
    Signal.L2C: 1.1 / L1_L2C.second_gain,
    **dict.fromkeys((Signal.L5I, Signal.L5Q), 5.5 / L1_L5Q.second_gain),
}
_MISSING_ISC_BESIDE_P_M = _MISSING_ISC_M | {Signal.L1CA: 2.0 / L1_L2P.first_gain}


def _judge(dialect: Dialect, question: Question) -> BandBroadcast | Unused:
    signals = question.signals
    on_l2c, on_l5 = Signal.L2C in signals, Signal.L5Q in signals or Signal.L5I in signals
    is_lone = signals == (Signal.L1CA,)  # it is half of either civil pair, and obeys the rules of both
    message, ephemeris, status = question.newest((dialect.lnav, dialect.cnav))
    heeds_cnav = on_l2c or on_l5 or is_lone or message is dialect.cnav

    flags = _L2C_FLAGS * (on_l2c or is_lone) + _L5_FLAGS * (on_l5 or is_lone) or _P_FLAGS
    if any_raised(status, _L1_FLAGS + flags):
        return Unused.UNHEALTHY
    indices = ("lnav_ura", "ura_ed", "ura_ned0") if heeds_cnav else ("lnav_ura",)
    if any(status.get(name, 0) >= _MARGINAL_URA_INDEX for name in indices):
        return Unused.NO_ACCURACY
    if on_l5 and not (question.allow_unhealthy_l5 and dialect.l5_needs_cnav):
        if status.get("l5_health"):
            return Unused.L5_UNHEALTHY if dialect.l5_needs_cnav else Unused.UNHEALTHY
        if dialect.l5_needs_cnav and "l5_health" not in status:
            return Unused.HEALTH_UNKNOWN
    if isinstance(ephemeris, Unused):
        return ephemeris
    needed = ("lnav_health", "lnav_ura") if message is dialect.lnav else ("ura_ed", "ura_ned0", "top_s")
    voices = ("lnav_silent",) + ("l2c_silent",) * on_l2c + ("l5_silent",) * on_l5
    if any_raised(status, voices) or not all(name in status for name in needed):
        return Unused.HEALTH_UNKNOWN

    min_ura_m = ura_floor_m(status.get("lnav_ura", 0))
    if heeds_cnav and message:
        cnav_ura_m = _cnav_ura_m(status, ephemeris.orbit.toe_s + message.in_date_s[1], ephemeris.top_s)
        if message is dialect.cnav or cnav_ura_m > URA_BOUNDS_M[0]:
            min_ura_m = max(min_ura_m, cnav_ura_m, URA_BOUNDS_M[0])
    delays = _delays(question, ephemeris, status)
    return BandBroadcast(ephemeris.orbit, *delays, min_ura_m) if delays else Unused.NO_EPHEMERIS


def _cnav_ura_m(status: Status, until_s: float, set_top_s: float | None) -> float:
    """IS-GPS-200, 30.3.3.2.4, at its largest: on the horizon and at the end of the set's interval."""
    elevation_m, constant_m = (
        _CNAV_URA_BOUNDS_M[int(status[name])] if name in status else 0.0 for name in ("ura_ed", "ura_ned0")
    )
    age_s = (until_s - status.get("top_s", until_s)) % WEEK_S
    if set_top_s is not None:  # a new upload's clock message does not make the old set any fresher
        age_s = max(age_s, (until_s - set_top_s) % WEEK_S)
    growth_m = age_s * status.get("ura_drift_m_s", 0)
    growth_m += max(0, age_s - _QUADRATIC_FROM_S) ** 2 * status.get("ura_drift_m_s2", 0)
    return math.hypot(elevation_m, constant_m + growth_m)


def _delays(
    question: Question, ephemeris: Ephemeris, status: Status
) -> tuple[tuple[float, ...], tuple[float, ...]] | None:
    """Each signal's offset and bias bound (IS-GPS-200, 20.3.3.3.3.2 and 30.3.3.3.1.1). None without a TGD."""
    signals = question.signals
    iscs = [_ISC_NAMES[signal] for signal in signals if signal in _ISC_NAMES]
    if iscs and all(status.get(name, DELAY_UNAVAILABLE_S) != DELAY_UNAVAILABLE_S for name in ("tgd_s", *iscs)):
        tgd_s = status["tgd_s"]
        offsets_s = (
            status[_ISC_NAMES[signal]] - tgd_s if signal in _ISC_NAMES else -DISPERSION[signal] * tgd_s
            for signal in signals
        )
        return tuple(offsets_s), (0.0,) * len(signals)
    known_s = 0.0 if question.iono_free else ephemeris.delays_s[0] if ephemeris.delays_s else None
    if known_s is None:
        known_s = status.get("tgd_s", DELAY_UNAVAILABLE_S)
    if known_s == DELAY_UNAVAILABLE_S:
        return None
    bounds_m = _MISSING_ISC_BESIDE_P_M if Signal.L2P in signals else _MISSING_ISC_M
    return tuple(-DISPERSION[signal] * known_s for signal in signals), tuple(bounds_m.get(s, 0.0) for s in signals)


def _is_in_service(_: str, status: Status) -> bool:
    """L5's standing flag does not count."""
    marginal = status.get("lnav_ura", 0) >= _MARGINAL_URA_INDEX
    return not (marginal or any_raised(status, _L1_FLAGS + _P_FLAGS))


def system_of(dialect: Dialect) -> System:
    return System(partial(_judge, dialect), _is_in_service, "lnav_silent", dialect.ionosphere_rank)


GPS = system_of(DIALECT)
