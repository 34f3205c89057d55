"""Satellite faults: an error common to the code and carrier of all a satellite's signals."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from rtraim.errors import ConfigError
from rtraim.gnss.constellations import SATELLITE_NUMBERS, SATELLITES, SLOTS
from rtraim.gnss.observations import Epoch
from rtraim.protocols.events import Event

FAULT_HELP = "G05:step=150@90 (metres, from 90 s), E11:ramp=2@90..150 (m/s, until 150 s) or E:step=200@90 (all Galileo)"
_NUMBER = r"\d{1,9}(?:\.\d+)?"
_FAULT = re.compile(
    rf"([GE])(\d\d?)?:(STEP|RAMP)=([-+]?{_NUMBER})(?:@({_NUMBER})(?:\.\.({_NUMBER}))?)?", flags=re.ASCII
)
_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Fault:
    target: str  # a satellite, or a constellation's letter
    step_m: float = 0.0
    ramp_m_s: float = 0.0
    start_s: float = 0.0  # from the first epoch
    end_s: float = math.inf

    def error_m(self, satellite: str, elapsed_s: float) -> float:
        if not (satellite.startswith(self.target) and self.start_s <= elapsed_s < self.end_s):
            return 0.0
        size_m = self.step_m + self.ramp_m_s * (elapsed_s - self.start_s)
        if satellite == self.target:
            return size_m
        # An error common to a constellation would vanish into its clock, so spread it from −1 to 1.
        return size_m * (2 * (int(satellite[1:]) * _GOLDEN_RATIO % 1) - 1)


def total_error_m(faults: Sequence[Fault], satellite: str, elapsed_s: float, felt: set[Fault] | None) -> float:
    errors_m = [fault.error_m(satellite, elapsed_s) for fault in faults]
    if felt is not None:
        felt.update(compress(faults, errors_m))
    return sum(errors_m)


def parse_fault(text: str) -> Fault:
    match = _FAULT.fullmatch(text.upper().replace(" ", ""))
    if not match:
        raise ConfigError(f"cannot read the fault {text!r}; write it like {FAULT_HELP}")
    letter, number, kind, size, start, end = match.groups()
    start_s, end_s = float(start or 0), float(end or math.inf)
    if start_s >= end_s:
        raise ConfigError(f"the fault {text!r} does not end after it starts; write it like {FAULT_HELP}")
    if number and int(number) not in SATELLITE_NUMBERS[letter]:
        raise ConfigError(f"the fault {text!r} names no satellite; use G01 to G32, or E01 to E36")
    step_m, ramp_m_s = (float(size), 0.0) if kind == "STEP" else (0.0, float(size))
    return Fault(letter + (number.zfill(2) if number else ""), step_m, ramp_m_s, start_s, end_s)


def inject(events: Iterable[Event], faults: Sequence[Fault], felt: set[Fault] | None = None) -> Iterator[Event]:
    """Time counts from the first epoch with a date and a satellite. `felt` collects the faults that changed a range."""
    first_s = None
    for epoch in events:
        if not isinstance(epoch, Epoch) or epoch.time_s is None or not epoch.channels.size:
            yield epoch
            continue
        first_s = epoch.time_s if first_s is None else first_s
        elapsed_s = round(epoch.time_s - first_s, 2)  # time tags wander by a millisecond
        names = [SATELLITES[index] for index in (epoch.channels // SLOTS).tolist()]
        error_m = np.array([total_error_m(faults, name, elapsed_s, felt) for name in names])
        yield replace(epoch, code_m=epoch.code_m + error_m, phase_m=epoch.phase_m + error_m)
