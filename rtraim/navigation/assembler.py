"""Joins the pages of one satellite's message into sets, and never mixes two sets."""

from collections.abc import Mapping

from rtraim.gnss.orbits import Orbit
from rtraim.gnss.time import WEEK_S, nearest_time_s
from rtraim.navigation.records import Ephemeris, Message, Part

MAX_SETS = 4  # kept per satellite and message
_PART_LIFETIME_S = 300.0
_ISSUE_LIFETIME_S = 4 * 3600.0  # after this an issue number may rightly be used again
_PARTS_IN_A_SET = {Message.LNAV: 3, Message.CNAV: 3, Message.INAV: 4, Message.FNAV: 4}

# Parity lets an absurd page through now and then. Galileo's limits admit its two eccentric satellites.
_ANY_SYSTEM = {
    "toe_s": (0, WEEK_S - 1),
    "toc_s": (0, WEEK_S - 1),
    "i0": (0.7, 1.2),
    "omega_dot": (-3e-8, 0),
    "af0": (-0.07, 0.07),
    "af1": (-2e-8, 2e-8),
    "af2": (-4e-15, 4e-15),
    "delta_n": (-2e-8, 2e-8),
    "delta_n_dot": (-1e-10, 1e-10),
    "a_dot": (-8, 8),
    "idot": (-3e-9, 3e-9),
    **dict.fromkeys(("omega0", "omega", "m0"), (-7, 7)),
    **dict.fromkeys(("cuc", "cus", "cic", "cis"), (-1e-4, 1e-4)),
    **dict.fromkeys(("crc", "crs"), (-1100, 1100)),
}
_PLAUSIBLE: dict[str, dict[str, tuple[float, float]]] = {
    "G": {**_ANY_SYSTEM, "e": (0, 0.03), "sqrt_a": (5100, 5200)},
    "E": {**_ANY_SYSTEM, "e": (0, 0.2), "sqrt_a": (5250, 5480)},
}


def is_plausible(satellite: str, fields: Mapping[str, float]) -> bool:
    limits = _PLAUSIBLE[satellite[0]]
    return all(limits[name][0] <= value <= limits[name][1] for name, value in fields.items())


class Assembler:
    def __init__(self, satellite: str, message: Message) -> None:
        self.sets: list[Ephemeris] = []  # the one most recently sent comes last
        self.conflicts = 0  # pages that contradict earlier ones with the same issue number
        self._satellite, self._message = satellite, message
        self._parts: dict[int, Part] = {}
        self._received_s: dict[int, float] = {}
        self._complete = False
        self._challenger: Ephemeris | None = None

    def add_part(self, part: Part, time_s: float) -> bool:
        """True if this changed `sets`."""
        known = self._parts.get(part.number)
        fresh = known is not None and abs(time_s - self._received_s[part.number]) <= _PART_LIFETIME_S
        if not (fresh and known == part):
            if not is_plausible(self._satellite, part.fields):
                self.conflicts += 1
                return False
            if fresh and known and known.issue == part.issue:
                self.conflicts += 1
                self._parts.clear()  # no way to tell which of the others belong to which
            self._parts[part.number] = part
            self._complete = False
        self._received_s[part.number] = time_s
        return not self._complete and self._assemble(part.issue, time_s)

    def add_set(self, ephemeris: Ephemeris) -> None:
        others = [known for known in self.sets if known.issue != ephemeris.issue]
        self.sets = [*others, ephemeris][-MAX_SETS:]

    def _assemble(self, issue: int, time_s: float) -> bool:
        parts = [
            part
            for number, part in self._parts.items()
            if part.issue == issue and abs(time_s - self._received_s[number]) <= _PART_LIFETIME_S
        ]
        if len(parts) < _PARTS_IN_A_SET[self._message]:
            return False
        fields = {name: value for part in parts for name, value in part.fields.items()}
        for name in ("toe_s", "toc_s"):
            fields[name] = nearest_time_s(fields[name], time_s)
        ephemeris = Ephemeris(self._message, issue, Orbit(self._satellite, **fields))
        if ephemeris != self._challenger and self._contradicts_a_set(ephemeris, time_s):
            # It takes a second, wholly new reception to replace a set under its own issue number.
            self.conflicts += 1
            self._challenger = ephemeris
            self._parts.clear()
            return False
        self._challenger, self._complete = None, True
        self.add_set(ephemeris)
        return True

    def _contradicts_a_set(self, ephemeris: Ephemeris, time_s: float) -> bool:
        return any(
            known.issue == ephemeris.issue
            and abs(time_s - known.orbit.toe_s) <= _ISSUE_LIFETIME_S
            and not _agree(known.orbit, ephemeris.orbit)
            for known in self.sets
        )


def _agree(one: Orbit, other: Orbit) -> bool:
    """Equal, but for the rounding of a set that came from a RINEX file."""
    pairs = ((getattr(one, name), getattr(other, name)) for name in _PLAUSIBLE["G"] if name[:2] != "to")
    same_times = (one.toe_s, one.toc_s) == (other.toe_s, other.toc_s)
    return same_times and all(abs(a - b) <= 1e-10 * abs(a) for a, b in pairs)
