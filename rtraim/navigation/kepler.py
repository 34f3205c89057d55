"""Sets of Keplerian elements, from pages or from plain numbers, and the limits outside which they are absurd."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import MISSING, fields

from rtraim.gnss.orbits import Orbit
from rtraim.gnss.time import WEEK_S, nearest_time_s
from rtraim.navigation.bits import Layout
from rtraim.navigation.records import EMPTY, Ephemeris, Message, NavigationRecord, Status, Terms

Limits = Mapping[str, tuple[float, float]]
Elements = Mapping[str, float]  # under the names of `Orbit`

_ELEMENTS = {field.name: math.nan if field.default is MISSING else field.default for field in fields(Orbit)[1:]}
_MAX_DELAY_S = 1e-6
_ANY_SYSTEM: Limits = {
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


def within(**limits: tuple[float, float]) -> Callable[[Ephemeris], bool]:
    """A test of plausibility, from a system's own limits and the common ones."""
    checks = [(name, low, high) for name, (low, high) in {**_ANY_SYSTEM, **limits}.items()]

    def is_plausible(ephemeris: Ephemeris) -> bool:
        orbit = ephemeris.orbit
        for name, low, high in checks:
            if not low <= getattr(orbit, name) <= high:
                return False
        return isinstance(orbit, Orbit) and abs(orbit.toe_s - orbit.toc_s) <= WEEK_S / 2

    return is_plausible


def decode_parts(layouts: Sequence[Layout], parts: Sequence[int]) -> dict[str, float]:
    values: dict[str, float] = {}
    for layout, bits in zip(layouts, parts, strict=True):
        values |= layout.decode(bits)
    return values


def orbit_of(satellite: str, elements: Elements, kind: type[Orbit] = Orbit) -> Orbit:
    return kind(satellite, *map(elements.get, _ELEMENTS, _ELEMENTS.values()))


def dated(values: dict[str, float], near_s: float, behind_gps_s: float = 0.0) -> Elements:
    """Turns toe and toc, which pages give as times of the system's week, into GPS time."""
    for name in ("toe_s", "toc_s"):
        values[name] = nearest_time_s(values[name] + behind_gps_s, near_s) if values[name] < WEEK_S else math.nan
    return values


def delay(seconds: float, limit_s: float = _MAX_DELAY_S) -> float | None:
    return seconds if abs(seconds) < limit_s else None


def codes(**values: tuple[float, int, int]) -> dict[str, float]:
    """Each number, with its least and its greatest. NaN says nothing, and any other stray is taken as the worst."""
    return {
        name: int(value) if low <= value <= high else high
        for name, (value, low, high) in values.items()
        if not math.isnan(value)
    }


def kepler_record(
    message: Message,
    satellite: str,
    elements: Elements,
    issue: float,
    status: Status,
    sent_s: float | None,
    *,
    complete: bool,
    delays_s: tuple[float | None, ...] = (),
    terms: Terms = EMPTY,
    kind: type[Orbit] = Orbit,
) -> NavigationRecord:
    """`complete` says whether the health and accuracy could be read: a set is of no use without them."""
    orbit, ephemeris = orbit_of(satellite, elements, kind), None
    if complete and math.isfinite(issue):
        ephemeris = Ephemeris(int(issue), orbit, delays_s)
        ephemeris = ephemeris if message.is_plausible(ephemeris) else None
    toe_s = orbit.toe_s if ephemeris else orbit.toc_s
    return NavigationRecord(satellite, message, toe_s, ephemeris, status, terms, known_time_s(sent_s))


def known_time_s(sent_s: float | None) -> float | None:
    return sent_s if sent_s is not None and math.isfinite(sent_s) else None
