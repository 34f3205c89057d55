"""The simulated constellations, as data: where their satellites are, and how far their figures scatter."""

from collections.abc import Mapping, Sequence
from math import radians, tau
from typing import NamedTuple

from rtraim.gnss.almanac import nominal_orbits
from rtraim.gnss.constellations import CONSTELLATIONS, Signal
from rtraim.simulation.motion import Elements, circular, perturbed, synchronous


class Delay(NamedTuple):
    """How much later a signal leaves than the broadcast clock says."""

    dispersive: bool  # it has the satellite's TGD or BGD, times (f₁/f)²
    spread_s: float  # and a part of its own, up to this


class Fleet(NamedTuple):
    orbits: Mapping[str, Elements]  # at the nominal epoch
    eccentricity: tuple[float, float]  # least and greatest
    delays: Mapping[Signal, Delay]
    signal_in_space_m: float  # sigma of the orbit and clock error
    frequency_numbers: Mapping[str, int] = {}


def _reference(letter: str) -> dict[str, Elements]:
    gravity = CONSTELLATIONS[letter].gravity_m3_s2
    return {
        one.satellite: circular(gravity, one.sqrt_a**2, one.i0, one.omega0, one.m0)._replace(node_rate=one.omega_dot)
        for one in nominal_orbits(letter)
    }


def _walker(
    letter: str, numbers: Sequence[int], a_m: float, inclination_deg: float, node_deg: float, anomaly_deg: float
) -> dict[str, Elements]:
    """Three planes, each evenly filled."""
    gravity, slots = CONSTELLATIONS[letter].gravity_m3_s2, len(numbers) // 3
    places = [(plane / 3, (slot + plane / 3) / slots) for plane in range(3) for slot in range(slots)]
    return {
        f"{letter}{number:02d}": circular(
            gravity, a_m, radians(inclination_deg), radians(node_deg) + tau * node, radians(anomaly_deg) + tau * turn
        )
        for number, (node, turn) in zip(numbers, places, strict=True)
    }


def _figure_of_eight(
    letter: str, numbers: Sequence[int], inclination_deg: float, longitude_deg: float, perigee_deg: float
) -> dict[str, Elements]:
    """Synchronous satellites that follow one another along one ground track."""
    angles = radians(inclination_deg), radians(longitude_deg), radians(perigee_deg)
    return {
        f"{letter}{number:02d}": synchronous(CONSTELLATIONS[letter].gravity_m3_s2, *angles, tau * index / len(numbers))
        for index, number in enumerate(numbers)
    }


_LNAV_DELAYS = {
    Signal.L1P: Delay(True, 0.0),
    Signal.L1CA: Delay(True, 5e-10),
    Signal.L2C: Delay(True, 1e-9),
    Signal.L5Q: Delay(True, 8e-9),
}
_GLONASS = _walker("R", range(1, 25), 25_508e3, 64.8, 40, 10)
# Satellites on opposite sides of the Earth share a frequency.
_GLONASS_NUMBERS = [number for plane in ((1, -4, 5, 6), (-2, -7, 0, -1), (4, -3, 3, 2)) for number in 2 * plane]
_BEIDOU = (
    _walker("C", [*range(19, 31), *range(32, 38), *range(41, 47)], 27_906.1e3, 55, 95, 25)
    | _figure_of_eight("C", (38, 39, 40), 55, 118, 0)
    | _walker("C", (11, 12, 14), 27_906.1e3, 55, 95, 47)  # BDS-2, like the next
    | _figure_of_eight("C", (6, 7, 8), 55, 110, 60)
    | _figure_of_eight("C", (9, 10, 13), 55, 95, 25)
)

FLEETS = {
    "G": Fleet(_reference("G"), (0.002, 0.015), _LNAV_DELAYS, 0.5),
    "E": Fleet(
        _reference("E"),
        (0.0, 0.0005),
        {Signal.E1: Delay(True, 0.0), Signal.E5B: Delay(True, 0.0), Signal.E5A: Delay(True, 1e-9)},
        0.5,
    ),
    "R": Fleet(
        {name: perturbed(orbit) for name, orbit in _GLONASS.items()},
        (0.0, 0.0),
        {Signal.G1: Delay(False, 0.0), Signal.G2: Delay(False, 8e-9)},
        1.5,
        dict(zip(_GLONASS, _GLONASS_NUMBERS, strict=True)),
    ),
    "C": Fleet(
        dict(sorted(_BEIDOU.items())),
        (0.0002, 0.003),
        dict.fromkeys((Signal.B1I, Signal.B2I, Signal.B2A), Delay(False, 2e-8)),  # the clock is B3I's
        0.6,
    ),
    "J": Fleet(_figure_of_eight("J", (2, 3, 4), 41, 139, 270), (0.074, 0.076), _LNAV_DELAYS, 0.6),
}
