"""Puts together the satellites for a prediction, and says what is doubtful about them."""

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from statistics import median
from typing import NamedTuple

from rtraim.errors import ConfigError, InputError
from rtraim.files.almanac_formats import Entry
from rtraim.files.almanacs import load_almanac
from rtraim.gnss.almanac import NOMINAL_EPOCH_S, Almanac, nominal_orbits
from rtraim.gnss.constellations import CONSTELLATIONS, GALILEO, GPS
from rtraim.gnss.time import WEEK_S, to_utc
from rtraim.monitor.settings import Config, letters_of
from rtraim.planning.geometry import engine_order
from rtraim.protocols.flaws import Flaws

OLD_ALMANAC_DAYS = 14
_FEWEST_IN_A_WHOLE_CONSTELLATION = 20


class Sources(NamedTuple):
    """A later file replaces an earlier one's constellations. `without` names satellites, or letters."""

    almanacs: Sequence[str]
    gps_almanac: str | PathLike[str] | None
    galileo_almanac: str | PathLike[str] | None
    without: Sequence[str]


@dataclass(frozen=True)
class Satellites:
    almanac: Almanac
    start_s: float
    nominal: tuple[str, ...]  # the names of the constellations that come from no file
    description: str
    warnings: tuple[str, ...]


def assemble(sources: Sources, config: Config, start_s: float | None, duration_s: float, now_s: float) -> Satellites:
    """Without a start, it is that of the newest almanac's week."""
    flaws = Flaws()
    entries, removed = _load(sources, start_s or now_s, flaws), _names(sources.without)
    known = {*CONSTELLATIONS, *(entry.orbit.satellite for found in entries.values() for entry in found)}
    known |= {orbit.satellite for letter in CONSTELLATIONS if letter not in entries for orbit in nominal_orbits(letter)}
    if unknown := removed - known:
        raise ConfigError(
            f"--without {min(unknown)!r} is not in the almanacs; name a satellite like G05, or a constellation like E"
        )
    letters = [letter for letter in letters_of(config) if letter not in removed]
    real = {letter: entries[letter] for letter in letters if letter in entries}
    dates_s = {letter: median(entry.orbit.toe_s for entry in found) for letter, found in real.items()}
    start_s = start_s or max(dates_s.values(), default=NOMINAL_EPOCH_S) // WEEK_S * WEEK_S

    orbits, nominal, absent, parts, warnings = [], [], [], [], flaws.lines()
    for letter in letters:
        name, given = CONSTELLATIONS[letter].name, real.get(letter) or [Entry(o, True) for o in nominal_orbits(letter)]
        kept = [entry.orbit for entry in given if entry.healthy and entry.orbit.satellite not in removed]
        orbits += kept
        if letter in real:
            parts.append(f"{len(kept)} {name} of {to_utc(dates_s[letter]):%Y-%m-%d}")
            warnings += _doubts(letter, given, dates_s[letter], start_s, duration_s)
        elif given:
            parts.append(f"{len(kept)} nominal {name}")
            nominal.append(name)
        else:
            absent.append(name)
    if absent:
        lack = f"there are no orbits of {', '.join(absent)}; give a mixed RINEX navigation file with --almanac"
        if not orbits:
            raise ConfigError(lack)
        warnings.append(f"left out, since {lack}")
    if not orbits:
        raise ConfigError("no healthy satellite is left; check the almanacs, --constellations and --without")
    almanac = Almanac(sorted(orbits, key=lambda orbit: engine_order(orbit.satellite)))
    return Satellites(almanac, start_s, tuple(nominal), ", ".join(parts), tuple(warnings))


def _load(sources: Sources, near_s: float, flaws: Flaws) -> dict[str, list[Entry]]:
    """By constellation letter."""
    files: list[tuple[str | PathLike[str] | None, str | None]] = [(path, None) for path in sources.almanacs]
    entries: dict[str, list[Entry]] = {}
    for path, only in [*files, (sources.gps_almanac, GPS.letter), (sources.galileo_almanac, GALILEO.letter)]:
        if path is None:
            continue
        loaded = load_almanac(Path(path), near_s, flaws)
        letters = {entry.orbit.satellite[0] for entry in loaded}
        if only and only not in letters:
            raise InputError(
                f"{path} holds no orbits of {CONSTELLATIONS[only].name}; "
                "swap --gps-almanac and --galileo-almanac, or give it with --almanac"
            )
        for letter in only or letters:
            entries[letter] = [entry for entry in loaded if entry.orbit.satellite[0] == letter]
    return entries


def _names(texts: Sequence[str]) -> set[str]:
    names = {name.strip().upper() for text in texts for name in text.split(",")}
    return {name[0] + name[1:].zfill(2) if name[1:] else name for name in names}


def _doubts(letter: str, entries: Sequence[Entry], date_s: float, start_s: float, duration_s: float) -> list[str]:
    row, doubts = CONSTELLATIONS[letter], []
    farthest_s = max(start_s, start_s + duration_s, key=lambda time_s: abs(time_s - date_s))
    age_days, is_real = abs(farthest_s - date_s) / 86_400, any(entry.orbit.e for entry in entries)
    if is_real and age_days > OLD_ALMANAC_DAYS:
        doubts.append(
            f"the {row.name} almanac is from {to_utc(date_s):%Y-%m-%d}, {age_days:.0f} days from "
            f"{to_utc(farthest_s):%Y-%m-%d}, and too old to predict that sky; get one of that time"
        )
    if len(entries) < _FEWEST_IN_A_WHOLE_CONSTELLATION <= len(row.numbers):
        doubts.append(
            f"only {len(entries)} {row.name} satellites are known, so the levels will be too high; "
            "use an almanac, or a whole day's navigation file"
        )
    if unhealthy := sorted(entry.orbit.satellite for entry in entries if not entry.healthy):
        doubts.append(f"left out as unhealthy or never used: {' '.join(unhealthy)}")
    return doubts
