"""The accuracy figures that NMEA sentences carry beside the levels."""

import math
from dataclasses import dataclass

from rtraim.integrity.kernel import Kernel
from rtraim.integrity.records import VAR_ACC_M2, VAR_INT_M2, Floats, with_clock_states
from rtraim.monitor.solver import Solution


@dataclass(frozen=True)
class FixQuality:
    """One-sigma figures under the accuracy model; None where unknown."""

    hdop: float | None = None
    residual_rms_m: float | None = None
    sigma_north_m: float | None = None
    sigma_east_m: float | None = None
    sigma_up_m: float | None = None
    sigma_major_m: float | None = None
    sigma_minor_m: float | None = None
    major_azimuth_deg: float | None = None
    excluded_bias_m: float | None = None  # if exactly one satellite is excluded
    excluded_sigma_m: float | None = None


def residuals_m(solution: Solution) -> Floats:
    """What is left of each range, the excluded ones too, after the position and the clocks."""
    return solution.decision.fit.residuals_m


def fix_quality(solution: Solution, kernel: Kernel) -> FixQuality:
    rows, excluded, fit = solution.sky.rows, solution.decision.excluded, solution.decision.fit
    unweighted = with_clock_states(rows)
    unweighted[:, VAR_INT_M2] = unweighted[:, VAR_ACC_M2] = 1.0
    dilution = kernel.fit(unweighted, excluded)
    left_m = residuals_m(solution).tolist()
    used_m = [value_m for row, value_m in enumerate(left_m) if not excluded >> row & 1]
    suspect = excluded.bit_length() - 1 if len(solution.excluded) == 1 else None

    mean_m2, half_difference_m2 = ((fit.var_north_m2 + fit.var_east_m2) / 2, (fit.var_north_m2 - fit.var_east_m2) / 2)
    spread_m2 = math.hypot(half_difference_m2, fit.cov_east_north_m2)
    return FixQuality(
        hdop=math.sqrt(dilution.var_east_m2 + dilution.var_north_m2) if dilution else None,
        residual_rms_m=math.hypot(*used_m) / math.sqrt(len(used_m)),
        sigma_north_m=math.sqrt(fit.var_north_m2),
        sigma_east_m=math.sqrt(fit.var_east_m2),
        sigma_up_m=math.sqrt(fit.var_up_m2),
        sigma_major_m=math.sqrt(mean_m2 + spread_m2),
        sigma_minor_m=math.sqrt(max(0.0, mean_m2 - spread_m2)),
        major_azimuth_deg=math.degrees(math.atan2(fit.cov_east_north_m2, half_difference_m2)) / 2 % 180,
        excluded_bias_m=None if suspect is None else left_m[suspect],
        excluded_sigma_m=None if suspect is None else math.sqrt(rows[suspect, VAR_ACC_M2]),
    )
