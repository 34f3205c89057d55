"""What a receiver measured in one epoch, whatever format it came in."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from rtraim.gnss.signals import Signal
from rtraim.gnss.time import PLAUSIBLE_WEEKS, WEEK_S


class Observation(NamedTuple):
    code_m: float  # NaN if the receiver marks it invalid
    phase_m: float  # likewise
    cn0_dbhz: float
    code_sigma_m: float  # the receiver's own estimate; 0 if it gives none
    lock_s: float  # how long the phase has been tracked; it may saturate
    half_cycle: int  # changes when the receiver moves the phase by half a cycle


@dataclass(frozen=True, slots=True)
class Epoch:
    week: int
    tow_s: float  # on the receiver's clock
    observations: dict[str, dict[Signal, Observation]]  # by satellite, such as "G05"
    leap_s: int | None = None
    clock_reset: bool = False

    @property
    def time_s(self) -> float | None:
        """None until the receiver knows the date."""
        known = self.week in PLAUSIBLE_WEEKS and -1 <= self.tow_s <= WEEK_S + 1
        return self.week * WEEK_S + self.tow_s if known else None


class Unused(StrEnum):
    """Why a tracked satellite is not in the solution."""

    TIME_UNKNOWN = "time_unknown"
    SINGLE_FREQUENCY = "single_frequency"
    INVALID_RANGE = "invalid_range"
    CODE_CARRIER_MISMATCH = "code_carrier_mismatch"
    NO_EPHEMERIS = "no_ephemeris"
    EPHEMERIS_OUT_OF_DATE = "ephemeris_out_of_date"
    HEALTH_UNKNOWN = "health_unknown"
    UNHEALTHY = "unhealthy"
    L5_UNHEALTHY = "l5_unhealthy"
    NO_ACCURACY = "no_accuracy"
    BELOW_MASK = "below_mask"
    ALONE_ON_CLOCK = "alone_on_clock"
    SATELLITE_CAP = "satellite_cap"
    NO_SOLUTION = "no_solution"
