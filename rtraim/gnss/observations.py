"""What a receiver measured in one epoch, whatever format it came in."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from rtraim.gnss.arrays import Bools, Floats, Ints
from rtraim.gnss.constellations import CHANNEL_NAMES, CHANNELS, SATELLITES, SLOTS, Signal
from rtraim.gnss.time import PLAUSIBLE_WEEKS, WEEK_S


class Observation(NamedTuple):
    """One column of an epoch, for code that is not in a hurry. `Epoch` explains the fields."""

    code_m: float
    phase_m: float
    cn0_dbhz: float
    code_sigma_m: float
    lock_s: float
    half_cycle: float
    rate_m_s: float = math.nan


@dataclass(frozen=True, slots=True, eq=False)
class Epoch:
    """Each array has an entry for every tracked signal. Nothing writes to them."""

    week: int
    tow_s: float  # on the receiver's clock
    channels: Ints  # ascending, each once; see rtraim.gnss.constellations
    code_m: Floats  # NaN if the receiver marks it invalid
    phase_m: Floats  # likewise
    cn0_dbhz: Floats
    code_sigma_m: Floats  # the receiver's own estimate; 0 if it gives none
    lock_s: Floats  # how long the phase has been tracked; it may saturate
    half_cycle: Floats  # changes when the receiver moves the phase by half a cycle
    rate_m_s: Floats  # of the range, from the Doppler shift: positive when receding; NaN if not given
    leap_s: int | None = None
    clock_reset: bool = False

    def only(self, kept: Bools) -> "Epoch":
        """With some of its signals."""
        values = {entry.name: getattr(self, entry.name) for entry in fields(self)}
        arrays: dict[str, Any] = {name: one[kept] for name, one in values.items() if isinstance(one, np.ndarray)}
        return replace(self, **arrays)

    @classmethod
    def of(
        cls,
        week: int,
        tow_s: float,
        observations: Mapping[str, Mapping[Signal, Observation]],
        leap_s: int | None = None,
        clock_reset: bool = False,
    ) -> "Epoch":
        seen = {CHANNELS[name, signal]: one for name, some in observations.items() for signal, one in some.items()}
        channels = sorted(seen)
        table = np.array([seen[channel] for channel in channels], np.float64).reshape(-1, len(Observation._fields))
        code, phase, cn0, sigma, lock, half, rate = table.T.copy()
        return cls(
            week, tow_s, np.array(channels, np.intp), code, phase, cn0, sigma, lock, half, rate, leap_s, clock_reset
        )

    @property
    def observations(self) -> dict[str, dict[Signal, Observation]]:
        """The inverse of `of`."""
        columns = self.code_m, self.phase_m, self.cn0_dbhz, self.code_sigma_m, self.lock_s, self.half_cycle
        found: dict[str, dict[Signal, Observation]] = {}
        for channel, values in zip(self.channels.tolist(), np.array((*columns, self.rate_m_s)).T.tolist(), strict=True):
            satellite, signal = CHANNEL_NAMES[channel]
            found.setdefault(satellite, {})[signal] = Observation(*values)
        return found

    @property
    def satellites(self) -> list[str]:
        return [SATELLITES[index] for index in dict.fromkeys((self.channels // SLOTS).tolist())]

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
