"""What the store needs from each system's folder."""

from collections.abc import Callable
from typing import NamedTuple

from rtraim.gnss.constellations import FREQUENCY_HZ, L1_HZ, Signal
from rtraim.gnss.observations import Unused
from rtraim.navigation.records import BandBroadcast, Ephemeris, Message, Status

# How much more than L1 each signal is delayed by whatever goes with the inverse square of the frequency.
DISPERSION = {signal: (L1_HZ / frequency_hz) ** 2 for signal, frequency_hz in FREQUENCY_HZ.items()}


class Choice(NamedTuple):
    message: Message | None
    ephemeris: Ephemeris | Unused
    status: Status  # by which that set is judged, with the terms


class Question(NamedTuple):
    """May these signals be used, and with which orbit, clock and delays?"""

    satellite: str
    signals: tuple[Signal, ...]
    iono_free: bool  # they will be combined, so a delay that goes with the dispersion need not be known
    allow_unhealthy_l5: bool
    newest: Callable[[tuple[Message, ...]], Choice]  # the last set in date, of the first message that has one


class System(NamedTuple):
    judge: Callable[[Question], BandBroadcast | Unused]
    is_in_service: Callable[[str, Status], bool]  # for prediction: whether nothing speaks against a satellite
    voice: str  # which every tracked satellite must be heard with, once a stream has pages of the system
    ionosphere_rank: int | None = None  # of its Klobuchar coefficients from a file


def any_raised(status: Status, names: tuple[str, ...]) -> bool:
    return any(map(status.get, names))
