"""What goes into an integrity kernel, and what comes out.

A set of satellites is a mask, in which bit i stands for satellite i of the sky.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rtraim.integrity.settings import Limits

Floats = NDArray[np.float64]

# The columns of a sky's rows. LOS_ENU points at the satellite, and is zero in a row with no position in it.
# SATELLITE is the satellite's index in the sky, or PRIOR_ROW. STATES are the row's derivatives by the
# other unknowns, such as clocks.
LOS_ENU = slice(0, 3)
VAR_INT_M2, VAR_ACC_M2, B_NOM_M, B_CONT_M, RESIDUAL_M, SATELLITE = range(3, 9)
FIXED_COLUMNS = 9
STATES = slice(FIXED_COLUMNS, None)
PRIOR_ROW = -1  # knowledge of the states, which no fault removes
CLOCK, SKY_COLUMNS = SATELLITE, FIXED_COLUMNS  # of the rows that `with_clock_states` takes

# A table of fault modes, laid out as rtraim_mode.
MODE = np.dtype([("removed", np.uint64), ("prior", np.float64), ("prior_exposure", np.float64)])
Modes = NDArray[np.void]

# The columns of a table of discs, laid out as rtraim_disc. A radius of −∞ means no disc.
CENTRE_ENU_M = slice(0, 3)
RADIUS_H_M, RADIUS_V_M = 3, 4
DISC_COLUMNS = 5

STEPS_PER_M = 1000  # levels are whole millimetres, so that two solvers give the same answer

Memory = object  # what a kernel carries from one decision to the next; None at first, and never changed


class Prior(NamedTuple):
    """How likely a satellite and its constellation are to be faulty, and for how long."""

    constellation: str
    p_sat: float
    mfd_sat_h: float
    p_const: float
    mfd_const_h: float
    sigma_ura_m: float = 4.0  # tells the full-sky list which subsets are weak; no level uses it


Priors = tuple[Prior, ...]  # one per satellite, grouped by constellation


class Sky(NamedTuple):
    """One epoch. The rows are independent; a satellite has one or two, adjacent, and prior rows come last."""

    rows: Floats
    satellites: Sequence[int]  # for each, a number below 256 that means the same satellite in every epoch
    priors: Priors
    groups: tuple[int, ...] = ()  # further exclusion options; one that is empty, whole or there already is ignored


class Unaimed(NamedTuple):
    """A sky of one row for each satellite, but for what depends on their directions."""

    rows: Floats  # with no lines of sight, and no local variance
    places: bytes  # of each row's satellite among the angles
    local: Floats  # rising sines of the elevation, over the local variance at each


class Step(NamedTuple):
    east_m: float
    north_m: float
    up_m: float


class Fit(NamedTuple):
    """A position solution, as a step from the point at which the residuals were taken."""

    east_m: float
    north_m: float
    up_m: float
    var_east_m2: float  # under the accuracy model
    var_north_m2: float
    var_up_m2: float
    cov_east_north_m2: float
    chi_square: float  # this and the rest are of least squares
    freedom: int  # rows less unknowns
    states: Floats  # one that only excluded satellites depend on has its all-in-view value
    residuals_m: Floats  # of every row, the excluded ones too


class Evaluation(NamedTuple):
    """The tests and levels of one exclusion option. A level that cannot be given is infinite."""

    fit: Fit
    hpl_m: float
    vpl_m: float
    emt_m: float
    test_ratio: float  # the largest separation over its threshold
    p_not_monitored: float
    fault_modes: int
    solver_capped: bool
    limited_by: int  # the satellites of the fault that sets the HPL
    shares: tuple[float, float]  # of the horizontal and the vertical budget
    discs: Floats | None  # of the disc method, about `fit`; the fault-free one first, then each observable mode's

    @property
    def consistent(self) -> bool:
        return self.test_ratio <= 1.0

    @property
    def sigma_acc_m(self) -> float:
        return math.sqrt(self.fit.var_up_m2)


class Decision(NamedTuple):
    """The option to report. If none is consistent, the figures are those of all in view, and bound nothing."""

    excluded: int
    consistent: bool
    test_ratio: float  # of the separation tests and the χ² test
    fit: Fit
    likeliest: Step  # the best guess at the position, even if no option is consistent
    hpl_m: float
    vpl_m: float
    emt_m: float
    p_not_monitored: float
    p_unlisted: float  # the same before the unobservable modes are added; at PHMI or more, no geometry gives a level
    fault_modes: int
    limited_by: int
    modes_shed: bool
    solver_capped: bool
    trials_capped: bool
    memory: Memory
    discs: Floats | None

    @property
    def sigma_acc_m(self) -> float:
        return math.sqrt(self.fit.var_up_m2)

    def levels_at(self, east_m: float, north_m: float, up_m: float) -> tuple[float, float]:
        """The HPL and VPL of another position, at this offset from `fit`."""
        if not math.isfinite(east_m + north_m + up_m):
            return math.inf, math.inf
        if self.discs is None:
            return whole_steps(self.hpl_m + math.hypot(east_m, north_m)), whole_steps(self.vpl_m + abs(up_m))
        horizontal_m, vertical_m = disc_reaches_m(self.discs, (east_m, north_m, up_m))
        return whole_steps(horizontal_m.max()), whole_steps(vertical_m.max())


@dataclass(frozen=True)
class Levels:
    """Protection levels, effective monitor threshold and vertical accuracy; `math.inf` if unavailable."""

    hpl_m: float
    vpl_m: float
    emt_m: float
    sigma_acc_m: float


def whole_steps(level_m: float) -> float:
    """Rounded up, but for the last bits of a sum of whole steps."""
    return math.ceil(level_m * STEPS_PER_M - 1e-6) / STEPS_PER_M if math.isfinite(level_m) else math.inf


def disc_reaches_m(discs: Floats, position_enu_m: Sequence[float] | Floats) -> tuple[Floats, Floats]:
    """From a position to the far edge of each disc, horizontally and vertically; eq. (21)."""
    east_m, north_m, up_m = (discs[:, CENTRE_ENU_M] - position_enu_m).T
    return np.hypot(east_m, north_m) + discs[:, RADIUS_H_M], np.abs(up_m) + discs[:, RADIUS_V_M]


def fault_names(decision: Decision, names: Sequence[str], priors: Priors) -> tuple[str, ...]:
    """The fault that sets the HPL: its whole constellations, then its other satellites."""
    if decision.limited_by.bit_count() == 1:
        return (names[decision.limited_by.bit_length() - 1],)
    faulty, left = list[int](), set[str]()
    for index, prior in enumerate(priors):
        if decision.limited_by >> index & 1:
            faulty.append(index)
        elif not decision.excluded >> index & 1:
            left.add(prior.constellation)
    of = [priors[index].constellation for index in faulty]
    whole = [name for name in dict.fromkeys(of) if name not in left and of.count(name) > 1]
    return (*whole, *[names[index] for index, name in zip(faulty, of, strict=True) if name not in whole])


def within_limits(levels: Floats, limits: Limits) -> NDArray[np.bool_]:
    """For rows of (HPL, VPL, EMT, σ_acc): are they all finite and inside their limits?"""
    bounds = (limits.hal_m, limits.val_m, limits.emt_m, limits.sigma_acc_m)
    return np.asarray((np.isfinite(levels) & (levels <= bounds)).all(axis=-1))


def with_clock_states(rows: Floats) -> Floats:
    """The rows of a sky, from one row [..., satellite, column] for each satellite with its clock's number in CLOCK."""
    clocks = np.bincount(rows[..., CLOCK].astype(np.intp).ravel()).nonzero()[0]  # np.unique would first load numpy.ma
    sky = np.concatenate([rows, rows[..., CLOCK, None] == clocks], axis=-1)
    sky[..., SATELLITE] = np.arange(rows.shape[-2])
    return sky


def weighted_design(rows: Floats) -> Floats:
    """√W·G of docs/algorithm.md, eq. (3): the position columns, then the other states."""
    return np.hstack([-rows[:, LOS_ENU], rows[:, STATES]]) / np.sqrt(rows[:, VAR_INT_M2, None])


def line_of_sight_enu(azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
    azimuth, elevation = np.radians(azimuth_deg), np.radians(elevation_deg)
    horizontal = np.cos(elevation)
    return np.stack([horizontal * np.sin(azimuth), horizontal * np.cos(azimuth), np.sin(elevation)], axis=-1)
