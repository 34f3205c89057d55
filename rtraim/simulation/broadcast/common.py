"""What the families of messages share."""

import struct
from collections.abc import Mapping
from typing import NamedTuple

from rtraim.gnss.constellations import Signal
from rtraim.gnss.time import WEEK_S, leap_seconds
from rtraim.simulation.ionosphere import ALPHA, BETA
from rtraim.simulation.motion import EARTH_RATE_RAD_S
from rtraim.simulation.space import Satellite

Values = Mapping[str, float]  # under the names of the messages' layouts; what is missing is zero

_KLOBUCHAR_POWERS = (-30, -27, -24, -24, 11, 14, 16, 16)
KLOBUCHAR_BITS = int.from_bytes(
    struct.pack(
        "8b", *(round(value / 2.0**power) for value, power in zip(ALPHA + BETA, _KLOBUCHAR_POWERS, strict=True))
    )
)


class Moment(NamedTuple):
    """The second at which a satellite may finish a page."""

    satellite: Satellite
    second: int  # of GPS time
    tracked: list[Signal]
    in_a_hurry: bool  # a hot start: leave out the fillers, and send what is rare at once
    forged: bool
    unhealthy_l5: bool


class Words(NamedTuple):
    signal_id: int
    words: list[int]


def kepler_values(
    satellite: Satellite, toe_s: float, time_s: float, behind_s: int = 0, earth_rate_rad_s: float = EARTH_RATE_RAD_S
) -> dict[str, float]:
    """The true orbit and clock, stated at `toe_s`. Both times are on the system's scale, `behind_s` behind GPS."""
    orbit = satellite.orbit.after(toe_s + behind_s - satellite.epoch_s)
    return {
        "sqrt_a": orbit.a_m**0.5,
        "e": orbit.e,
        "i0": orbit.inclination,
        "omega0": orbit.node + earth_rate_rad_s * (toe_s % WEEK_S),  # Ω₀ refers to the start of the week
        "omega_dot": orbit.node_rate - EARTH_RATE_RAD_S + earth_rate_rad_s,
        "omega": orbit.perigee,
        "m0": orbit.anomaly,
        "af0": satellite.clock_at_s(toe_s + behind_s),
        "af1": satellite.clock_drift,
        "toe_s": toe_s % WEEK_S,
        "toc_s": toe_s % WEEK_S,
        "tow_s": time_s % WEEK_S,
        "week": time_s // WEEK_S,
        "leap_s": leap_seconds(time_s),
        "prn": satellite.number,
        "svid": satellite.number,
    }


def split(bits: int, count: int) -> list[int]:
    """Into words of 32 bits."""
    return list(struct.unpack(f">{count}I", bits.to_bytes(4 * count)))
