"""Puts together the satellites for a prediction, and says what is doubtful about them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rtraim.errors import ConfigError
from rtraim.files.almanac_formats import Entry
from rtraim.gnss.almanac import NOMINAL_EPOCH_S, Almanac, nominal_orbits
from rtraim.gnss.time import WEEK_S, to_utc
from rtraim.planning.geometry import engine_order

OLD_ALMANAC_DAYS = 14
_NAMES = {"G": "GPS", "E": "Galileo"}
_FEWEST_IN_A_WHOLE_CONSTELLATION = 20


@dataclass(frozen=True)
class Constellation:
    almanac: Almanac
    week_start_s: float  # of the newest almanac
    nominal: tuple[str, ...]  # the names of those that come from no file
    warnings: tuple[str, ...]


def assemble(entries: Mapping[str, Sequence[Entry]], without: Sequence[str], for_time_s: float) -> Constellation:
    """`entries` is by constellation letter. `without` names satellites, or letters."""
    removed = {name.strip().upper() for text in without for name in text.split(",")}
    removed = {name[0] + name[1:].zfill(2) if name[1:] else name for name in removed}
    orbits, known, dates_s, nominal, warnings = [], set(_NAMES), [], [], []
    for letter, name in _NAMES.items():
        given = entries.get(letter) or [Entry(orbit, True) for orbit in nominal_orbits(letter)]
        known |= {entry.orbit.satellite for entry in given}
        if letter in removed:
            continue
        orbits += [entry.orbit for entry in given if entry.healthy and entry.orbit.satellite not in removed]
        if not entries.get(letter):
            nominal.append(name)
            continue
        dates_s.append(max(entry.orbit.toe_s for entry in given))
        warnings += _doubts(name, given, dates_s[-1], for_time_s)
    if unknown := removed - known:
        raise ConfigError(f"--without {min(unknown)!r} is not in the almanacs; name a satellite like G05, or G or E")
    if not orbits:
        raise ConfigError("no healthy satellite is left; check the almanacs and --without")
    almanac = Almanac(sorted(orbits, key=lambda orbit: engine_order(orbit.satellite)))
    return Constellation(
        almanac, max(dates_s, default=NOMINAL_EPOCH_S) // WEEK_S * WEEK_S, tuple(nominal), tuple(warnings)
    )


def _doubts(name: str, entries: Sequence[Entry], date_s: float, for_time_s: float) -> list[str]:
    doubts = []
    age_days, is_real = abs(for_time_s - date_s) / 86_400, any(entry.orbit.e for entry in entries)
    if is_real and age_days > OLD_ALMANAC_DAYS:
        doubts.append(
            f"the {name} almanac is from {to_utc(date_s):%Y-%m-%d}, {age_days:.0f} days from "
            f"{to_utc(for_time_s):%Y-%m-%d}, and too old to predict that sky; get a current one"
        )
    if len(entries) < _FEWEST_IN_A_WHOLE_CONSTELLATION:
        doubts.append(
            f"only {len(entries)} {name} satellites are known, so the levels will be too high; use an almanac"
        )
    if unhealthy := sorted(entry.orbit.satellite for entry in entries if not entry.healthy):
        doubts.append(f"left out as unhealthy: {' '.join(unhealthy)}")
    return doubts
