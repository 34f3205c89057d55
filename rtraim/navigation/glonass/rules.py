"""The health, accuracy and delay rules of GLONASS. Its clock is that of L1."""

from rtraim.gnss.constellations import Signal
from rtraim.gnss.observations import Unused
from rtraim.navigation.glonass.strings import FDMA, VOICE
from rtraim.navigation.records import BandBroadcast, Status
from rtraim.navigation.system import Question, System, any_raised

_FT_M = (1, 2, 2.5, 4, 5, 7, 10, 12, 14, 16, 32, 64, 128, 256, 512)  # the next index means none
_FLAGS = ("bn", "ln")


def _judge(question: Question) -> BandBroadcast | Unused:
    _, ephemeris, status = question.newest((FDMA,))
    if any_raised(status, _FLAGS):
        return Unused.UNHEALTHY
    if status.get("ft", 0) >= len(_FT_M):
        return Unused.NO_ACCURACY
    if isinstance(ephemeris, Unused):
        return ephemeris
    if status.get(VOICE) or "bn" not in status:
        return Unused.HEALTH_UNKNOWN
    # Most files lack the delay of L2. It is under 3 m, and small beside a receiver's own between channels.
    l2_offset_s = -(ephemeris.delays_s[0] or 0.0)
    offsets_s = tuple(l2_offset_s if signal is Signal.G2 else 0.0 for signal in question.signals)
    min_ura_m = _FT_M[int(status["ft"])] if "ft" in status else 0.0
    return BandBroadcast(ephemeris.orbit, offsets_s, (0.0,) * len(offsets_s), min_ura_m)


def _is_in_service(_: str, status: Status) -> bool:
    return not any_raised(status, _FLAGS) and status.get("ft", 0) < len(_FT_M)


GLONASS = System(_judge, _is_in_service, VOICE)
