"""What navigation messages say, in one form for all four of them and for RINEX."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from rtraim.gnss.orbits import Orbit
from rtraim.navigation.ism import SupportMessage


class Message(StrEnum):
    LNAV = "LNAV"
    CNAV = "CNAV"
    INAV = "INAV"
    FNAV = "FNAV"


class Part(NamedTuple):
    """One page's share of an orbit and clock set. Times are still times of week."""

    number: int
    issue: int
    fields: Mapping[str, float]


class Page(NamedTuple):
    """One subframe, message, word or page.

    `status` holds what takes effect at once, whatever set is in use: health, accuracy and delays.
    """

    message: Message
    status: Mapping[str, float]
    part: Part | None = None
    week: tuple[int, int] | None = None  # the GPS week of transmission, and its modulus
    support: SupportMessage | None = None
    coded_word: int | None = None  # an I/NAV word that the Reed-Solomon code covers
    satellite: str = ""


@dataclass(frozen=True)
class Ephemeris:
    message: Message
    issue: int
    orbit: Orbit


@dataclass(frozen=True)
class NavigationRecord:
    """A whole set from a file, with the status that was sent along with it."""

    ephemeris: Ephemeris
    sent_s: float
    status: Mapping[str, float] = field(default_factory=dict)
