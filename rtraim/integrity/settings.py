"""What the integrity engine is asked to do: risk budgets, alert limits and the choice of methods."""

import math
from dataclasses import dataclass, field, replace
from enum import StrEnum

from rtraim.errors import ConfigError, require_range

MAX_SATELLITES = 64  # a set of satellites is one 64-bit mask
MAX_FAULT_MODES = 4096  # RTRAIM_MAX_MODES of the C kernel
MAX_SOLVER_ITERATIONS = 64  # RTRAIM_MAX_SOLVER_ITERATIONS; enough for any level under 10^9 m
MOST_RISK = 1e-2
_LEAST_PROBABILITY = 1e-13  # the ADD's list finds what it leaves out by subtracting from 1


class HplMethod(StrEnum):
    """In the order of the C kernel's rtraim_hpl_method."""

    DIRECT = "direct"
    BASELINE = "baseline"
    RACELIS = "racelis"
    DIRECT_SIMPLE = "direct-simple"
    DIRECT_MIN = "direct-min"
    POLYGON = "polygon"
    DISC = "disc"


class Estimator(StrEnum):
    """In the order of the C kernel's rtraim_estimator."""

    LEAST_SQUARES = "least-squares"
    OPTIMISED = "optimised"
    WHEN_NEEDED = "when-needed"


class Exclusion(StrEnum):
    """In the order of the C kernel's rtraim_exclusion."""

    ALL = "all"
    SATELLITES = "satellites"
    NONE = "none"


class Continuity(StrEnum):
    """When a prediction calls a sky available with `disc`. In the order of the C kernel's rtraim_continuity."""

    EACH = "each"
    WEIGHTED = "weighted"


class ModeOrder(StrEnum):
    SIZE = "size"
    PROBABILITY = "probability"


@dataclass(frozen=True)
class Budget:
    """The constants of the ARAIM ADD, under its names. Risks are per exposure time."""

    phmi_vert: float
    phmi_hor: float
    pfa_vert: float
    pfa_hor: float
    n_es_int: float  # independent samples in the exposure time, for integrity
    n_es_cont: float  # and for continuity
    p_emt: float  # modes at least this likely count in the effective monitor threshold
    sigma_acc_max_east_m: float  # how much accuracy the optimised estimator may give away
    sigma_acc_max_north_m: float
    sigma_acc_max_up_m: float
    p_thres: float  # the risk that may be left unmonitored
    p_exc_thres: float  # modes more likely than this are expected to be excluded
    f_c: float  # modes under this fraction of their constellation's prior are folded into it
    t_exp_h: float

    def __post_init__(self) -> None:
        for key in ("phmi_vert", "phmi_hor", "pfa_vert", "pfa_hor", "p_thres"):
            require_range(key, getattr(self, key), _LEAST_PROBABILITY, 0.1)
        for key in ("p_emt", "p_exc_thres", "f_c"):
            require_range(key, getattr(self, key), 0, 1)
        for key in ("n_es_int", "n_es_cont"):
            require_range(key, getattr(self, key), 1, 1e6)
        for key in ("sigma_acc_max_east_m", "sigma_acc_max_north_m", "sigma_acc_max_up_m"):
            require_range(key, getattr(self, key), 0, 1e6)
        require_range("t_exp_h", self.t_exp_h, 0, 24)
        if self.p_thres >= self.phmi:
            raise ConfigError(
                f"p_thres ({self.p_thres:g}) must be below phmi_vert + phmi_hor ({self.phmi:g}), "
                "or no risk is left for the monitored faults"
            )

    @property
    def phmi(self) -> float:
        return self.phmi_vert + self.phmi_hor

    def with_risk(self, risk: float) -> "Budget":
        """The parts of PHMI, and P_THRES, keep their proportions."""
        require_range("risk", risk, 0, MOST_RISK)
        parts = {key: getattr(self, key) * risk / self.phmi for key in ("phmi_vert", "phmi_hor", "p_thres")}
        if min(parts.values()) < _LEAST_PROBABILITY * (1 - 1e-9):
            least = _LEAST_PROBABILITY * self.phmi / min(self.phmi_vert, self.phmi_hor, self.p_thres)
            raise ConfigError(
                f"a risk of {risk:g} is lower than any support data can vouch for; ask for {least:.2g} or more"
            )
        return replace(self, **{key: max(part, _LEAST_PROBABILITY) for key, part in parts.items()})

    @property
    def sigma_acc_max_enu_m(self) -> tuple[float, float, float]:
        return self.sigma_acc_max_east_m, self.sigma_acc_max_north_m, self.sigma_acc_max_up_m


@dataclass(frozen=True)
class Limits:
    """Alert limits. An infinite one is never exceeded."""

    hal_m: float = math.inf
    val_m: float = math.inf
    emt_m: float = math.inf
    sigma_acc_m: float = math.inf


@dataclass(frozen=True)
class Settings:
    budget: Budget
    limits: Limits = field(default_factory=Limits)
    hpl: HplMethod = HplMethod.DIRECT
    exposure_bound: bool = False
    estimator: Estimator = Estimator.LEAST_SQUARES
    exclusion: Exclusion = Exclusion.NONE
    mode_order: ModeOrder = ModeOrder.SIZE
    max_fault_modes: int = MAX_FAULT_MODES
    max_solver_iterations: int = MAX_SOLVER_ITERATIONS
    hold_s: float = 60.0
    max_exclusion_trials: int = 40
    full_sky: bool = False  # the full-sky list of modes, in place of the ADD's in `mode_order`
    continuity: Continuity = Continuity.EACH
    barred_modes_last: bool = False  # they are listed if nothing else will do, where the ADD leaves them out
