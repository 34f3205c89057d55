"""The health, accuracy and delay rules of BeiDou. Every clock that it broadcasts is that of B3I."""

from rtraim.gnss.constellations import Signal
from rtraim.gnss.observations import Unused
from rtraim.navigation.accuracy import ura_floor_m
from rtraim.navigation.beidou.bcnav import CNV1, CNV2
from rtraim.navigation.beidou.d1 import D1, D2, VOICE
from rtraim.navigation.beidou.orbit import IONOSPHERE_RANK, is_geostationary
from rtraim.navigation.records import BandBroadcast, Status
from rtraim.navigation.system import Question, System, any_raised

_LAST_URA_INDEX = 6
_FLAGS = ("d1_health", "b1c_health", "b2a_health", "b1c_flags", "b2a_flags")
_NEW_SIGNALS = {Signal.B1C: "tgd_b1c_s", Signal.B2A: "tgd_b2a_s"}  # with their delays, which only B-CNAV gives


def _judge(question: Question) -> BandBroadcast | Unused:
    signals = question.signals
    new_signals = sum(signal in _NEW_SIGNALS for signal in signals)
    needs_d1 = new_signals < len(signals)
    _, ephemeris, status = question.newest((D1, D2) if needs_d1 else (CNV1, CNV2, D1, D2))
    if any_raised(status, _FLAGS):
        return Unused.UNHEALTHY
    # No error bound is known for the geostationary satellites, and one is metres off all day.
    if status.get("d1_ura", 0) > _LAST_URA_INDEX or is_geostationary(question.satellite):
        return Unused.NO_ACCURACY
    if isinstance(ephemeris, Unused):
        return ephemeris
    tgd1_s, tgd2_s = ephemeris.delays_s or (None, None)
    delays_s = {Signal.B1I: tgd1_s, Signal.B2I: tgd2_s, Signal.B3I: 0.0}
    delays_s |= {signal: status.get(name) for signal, name in _NEW_SIGNALS.items()}
    offsets_s = tuple(-delay_s for signal in signals if (delay_s := delays_s[signal]) is not None)
    if len(offsets_s) < len(signals):
        return Unused.NO_EPHEMERIS
    unheard = (needs_d1 and "d1_health" not in status) or (new_signals and not status.keys() & _FLAGS[1:3])
    if unheard or status.get(VOICE):
        return Unused.HEALTH_UNKNOWN
    return BandBroadcast(ephemeris.orbit, offsets_s, (0.0,) * len(signals), ura_floor_m(status.get("d1_ura", 0)))


def _is_in_service(satellite: str, status: Status) -> bool:
    return not (any_raised(status, _FLAGS) or status.get("d1_ura", 0) > _LAST_URA_INDEX or is_geostationary(satellite))


BEIDOU = System(_judge, _is_in_service, VOICE, IONOSPHERE_RANK)
