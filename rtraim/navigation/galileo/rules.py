"""The health, accuracy and delay rules of Galileo (OS SIS ICD, 5.1.5 and 5.1.9)."""

from rtraim.gnss.constellations import Signal
from rtraim.gnss.observations import Unused
from rtraim.navigation.galileo.fnav import FNAV
from rtraim.navigation.galileo.inav import INAV
from rtraim.navigation.records import BandBroadcast, Status
from rtraim.navigation.system import DISPERSION, Question, System, any_raised

_ECCENTRIC = ("E14", "E18")  # outside the service commitment, whatever their flags say
_BANDS = {Signal.E1: "e1", Signal.E5A: "e5a", Signal.E5B: "e5b"}
_FLAGS = {
    signal: tuple(f"{band}_{flag}" for flag in ("health", "validity", "dummy", "hearsay"))
    for signal, band in _BANDS.items()
}
_NO_SISA = ("inav_no_sisa", "fnav_no_sisa")


def _judge(question: Question) -> BandBroadcast | Unused:
    signals = question.signals
    on_e5a = Signal.E5A in signals
    # F/NAV takes 50 s to collect. Until then, the I/NAV clock is moved from E1+E5b to E1+E5a.
    message, ephemeris, status = question.newest((FNAV, INAV) if on_e5a and Signal.E5B not in signals else (INAV,))
    # A lone signal heeds the flags of its pair, and E1 is half of either.
    heeded = _BANDS if signals == (Signal.E1,) else (Signal.E1, *signals)
    if question.satellite in _ECCENTRIC or any(any_raised(status, _FLAGS[signal]) for signal in heeded):
        return Unused.UNHEALTHY
    if any_raised(status, _NO_SISA):
        return Unused.NO_ACCURACY
    if isinstance(ephemeris, Unused):
        return ephemeris
    silent = (signals != (Signal.E5A,) and status.get("inav_silent")) or (on_e5a and status.get("fnav_silent"))
    if silent or not all(name in status for signal in signals for name in _FLAGS[signal][:2]):
        return Unused.HEALTH_UNKNOWN

    # Each clock is that of a pair, and its BGD is E1's delay against it.
    own_s = ephemeris.delays_s[0] if message is FNAV else status.get("bgd_e5b_s")
    e5a_s = own_s if message is FNAV or not on_e5a else status.get("bgd_e5a_s")
    if question.iono_free and (message is FNAV or not on_e5a):
        own_s = e5a_s = 0.0
    if own_s is None or e5a_s is None:
        return Unused.NO_EPHEMERIS
    offsets_s = (-own_s - (DISPERSION[signal] - 1) * (e5a_s if signal is Signal.E5A else own_s) for signal in signals)
    return BandBroadcast(ephemeris.orbit, tuple(offsets_s), (0.0,) * len(signals))


def _is_in_service(satellite: str, status: Status) -> bool:
    return satellite not in _ECCENTRIC and not any(any_raised(status, names) for names in (*_FLAGS.values(), _NO_SISA))


GALILEO = System(_judge, _is_in_service, "inav_silent")
