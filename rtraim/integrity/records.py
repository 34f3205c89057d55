"""What goes into an integrity kernel, and what comes out."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rtraim.integrity.settings import Limits

Floats = NDArray[np.float64]

# A sky is an array with one row per satellite and these columns. LOS_ENU points at the satellite,
# and CLOCK numbers the receiver clock that the range depends on, from 0.
LOS_ENU = slice(0, 3)
VAR_INT_M2, VAR_ACC_M2, B_NOM_M, B_CONT_M, RESIDUAL_M, CLOCK = range(3, 9)
SKY_COLUMNS = 9

# A table of fault modes, laid out as rtraim_mode. Bit i of `removed` stands for row i of the sky.
MODE = np.dtype([("removed", np.uint64), ("prior", np.float64), ("prior_exposure", np.float64)])
Modes = NDArray[np.void]


class Fit(NamedTuple):
    """A position solution, as a step from the point at which the residuals were taken."""

    east_m: float
    north_m: float
    up_m: float
    var_east_m2: float  # under the accuracy model
    var_north_m2: float
    var_up_m2: float
    cov_east_north_m2: float
    chi_square: float  # of the least-squares residuals


class Evaluation(NamedTuple):
    """The tests and levels of one exclusion option. A level that cannot be given is infinite."""

    fit: Fit
    hpl_m: float
    vpl_m: float
    emt_m: float
    test_ratio: float
    p_not_monitored: float
    fault_modes: int
    solver_capped: bool

    @property
    def consistent(self) -> bool:
        return self.test_ratio <= 1.0

    @property
    def sigma_acc_m(self) -> float:
        return math.sqrt(self.fit.var_up_m2)


@dataclass(frozen=True)
class Levels:
    """Protection levels, effective monitor threshold and vertical accuracy; `math.inf` if unavailable."""

    hpl_m: float
    vpl_m: float
    emt_m: float
    sigma_acc_m: float


def within_limits(levels: Floats, limits: Limits) -> NDArray[np.bool_]:
    """For rows of (HPL, VPL, EMT, σ_acc): are they all finite and inside their limits?"""
    bounds = (limits.hal_m, limits.val_m, limits.emt_m, limits.sigma_acc_m)
    return np.asarray((np.isfinite(levels) & (levels <= bounds)).all(axis=-1))


def weighted_design(sky: Floats) -> Floats:
    """√W·G of docs/algorithm.md, eq. (3): the position columns, then one for each receiver clock."""
    clocks = sky[:, CLOCK, None] == np.unique(sky[:, CLOCK])
    return np.hstack([-sky[:, LOS_ENU], clocks]) / np.sqrt(sky[:, VAR_INT_M2, None])


def line_of_sight_enu(azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
    azimuth, elevation = np.radians(azimuth_deg), np.radians(elevation_deg)
    horizontal = np.cos(elevation)
    return np.stack([horizontal * np.sin(azimuth), horizontal * np.cos(azimuth), np.sin(elevation)], axis=-1)
