"""The monitor's settings. Each has a flag of the same name, and a key in a configuration file."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from enum import StrEnum
from pathlib import PurePath
from typing import Any, TypeVar

from rtraim.errors import ConfigError, checked_table, require_count, require_range
from rtraim.gnss.constellations import CONSTELLATIONS, STANDARD_LETTERS
from rtraim.integrity.least_risk import require_attainable
from rtraim.integrity.operations import REQUIREMENTS, Operation
from rtraim.integrity.settings import (
    MAX_FAULT_MODES,
    MAX_SATELLITES,
    MAX_SOLVER_ITERATIONS,
    Continuity,
    Estimator,
    Exclusion,
    HplMethod,
    ModeOrder,
    Settings,
)
from rtraim.integrity.support_data import SupportData, preset
from rtraim.monitor.dating import noon_s
from rtraim.ranging.error_model import ERROR_MODELS, Environment, ErrorModel

_Choice = TypeVar("_Choice", bound=StrEnum)


class Ranging(StrEnum):
    UNCOMBINED = "uncombined"
    IONO_FREE = "iono-free"


class Position(StrEnum):
    OWN = "own"
    RECEIVER = "receiver"


class _OfTheOperation(str):
    """A method that nobody asked for by name, so that it follows the operation through `dataclasses.replace`."""


_CHOICES: dict[str, type[StrEnum]] = {
    "operation": Operation,
    "hpl": HplMethod,
    "estimator": Estimator,
    "exclusion": Exclusion,
    "mode_order": ModeOrder,
    "environment": Environment,
}
_CAP_RANGES = {
    "max_satellites": (4, MAX_SATELLITES),
    "max_fault_modes": (1, MAX_FAULT_MODES),
    "max_solver_iterations": (1, MAX_SOLVER_ITERATIONS),
    "max_exclusion_trials": (1, 2 * MAX_SATELLITES),
    "max_position_iterations": (1, 20),
}


@dataclass(frozen=True, kw_only=True)
class Config:
    """Choices are the words of the command line, such as `operation="lpv200"`. See docs/configuration.md."""

    operation: str = "rnp0.1"
    hal_m: float | None = None  # None: the operation's
    val_m: float | None = None
    isd: str | SupportData = "default"
    apply_ism: bool = False
    hpl: str = _OfTheOperation("direct")  # "disc" for harbour
    exposure_bound: bool | None = None  # None: on for lpv200 only
    estimator: str = "least-squares"
    exclusion: str = "all"
    hold_s: float = 60.0
    mode_order: str = "size"
    environment: str = "open-sky"
    error_model: Mapping[str, float] = field(default_factory=dict)  # changes to the environment's
    mask_deg: float = 5.0
    allow_unhealthy_l5: bool = False

    max_satellites: int = MAX_SATELLITES
    max_fault_modes: int = 1024
    max_solver_iterations: int = MAX_SOLVER_ITERATIONS
    max_exclusion_trials: int = 40
    max_position_iterations: int = 6

    spoofing_guard: bool = True
    date: str | None = None  # YYYY-MM-DD, for a stream that does not state its week
    allow_late_nav: bool = False
    ranging: str | None = None  # None: iono-free for `airborne` and `lpv200`, else uncombined
    constellations: str | Sequence[str] | None = None  # such as "G,E"; None: all, or those two if iono-free
    position: str = "own"
    detail: bool = False
    continuity: str = "each"  # for predictions with `disc`
    risk: float | None = None  # over the operation's exposure time; None: the operation's

    def __post_init__(self) -> None:
        names_no_method = isinstance(self.hpl, _OfTheOperation)
        for key, kind in _CHOICES.items():
            object.__setattr__(self, key, choose(key, getattr(self, key), kind).value)
        if names_no_method:
            object.__setattr__(self, "hpl", _OfTheOperation(REQUIREMENTS[Operation(self.operation)].hpl))
        object.__setattr__(self, "position", choose("position", self.position, Position).value)
        object.__setattr__(self, "continuity", choose("continuity", self.continuity, Continuity).value)
        if self.ranging is not None:
            object.__setattr__(self, "ranging", choose("ranging", self.ranging, Ranging).value)
        if self.constellations is not None:
            object.__setattr__(self, "constellations", _checked_constellations(self.constellations))
        for key in ("hal_m", "val_m"):
            if getattr(self, key) is not None:
                require_range(key, getattr(self, key), 0.001, 1e7)
        for key in ("apply_ism", "allow_unhealthy_l5", "exposure_bound", "spoofing_guard", "allow_late_nav", "detail"):
            if not isinstance(value := getattr(self, key), bool) and (key, value) != ("exposure_bound", None):
                raise ConfigError(f"{key} must be true or false, not {value!r}")
        if self.date is not None:
            noon_s(self.date)
            object.__setattr__(self, "date", str(self.date))
        require_range("hold_s", self.hold_s, 0, 86_400)
        require_range("mask_deg", self.mask_deg, 0, 60)
        for key, (low, high) in _CAP_RANGES.items():
            require_count(key, getattr(self, key), low, high)
        known = [entry.name for entry in fields(ErrorModel)]
        object.__setattr__(self, "error_model", checked_table("error_model", self.error_model, known))
        if isinstance(self.isd, str | PurePath) and str(self.isd).lower().endswith(".toml"):
            raise ConfigError(f"isd names a file; pass isd=rtraim.load_support_data({str(self.isd)!r})")
        settings = engine_settings(self)
        if self.risk is not None:
            require_attainable(settings, support_data(self), letters_of(self))
        error_model(self)

    def __hash__(self) -> int:
        return hash((self.operation, self.hpl, self.estimator, self.exclusion, self.environment))


def checked_config(config: object) -> Config | None:
    if config is None or isinstance(config, Config):
        return config
    raise ConfigError(f"config must be an rtraim.Config, not {type(config).__name__}")


def choose(key: str, value: object, kind: type[_Choice]) -> _Choice:
    try:
        return kind(str(value).strip().lower().replace("_", "-"))
    except ValueError:
        raise ConfigError(f"{key} must be one of {', '.join(kind)}, not {value!r}") from None


def _checked_constellations(given: object) -> str:
    """As letters in the table's order, between commas. Names will do too."""
    words = re.split(r"[\s,+]+", ",".join(map(str, given)) if isinstance(given, list | tuple | set) else str(given))
    names = {row.name.upper(): letter for letter, row in CONSTELLATIONS.items()}
    letters = set("".join(names.get(word.upper(), word.upper()) for word in words))
    if not letters or not letters <= set(CONSTELLATIONS):
        known = ", ".join(f"{letter} ({row.name})" for letter, row in CONSTELLATIONS.items())
        raise ConfigError(f"constellations must be some of {known}, written like G,E, not {given!r}")
    return ",".join(letter for letter in CONSTELLATIONS if letter in letters)


def ranging_of(config: Config) -> Ranging:
    is_aviation = config.environment == Environment.AIRBORNE or config.operation == Operation.LPV_200
    return Ranging(config.ranging or (Ranging.IONO_FREE if is_aviation else Ranging.UNCOMBINED))


def letters_of(config: Config) -> str:
    """Of the constellations to use."""
    if config.constellations:
        return "".join(config.constellations).replace(",", "")
    return STANDARD_LETTERS if ranging_of(config) is Ranging.IONO_FREE else "".join(CONSTELLATIONS)


def support_data(config: Config) -> SupportData:
    return config.isd if isinstance(config.isd, SupportData) else preset(config.isd)


def error_model(config: Config) -> ErrorModel:
    return replace(ERROR_MODELS[Environment(config.environment)], **config.error_model)


def engine_settings(config: Config) -> Settings:
    required = REQUIREMENTS[Operation(config.operation)]
    budget, limits = support_data(config).applied_to(required.budget), required.limits
    return Settings(
        budget=budget if config.risk is None else budget.with_risk(config.risk),
        limits=replace(limits, hal_m=config.hal_m or limits.hal_m, val_m=config.val_m or limits.val_m),
        hpl=HplMethod(config.hpl),
        exposure_bound=required.exposure_bound if config.exposure_bound is None else config.exposure_bound,
        estimator=Estimator(config.estimator),
        exclusion=Exclusion(config.exclusion),
        mode_order=ModeOrder(config.mode_order),
        max_fault_modes=config.max_fault_modes,
        max_solver_iterations=config.max_solver_iterations,
        hold_s=config.hold_s,
        continuity=Continuity(config.continuity),
        full_sky=ranging_of(config) is Ranging.UNCOMBINED or not set(letters_of(config)) <= set(STANDARD_LETTERS),
        barred_modes_last=config.exclusion == Exclusion.NONE,  # no exclusion needs them kept back, but they are weak
        max_exclusion_trials=config.max_exclusion_trials,
    )


def describe(config: Config) -> dict[str, Any]:
    """The choices, and every other setting that is not at its default: what a result rests on."""
    defaults, data = vars(Config()), support_data(config)
    described = {key: value for key, value in vars(config).items() if key in _CHOICES or value != defaults[key]}
    described |= {"hpl": str(config.hpl), "isd": data.name, "exposure_bound": engine_settings(config).exposure_bound}
    described |= {"ranging": ranging_of(config).value, "constellations": ",".join(letters_of(config))}
    return described | ({"support_data": data.changes} if data.changes else {})
