"""Satellite faults, and the text in which `--inject` takes them and attacks."""

import math
import re
from dataclasses import dataclass

from rtraim.errors import ConfigError
from rtraim.gnss.constellations import CHANNELS, CONSTELLATIONS, SATELLITE_IDS, Signal
from rtraim.simulation.attacks import Attack

FAULT_HELP = (
    "G05:step=150@90 (metres, from 90 s), E11:ramp=2@90..150 (m/s, until 150 s), G05/L2C:step=40 (one band), "
    "E:step=200@90 (all Galileo), spoof:G:jump=500@90 or spoof:G,E:drag=2:drown@90"
)
_NUMBER = r"\d{1,9}(?:\.\d+)?"
_SIZE, _SPAN = rf"([-+]?{_NUMBER})", rf"(?:@({_NUMBER})(?:\.\.({_NUMBER}))?)?"
_FAULT = re.compile(rf"([A-Z]\d?\d?)(?:/([A-Z0-9/]+))?:(STEP|RAMP)={_SIZE}{_SPAN}", flags=re.ASCII)
_ATTACK = re.compile(rf"SPOOF:([A-Z][A-Z,+]*):(JUMP|DRAG)={_SIZE}((?::DROWN|:LOUD)*){_SPAN}", flags=re.ASCII)
_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Fault:
    """An error common to code, carrier and Doppler, as of a satellite's clock."""

    target: str  # a satellite, or a constellation's letter
    step_m: float = 0.0
    ramp_m_s: float = 0.0
    start_s: float = 0.0  # from the first epoch
    end_s: float = math.inf
    signal: Signal | None = None  # if it is on one only

    def is_on(self, elapsed_s: float) -> bool:
        return self.start_s <= elapsed_s < self.end_s

    def share(self, satellite: str) -> float:
        """An error common to a constellation would vanish into its clock, so it is spread from −1 to 1."""
        if self.target == satellite[0]:
            return 2 * (int(satellite[1:]) * _GOLDEN_RATIO % 1) - 1
        return float(self.target == satellite)

    def size_m(self, elapsed_s: float) -> float:
        return self.step_m + self.ramp_m_s * (elapsed_s - self.start_s) if self.is_on(elapsed_s) else 0.0

    def error_m(self, satellite: str, elapsed_s: float) -> float:
        return self.share(satellite) * self.size_m(elapsed_s)


Injection = Fault | Attack


def parse_fault(text: str) -> Injection:
    plain = text.upper().replace(" ", "")
    try:
        if match := _FAULT.fullmatch(plain):
            name, signal, kind, size, start, end = match.groups()
            target, sizes = parse_target(name), (float(size), 0.0) if kind == "STEP" else (0.0, float(size))
            return Fault(target, *sizes, *_span_s(start, end), _signal(target, signal) if signal else None)
        if match := _ATTACK.fullmatch(plain):
            letters, kind, size, manner, start, end = match.groups()
            sizes = (float(size), 0.0) if kind == "JUMP" else (0.0, float(size))
            return Attack(
                parse_letters(letters), *sizes, "DROWN" in manner, *_span_s(start, end), loud="LOUD" in manner
            )
    except ValueError as error:
        raise ConfigError(f"the fault {text!r}: {error}") from None
    raise ConfigError(f"cannot read the fault {text!r}; write it like {FAULT_HELP}")


def parse_target(text: str) -> str:
    """A satellite's name, or a constellation's letter."""
    text = text.strip().upper()
    target = text[:1] + text[1:].zfill(2) if text[1:] else text
    if target not in SATELLITE_IDS and target not in CONSTELLATIONS:
        spans = (f"{key}{row.numbers[0]:02d} to {key}{row.numbers[-1]}" for key, row in CONSTELLATIONS.items())
        raise ValueError(f"{text!r} names no satellite; use {', '.join(spans)}, or a letter alone")
    return target


def parse_letters(text: str) -> str:
    """Constellations, as in G,E or GE."""
    letters = set(text.upper()) - set(",+ ")
    if not letters or not letters <= set(CONSTELLATIONS):
        known = (f"{letter} ({row.name})" for letter, row in CONSTELLATIONS.items())
        raise ValueError(f"{text!r} is no list of constellations; use some of {', '.join(known)}")
    return "".join(letter for letter in CONSTELLATIONS if letter in letters)


def _signal(target: str, text: str) -> Signal:
    sent = dict.fromkeys(signal for satellite, signal in CHANNELS if satellite.startswith(target))
    for signal in sent:
        if signal.upper().replace("/", "") == text.replace("/", ""):
            return signal
    raise ValueError(f"{target} sends no signal of that name; use one of {', '.join(sent)}")


def _span_s(start: str | None, end: str | None) -> tuple[float, float]:
    start_s, end_s = float(start or 0), float(end or math.inf)
    if start_s >= end_s:
        raise ValueError(f"it does not end after it starts; write it like {FAULT_HELP}")
    return start_s, end_s
