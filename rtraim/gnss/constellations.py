"""The one table of constellations and their signals, and the numbers that stand for them in arrays.

A satellite's *id* counts through the table, so it sorts GPS first. A *channel* is one signal of one satellite:
`id * SLOTS + slot`, where the slot is the signal's place in its constellation's row.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

import numpy as np

SPEED_OF_LIGHT_M_S = 299_792_458.0
MILLISECOND_M = SPEED_OF_LIGHT_M_S / 1000
L1_HZ = 1575.42e6
SLOTS = 8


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
    G1 = "G1"
    G2 = "G2"
    B1I = "B1I"
    B1C = "B1C"
    B2I = "B2I"
    B2A = "B2a"
    B3I = "B3I"


FREQUENCY_HZ = {
    **dict.fromkeys((Signal.L1CA, Signal.L1P, Signal.E1, Signal.B1C), L1_HZ),
    **dict.fromkeys((Signal.L2C, Signal.L2P), 1227.60e6),
    **dict.fromkeys((Signal.L5I, Signal.L5Q, Signal.E5A, Signal.B2A), 1176.45e6),
    **dict.fromkeys((Signal.E5B, Signal.B2I), 1207.14e6),
    Signal.G1: 1602.0e6,  # of frequency number 0
    Signal.G2: 1246.0e6,
    Signal.B1I: 1561.098e6,
    Signal.B3I: 1268.52e6,
}
FREQUENCY_STEP_HZ = {Signal.G1: 562_500.0, Signal.G2: 437_500.0}  # for each frequency number, from −7 to 6
WAVELENGTH_M = {signal: SPEED_OF_LIGHT_M_S / frequency for signal, frequency in FREQUENCY_HZ.items()}
UPPER_BAND = frozenset(signal for signal, frequency_hz in FREQUENCY_HZ.items() if frequency_hz > 1.4e9)
SEMI_CODELESS = frozenset((Signal.L1P, Signal.L2P))  # their C/N0 holds a squaring loss that says little of the code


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


L1P_L2P = Pair(Signal.L1P, Signal.L2P)  # what the GPS clock refers to; u-blox receivers do not track it
L1_L2C = Pair(Signal.L1CA, Signal.L2C)
L1_L2P = Pair(Signal.L1CA, Signal.L2P)
L1_L5Q = Pair(Signal.L1CA, Signal.L5Q)
L1_L5I = Pair(Signal.L1CA, Signal.L5I)
E1_E5B = Pair(Signal.E1, Signal.E5B)
E1_E5A = Pair(Signal.E1, Signal.E5A)
G1_G2 = Pair(Signal.G1, Signal.G2)
B1I_B3I = Pair(Signal.B1I, Signal.B3I)
B1I_B2I = Pair(Signal.B1I, Signal.B2I)
B1I_B2A = Pair(Signal.B1I, Signal.B2A)
B1C_B2A = Pair(Signal.B1C, Signal.B2A)


class Names(NamedTuple):
    """What the protocols call a signal."""

    rinex: tuple[str, ...]  # band and attribute, in order of preference
    ubx: tuple[int, ...] = ()  # sigId
    rtcm: tuple[int, ...] = ()  # MSM's signal ids, in order of preference
    numbers: range | None = None  # of the satellites that send it, if not all; a lock on any other is false


@dataclass(frozen=True, eq=False)
class Constellation:
    letter: str  # as in RINEX
    name: str
    numbers: range
    signals: Mapping[Signal, Names]
    pairs: tuple[Pair, ...]  # in order of preference
    gravity_m3_s2: float
    longest_range_m: float  # with room for a receiver clock that is tens of milliseconds off
    ubx_id: int
    rtcm_id: int  # the type of its MSM, without the last digit
    nmea_id: int
    standard: bool = False  # one of the two that the ARAIM baseline is written for
    channel_bias_m: float = 0.0  # sigma of the receiver's delays, where each satellite has a frequency of its own


GPS = Constellation(
    letter="G",
    name="GPS",
    numbers=range(1, 33),
    signals={
        Signal.L1CA: Names(("1C",), (0,), rtcm=(2,)),
        Signal.L2C: Names(("2L", "2X", "2S"), (3, 4), rtcm=(16, 17, 15)),
        Signal.L5Q: Names(("5Q", "5X"), (7,), rtcm=(23, 24)),
        Signal.L5I: Names(("5I",), (6,), rtcm=(22,)),
        Signal.L1P: Names(("1W", "1P", "1Y"), rtcm=(4, 3)),
        Signal.L2P: Names(("2W", "2P", "2Y", "2D"), rtcm=(10, 9)),
    },
    pairs=(L1P_L2P, L1_L2C, L1_L2P, L1_L5Q, L1_L5I),
    gravity_m3_s2=3.986005e14,
    longest_range_m=4e7,
    ubx_id=0,
    rtcm_id=107,
    nmea_id=1,
    standard=True,
)
GALILEO = Constellation(
    letter="E",
    name="Galileo",
    numbers=range(1, 37),
    signals={
        Signal.E1: Names(("1C", "1X", "1B"), (0, 1), rtcm=(2, 5, 4)),
        Signal.E5B: Names(("7Q", "7X", "7I"), (5, 6), rtcm=(15, 16, 14)),
        Signal.E5A: Names(("5Q", "5X", "5I"), (3, 4), rtcm=(23, 24, 22)),
    },
    pairs=(E1_E5B, E1_E5A),
    gravity_m3_s2=3.986004418e14,
    longest_range_m=4e7,
    ubx_id=2,
    rtcm_id=109,
    nmea_id=3,
    standard=True,
)
GLONASS = Constellation(
    letter="R",
    name="GLONASS",
    numbers=range(1, 33),
    signals={Signal.G1: Names(("1C", "1P"), (0,), rtcm=(2, 3)), Signal.G2: Names(("2C", "2P"), (2,), rtcm=(8, 9))},
    pairs=(G1_G2,),
    gravity_m3_s2=3.986004418e14,
    longest_range_m=4e7,
    ubx_id=6,
    rtcm_id=108,
    nmea_id=2,
    channel_bias_m=4.0,
)
BEIDOU = Constellation(
    letter="C",
    name="BeiDou",
    numbers=range(1, 64),
    signals={
        Signal.B1I: Names(("2I", "2X"), (0, 1), rtcm=(2, 4)),
        Signal.B3I: Names(("6I", "6X"), (4, 10), rtcm=(8, 10)),
        Signal.B2I: Names(("7I", "7X"), (2, 3), rtcm=(14, 16), numbers=range(1, 19)),
        Signal.B2A: Names(("5P", "5X"), (7, 8), rtcm=(23, 24), numbers=range(19, 64)),
        Signal.B1C: Names(("1P", "1X"), (5, 6), rtcm=(31, 32), numbers=range(19, 64)),
    },
    pairs=(B1I_B3I, B1I_B2I, B1I_B2A, B1C_B2A),
    gravity_m3_s2=3.986004418e14,
    longest_range_m=5.5e7,
    ubx_id=3,
    rtcm_id=112,
    nmea_id=4,
)
QZSS = Constellation(
    letter="J",
    name="QZSS",
    numbers=range(1, 11),
    signals={
        Signal.L1CA: Names(("1C",), (0,), rtcm=(2,)),
        Signal.L2C: Names(("2L", "2X", "2S"), (4, 5), rtcm=(16, 17, 15)),
        Signal.L5Q: Names(("5Q", "5X"), (9,), rtcm=(23, 24)),
        Signal.L5I: Names(("5I",), (8,), rtcm=(22,)),
    },
    pairs=(L1_L2C, L1_L5Q, L1_L5I),
    gravity_m3_s2=3.986005e14,
    longest_range_m=5.5e7,
    ubx_id=5,
    rtcm_id=111,
    nmea_id=5,
)

# The order is that of the satellites' ids, and so of the fault modes.
CONSTELLATIONS = {row.letter: row for row in (GPS, GALILEO, GLONASS, BEIDOU, QZSS)}

STANDARD_LETTERS = "".join(letter for letter, row in CONSTELLATIONS.items() if row.standard)
SATELLITES = tuple(f"{row.letter}{number:02d}" for row in CONSTELLATIONS.values() for number in row.numbers)  # by id
SATELLITE_IDS = {name: index for index, name in enumerate(SATELLITES)}
satellite_order = SATELLITE_IDS.__getitem__  # a sort key

CHANNELS = {
    (satellite, signal): SATELLITE_IDS[satellite] * SLOTS + slot
    for satellite in SATELLITES
    for slot, (signal, names) in enumerate(CONSTELLATIONS[satellite[0]].signals.items())
    if names.numbers is None or int(satellite[1:]) in names.numbers
}
CHANNEL_NAMES = {channel: names for names, channel in CHANNELS.items()}
CHANNEL_COUNT = len(SATELLITES) * SLOTS

# By channel; NaN for a number that is no channel.
CHANNEL_FREQUENCY_HZ, CHANNEL_STEP_HZ = np.full((2, CHANNEL_COUNT), np.nan)
CHANNEL_FREQUENCY_HZ[list(CHANNEL_NAMES)] = [FREQUENCY_HZ[signal] for _, signal in CHANNELS]
CHANNEL_STEP_HZ[list(CHANNEL_NAMES)] = [FREQUENCY_STEP_HZ.get(signal, 0.0) for _, signal in CHANNELS]
