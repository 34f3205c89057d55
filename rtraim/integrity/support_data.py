"""Integrity support data: what each constellation and satellite is trusted to do."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

from rtraim.errors import ConfigError, checked_table, require_range
from rtraim.integrity.records import Prior
from rtraim.integrity.settings import Budget

# By the letter that starts a satellite's name. The engine lists constellations in this order.
CONSTELLATIONS = {"G": "gps", "E": "galileo", "R": "glonass", "C": "beidou", "J": "qzss"}
# Satellites with defaults of their own, by table: their entry, and their names. They fail with their constellation.
_GENERATIONS = {"beidou2": ("BDS-2", [f"C{number:02d}" for number in range(1, 19)])}
_GENERATION_OF = {satellite: key for key, satellites in _GENERATIONS.values() for satellite in satellites}
_SATELLITE_NAME = re.compile(r"[A-Z][0-9]{2}")
_ALWAYS_STATED = ("G", "E", "R")  # in the output, as since version 1.0
_MAX_FAULT_PROBABILITY = 0.1
_ROUNDING = 0.02  # published rates, durations and probabilities are rounded to two digits


@dataclass(frozen=True)
class Support:
    """The support data of one satellite, its constellation's included."""

    sigma_ura_m: float  # range sigma for integrity
    sigma_ure_m: float  # and for accuracy and continuity
    b_nom_m: float
    p_sat: float
    mfd_sat_h: float  # mean fault duration
    p_const: float
    mfd_const_h: float
    b_cont_m: float = 0.0

    def __post_init__(self) -> None:
        for key in ("sigma_ura_m", "sigma_ure_m"):
            require_range(key, getattr(self, key), 0.01, 1e4)
        for key in ("b_nom_m", "b_cont_m"):
            require_range(key, getattr(self, key), 0, 1e4)
        for key in ("p_sat", "p_const"):
            require_range(key, getattr(self, key), 0, _MAX_FAULT_PROBABILITY)
        for key in ("mfd_sat_h", "mfd_const_h"):
            require_range(key, getattr(self, key), 1e-3, 1e6)

    def prior(self, constellation: str) -> Prior:
        return Prior(constellation, self.p_sat, self.mfd_sat_h, self.p_const, self.mfd_const_h, self.sigma_ura_m)


@dataclass(frozen=True)
class SupportData:
    """Support data by constellation letter and by satellite, and changes to the operation's budget."""

    name: str
    entries: Mapping[str, Support]  # keys such as "G", "BDS-2" and "G05"
    budget: Mapping[str, float] = field(default_factory=dict)

    def of(self, satellite: str) -> Support:
        support = _most_specific(self.entries, satellite)
        if support is None:
            raise ConfigError(
                f"the support data {self.name!r} do not cover {satellite!r}; name satellites like G05 or "
                f"E11, with one of the letters {', '.join(CONSTELLATIONS)}"
            )
        return support

    def applied_to(self, budget: Budget) -> Budget:
        changes = dict(self.budget)
        total = changes.pop("phmi", budget.phmi)
        budget = replace(budget, **changes)
        if not math.isclose(budget.phmi, total, rel_tol=1e-6):
            raise ConfigError(
                f"budget: phmi_vert + phmi_hor is {budget.phmi:g}, but phmi is {total:g}; "
                "make them add up, or state the new total as phmi"
            )
        return budget

    @cached_property
    def changes(self) -> dict[str, Any]:
        """Enough to tell later what a run assumed. What is not stated is the default preset's."""
        if self in PRESETS.values():
            return {}
        defaults = PRESETS["default"].entries
        stated = {
            key: vars(support)
            for key, support in self.entries.items()
            if key in _ALWAYS_STATED or support != defaults.get(key)
        }
        return {**stated, "budget": dict(self.budget)}


# docs/support-data.md has the sources. GLONASS is from Stanford's MAAST for ARAIM 2, and BDS-3 is recalled from
# a draft of ICAO Annex 10. No commitment is known for BDS-2 or QZSS: those figures are our own assumptions.
_BEYOND_THE_PAPER = {
    "R": Support(9.0, 8.0, 0.0, p_sat=1.02e-4, mfd_sat_h=3, p_const=1e-4, mfd_const_h=10),
    "C": Support(7.0, 7.0, 0.0, p_sat=1e-5, mfd_sat_h=1, p_const=6e-5, mfd_const_h=1),
    "BDS-2": Support(7.0, 7.0, 0.0, p_sat=1e-4, mfd_sat_h=1, p_const=6e-5, mfd_const_h=1),
    "J": Support(4.85, 4.85, 0.0, p_sat=1e-4, mfd_sat_h=1, p_const=1e-4, mfd_const_h=1),
}
# GPS and Galileo are Tables 1 and 3 of Blanch and Walter.
PRESETS = {
    "default": SupportData(
        "default",
        {
            "G": Support(2.4, 2.4, 0.0, p_sat=1e-5, mfd_sat_h=1, p_const=1e-8, mfd_const_h=1),
            "E": Support(6.0, 4.0, 0.0, p_sat=3e-5, mfd_sat_h=1.5, p_const=2e-4, mfd_const_h=2),
            **_BEYOND_THE_PAPER,
        },
    ),
    "paper-vertical": SupportData(
        "paper-vertical",
        {
            "G": Support(1.0, 0.66, 0.75, p_sat=1e-5, mfd_sat_h=1, p_const=1e-4, mfd_const_h=1),
            "E": Support(1.0, 0.66, 0.75, p_sat=3e-5, mfd_sat_h=1.5, p_const=2e-4, mfd_const_h=2),
            **_BEYOND_THE_PAPER,
        },
    ),
}

_SATELLITE_KEYS = ("sigma_ura_m", "sigma_ure_m", "b_nom_m", "b_cont_m", "p_sat", "r_sat_per_h", "mfd_sat_h")
_CONSTELLATION_KEYS = (*_SATELLITE_KEYS, "p_const", "r_const_per_h", "mfd_const_h")


def preset(name: object) -> SupportData:
    if not isinstance(name, str) or name.lower() not in PRESETS:
        raise ConfigError(f"there is no support-data preset {name!r}; choose {' or '.join(PRESETS)}")
    return PRESETS[name.lower()]


def support_data_from_tables(name: str, document: Mapping[str, Any]) -> SupportData:
    """Support data from the tables of a TOML file; docs/support-data.md has the format."""
    document = checked_table("", document, ("base", "budget", "satellite", *CONSTELLATIONS.values(), *_GENERATIONS))
    entries = dict(preset(document.get("base", "default")).entries)
    for letter, title in CONSTELLATIONS.items():
        if title in document:
            entries[letter] = _changed(entries[letter], title, document[title], _CONSTELLATION_KEYS)
    for title, (key, satellites) in _GENERATIONS.items():  # what a file says of a constellation holds for all of it
        parent = CONSTELLATIONS[satellites[0][0]]
        entries[key] = _changed(entries[key], parent, document.get(parent, {}), _CONSTELLATION_KEYS)
        entries[key] = _changed(entries[key], title, document.get(title, {}), _SATELLITE_KEYS)
    for key, table in checked_table("satellite", document.get("satellite", {})).items():
        satellite = key.upper()
        if not (_SATELLITE_NAME.fullmatch(satellite) and (base := _most_specific(entries, satellite))):
            raise ConfigError(f"satellite.{key}: name a satellite like G05 or E11, of a known constellation")
        entries[satellite] = _changed(base, f"satellite.{satellite}", table, _SATELLITE_KEYS)
    budget = checked_table("budget", document.get("budget", {}), ("phmi", *(f.name for f in fields(Budget))))
    for key, value in budget.items():
        require_range(f"budget.{key}", value, 0, math.inf)
    return SupportData(name, entries, budget)


def _most_specific(entries: Mapping[str, Support], satellite: str) -> Support | None:
    return entries.get(satellite) or entries.get(_GENERATION_OF.get(satellite, "")) or entries.get(satellite[:1])


def _changed(base: Support, title: str, table: object, keys: tuple[str, ...]) -> Support:
    given = checked_table(title, table, keys)
    values = {**vars(base), **given}
    try:
        for kind in ("sat", "const"):
            _resolve_rate(values, given, f"p_{kind}", f"r_{kind}_per_h", f"mfd_{kind}_h")
        support = Support(**values)
        if support.sigma_ure_m > support.sigma_ura_m:
            raise ConfigError(
                f"sigma_ure_m ({support.sigma_ure_m:g}) must not exceed sigma_ura_m ({support.sigma_ura_m:g})"
            )
    except ConfigError as error:
        raise ConfigError(f"{title}.{error}") from None
    return support


def _resolve_rate(values: dict[str, Any], given: Mapping[str, Any], p: str, rate: str, mfd: str) -> None:
    """P = R·MFD: from a rate and one of the others, find the third."""
    if rate not in given:
        return
    for key in (p, rate, mfd):
        require_range(key, values.get(key, 1), 1e-15, 1e6)
    per_h = values.pop(rate)
    if p not in given:
        values[p] = per_h * values[mfd]
    elif mfd not in given:
        values[mfd] = values[p] / per_h
    elif not math.isclose(values[p], per_h * values[mfd], rel_tol=_ROUNDING):
        raise ConfigError(f"{p} must equal {rate} times {mfd}, {per_h * values[mfd]:g}; give only two of them")
