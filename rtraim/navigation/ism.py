"""What an integrity support message says, in one form for every system that sends one."""

from collections.abc import Mapping
from dataclasses import dataclass

from rtraim.gnss.constellations import CONSTELLATIONS
from rtraim.navigation.bits import take


@dataclass(frozen=True)
class SupportMessage:
    satellites: tuple[str, ...]
    start_s: float
    end_s: float
    values: Mapping[str, float]  # under the names of the support data; empty if it voids earlier ones
    horizontal: bool = False  # the operations for which it is approved
    vertical: bool = False
    b_nom_per_ura: float = 0.0  # GPS adds this much of the broadcast URA to b_nom


def masked(letter: str, mask: int, length: int, first: int) -> tuple[str, ...]:
    numbers = (first + bit for bit in range(length) if take(mask, length, bit, 1))
    return tuple(f"{letter}{number:02d}" for number in numbers if number in CONSTELLATIONS[letter].numbers)
