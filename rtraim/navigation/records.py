"""What navigation messages say, in one form for every system and every source."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import NamedTuple, Protocol

from rtraim.gnss.ionosphere import Klobuchar
from rtraim.gnss.orbits import Trajectory
from rtraim.navigation.ism import SupportMessage

# Health and accuracy by name. Larger is always worse, and nothing above zero is ever forgotten (health.py).
Status = Mapping[str, float]
# Corrections by name that are sent apart from any set. The last heard holds.
Terms = Mapping[str, float]
EMPTY: Mapping[str, float] = MappingProxyType({})


class Ephemeris(NamedTuple):
    """A whole orbit and clock set."""

    issue: int
    orbit: Trajectory
    delays_s: tuple[float | None, ...] = ()  # the group delays that are part of it; None where a file leaves one out
    frequency_channel: int | None = None
    top_s: float | None = None  # the time of week of its prediction, from which its stated accuracy decays


class Part(NamedTuple):
    """One page's share of a set. It is decoded only once the set is whole."""

    place: int  # from 0
    issue: int  # equal in parts that belong together
    bits: int


class Reception(NamedTuple):
    """All the parts of a set, by place."""

    satellite: str
    bits: Sequence[int]
    sent_s: Sequence[float]
    leap_s: int


class Recovery(Protocol):
    """Works out missing parts from the parity that a message sends for them."""

    def add(self, satellite: str, word: int, time_s: float, serial: int) -> tuple[list["Content"], int]:
        """What could be recovered, and the serial of the oldest word that it rests on."""


@dataclass(frozen=True, eq=False, slots=True)
class Message:
    """One kind of navigation message of one system."""

    name: str
    parts: int
    join: Callable[[Reception], Ephemeris | None]  # None if the parts prove to be of different sets
    is_plausible: Callable[[Ephemeris], bool]  # parity lets an absurd page through now and then
    in_date_s: tuple[float, float]  # when a set may be used, from its toe
    on_air_s: tuple[float, float]  # when it is usually sent, from its toe
    span_s: float = 300.0  # the most time between the parts of one set
    numbers_its_issues: bool = True  # whether other data under one `Part.issue` is a contradiction
    voice: str | None = None  # what a whole set keeps from falling silent
    dated_in_utc: bool = False
    recovery: Callable[[], Recovery] | None = None


class Content(NamedTuple):
    """What a page says apart from its time. Pages that repeat share one."""

    message: Message
    status: Status = EMPTY
    part: Part | None = None
    terms: Terms = EMPTY
    week: tuple[int, int] | None = None  # the GPS week of sending, and its modulus
    voice: str | None = None  # what this page keeps from falling silent
    ionosphere: tuple[int, Klobuchar] | None = None  # with its rank; the lowest is preferred
    support: SupportMessage | None = None
    coded_word: int | None = None  # for the message's `Recovery`


class Page(NamedTuple):
    """One subframe, message, word or string that has passed its parity or CRC."""

    satellite: str
    content: Content | None  # None if it holds nothing that we use
    tow_s: float | None = None  # of its sending, in GPS time, if it says
    authenticated: bool | None = None  # whether its field for authentication, if it has one, is filled


class NavigationRecord(NamedTuple):
    """A whole set from a file or a stream, and what was sent along with it."""

    satellite: str
    message: Message
    toe_s: float
    ephemeris: Ephemeris | None  # None if it is incomplete or impossible: its bad news still counts
    status: Status
    terms: Terms = EMPTY
    sent_s: float | None = None


class Broadcast(NamedTuple):
    """What is needed to use one ionosphere-free pair of one satellite."""

    orbit: Trajectory
    clock_offset_s: float = 0.0  # from the broadcast clock to this pair's
    bias_m: float = 0.0  # a bound on what could not be corrected
    min_ura_m: float = 0.0  # the satellite's own accuracy figure, where it limits that of the support data


class BandBroadcast(NamedTuple):
    """The same for signals that are used one by one: an offset and a bound for each."""

    orbit: Trajectory
    offsets_s: tuple[float, ...]
    biases_m: tuple[float, ...]
    min_ura_m: float = 0.0
