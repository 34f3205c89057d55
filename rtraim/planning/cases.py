"""Self-contained cases for `rtraim levels`: a sky with all its constants. docs/commands.md has the format."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from rtraim.errors import ConfigError, require_range
from rtraim.integrity.engine import Engine
from rtraim.integrity.kernel import Kernel
from rtraim.integrity.records import SKY_COLUMNS, Floats, Levels, Priors, line_of_sight_enu, with_clock_states
from rtraim.integrity.settings import MAX_SATELLITES, Budget, Exclusion, Settings
from rtraim.integrity.support_data import Support


@dataclass(frozen=True)
class Case:
    budget: Budget
    exclusion: Exclusion
    sky: Floats
    priors: Priors

    def levels(self, methods: Settings, worst_exclusion: bool, kernel: Kernel) -> Levels:
        """`methods` gives everything but the budget and the exclusion options."""
        exclusion = self.exclusion if worst_exclusion else Exclusion.NONE
        return Engine(replace(methods, budget=self.budget, exclusion=exclusion), kernel).levels(self.sky, self.priors)


def read_case(document: Mapping[str, Any], risk: float | None = None) -> Case:
    """`risk` replaces the case's own."""
    inputs = _member(document, "inputs", dict)
    constants = _member(inputs, "constants", dict)
    budget = Budget(**{field.name: _member(constants, field.name) for field in fields(Budget)})
    budget = budget if risk is None else budget.with_risk(risk)
    systems = {_system(entry): entry for entry in _member(inputs, "constellations", list)}
    satellites = _member(inputs, "satellites", list)
    if len(satellites) > MAX_SATELLITES:
        raise ConfigError(f"a case may have {MAX_SATELLITES} satellites, not {len(satellites)}")
    if unknown := {_system(satellite) for satellite in satellites} - set(systems):
        raise ConfigError(f"system {min(unknown)!r} is not among the constellations; add it there")

    rows, priors = [], []
    in_view = [name for name in systems if any(_system(satellite) == name for satellite in satellites)]
    for clock, name in enumerate(in_view):
        for satellite in (satellite for satellite in satellites if _system(satellite) == name):
            for key, low, high in _RANGES:
                require_range(key, _member(satellite, key), low, high)
            support = Support(
                sigma_ura_m=satellite["sigma_int_m"],  # here the whole of the range error
                sigma_ure_m=satellite["sigma_acc_m"],
                b_cont_m=satellite.get("b_cont_m", 0.0),
                **{key: _member(satellite, key) for key in ("b_nom_m", "p_sat", "mfd_sat_h")},
                **{key: _member(systems[name], key) for key in ("p_const", "mfd_const_h")},
            )
            direction = line_of_sight_enu(satellite["azimuth_deg"], satellite["elevation_deg"])
            errors = support.sigma_ura_m**2, support.sigma_ure_m**2, support.b_nom_m, support.b_cont_m
            rows.append([*direction, *errors, 0.0, clock])
            priors.append(support.prior(name))
    whole = _member({"exclude_constellations": False, **constants}, "exclude_constellations", bool)
    sky = with_clock_states(np.array(rows, dtype=np.float64).reshape(-1, SKY_COLUMNS))
    return Case(budget, Exclusion.ALL if whole else Exclusion.SATELLITES, sky, tuple(priors))


_RANGES = (
    ("azimuth_deg", -720, 720),
    ("elevation_deg", -90, 90),
    ("sigma_int_m", 0.01, 1e4),
    ("sigma_acc_m", 0.01, 1e4),
)
_KIND_NAMES = {dict: "an object", list: "a list", str: "text", bool: "true or false"}


def _system(entry: object) -> str:
    return str(_member(entry, "system", str)).strip().upper()


def _member(parent: object, key: str, kind: type = object) -> Any:
    if not isinstance(parent, Mapping) or key not in parent:
        raise ConfigError(f"{key} is missing; add it")
    if not isinstance(parent[key], kind):
        raise ConfigError(f"{key} must be {_KIND_NAMES[kind]}")
    return parent[key]
