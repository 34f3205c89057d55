"""The signals that rtraim uses, and the pairs in which it combines them."""

from dataclasses import dataclass, field
from enum import StrEnum

SPEED_OF_LIGHT_M_S = 299_792_458.0


class Signal(StrEnum):
    """A band's data and pilot components are one signal, unless they have different delays."""

    L1CA = "L1C/A"
    L1P = "L1P"
    L2C = "L2C"
    L2P = "L2P"
    L5I = "L5I"
    L5Q = "L5Q"
    E1 = "E1"
    E5A = "E5a"
    E5B = "E5b"


FREQUENCY_HZ = {
    **dict.fromkeys((Signal.L1CA, Signal.L1P, Signal.E1), 1575.42e6),
    **dict.fromkeys((Signal.L2C, Signal.L2P), 1227.60e6),
    **dict.fromkeys((Signal.L5I, Signal.L5Q, Signal.E5A), 1176.45e6),
    Signal.E5B: 1207.14e6,
}
WAVELENGTH_M = {signal: SPEED_OF_LIGHT_M_S / frequency for signal, frequency in FREQUENCY_HZ.items()}


@dataclass(frozen=True, eq=False, slots=True)
class Pair:
    """Two signals whose combination `first_gain·first − second_gain·second` is free of the ionosphere."""

    first: Signal
    second: Signal
    first_gain: float = field(init=False)
    second_gain: float = field(init=False)

    def __post_init__(self) -> None:
        gamma = (FREQUENCY_HZ[self.first] / FREQUENCY_HZ[self.second]) ** 2
        object.__setattr__(self, "first_gain", gamma / (gamma - 1))
        object.__setattr__(self, "second_gain", 1 / (gamma - 1))

    def __str__(self) -> str:
        return f"{self.first}+{self.second}"


L1P_L2P = Pair(Signal.L1P, Signal.L2P)  # what the GPS clock refers to; only RINEX files have it
L1_L2C = Pair(Signal.L1CA, Signal.L2C)
L1_L2P = Pair(Signal.L1CA, Signal.L2P)
L1_L5Q = Pair(Signal.L1CA, Signal.L5Q)
L1_L5I = Pair(Signal.L1CA, Signal.L5I)
E1_E5B = Pair(Signal.E1, Signal.E5B)
E1_E5A = Pair(Signal.E1, Signal.E5A)

# By constellation letter, in order of preference.
PAIRS = {"G": (L1P_L2P, L1_L2C, L1_L2P, L1_L5Q, L1_L5I), "E": (E1_E5B, E1_E5A)}
SATELLITE_NUMBERS = {"G": range(1, 33), "E": range(1, 37)}


_ORDER = [f"{letter}{number:02d}" for letter, numbers in SATELLITE_NUMBERS.items() for number in numbers]

# A sort key: GPS first, then Galileo, each by number.
satellite_order = {satellite: index for index, satellite in enumerate(_ORDER)}.__getitem__
