"""The figures beside the levels that some outputs carry: accuracy, dilution, and each tracked satellite."""

import math

import numpy as np

from rtraim.gnss.constellations import CHANNEL_NAMES, Signal
from rtraim.gnss.observations import Unused
from rtraim.integrity.kernel import Kernel
from rtraim.integrity.records import FIXED_COLUMNS, LOS_ENU, SATELLITE, VAR_ACC_M2, VAR_INT_M2
from rtraim.monitor.assessment import Assessment
from rtraim.monitor.bearings import Bearings
from rtraim.monitor.report import FixQuality, TrackedSatellite
from rtraim.monitor.solution import Solution

USED, EXCLUDED = "used", "excluded"


def fix_quality(solution: Solution, kernel: Kernel) -> FixQuality:
    rows, design = solution.sky.rows, solution.view.seating.design
    excluded, fit = solution.decision.excluded, solution.decision.fit
    left_m = fit.residuals_m.take(design.first_rows).tolist()
    used_m = [value_m for seat, value_m in enumerate(left_m) if not excluded >> seat & 1]
    suspect = excluded.bit_length() - 1 if len(solution.excluded) == 1 else None
    all_in_view = kernel.fit(rows, 0) if excluded else None

    # As a receiver counts it: one range for each satellite, of unit weight, and a clock for each signal or pair.
    unweighted = rows[design.first_rows, : FIXED_COLUMNS + len(design.clocks)]
    unweighted[:, VAR_INT_M2] = unweighted[:, VAR_ACC_M2] = 1.0
    unweighted[:, FIXED_COLUMNS:], unweighted[:, SATELLITE] = design.first_clocks, np.arange(len(unweighted))
    dilution = kernel.fit(unweighted, excluded)

    mean_m2, half_difference_m2 = ((fit.var_north_m2 + fit.var_east_m2) / 2, (fit.var_north_m2 - fit.var_east_m2) / 2)
    spread_m2 = math.hypot(half_difference_m2, fit.cov_east_north_m2)
    return FixQuality(
        hdop=math.sqrt(dilution.var_east_m2 + dilution.var_north_m2) if dilution else None,
        vdop=math.sqrt(dilution.var_up_m2) if dilution else None,
        pdop=math.sqrt(dilution.var_east_m2 + dilution.var_north_m2 + dilution.var_up_m2) if dilution else None,
        residual_rms_m=math.hypot(*used_m) / math.sqrt(len(used_m)),
        sigma_north_m=math.sqrt(fit.var_north_m2),
        sigma_east_m=math.sqrt(fit.var_east_m2),
        sigma_up_m=math.sqrt(fit.var_up_m2),
        sigma_major_m=math.sqrt(mean_m2 + spread_m2),
        sigma_minor_m=math.sqrt(max(0.0, mean_m2 - spread_m2)),
        major_azimuth_deg=math.degrees(math.atan2(fit.cov_east_north_m2, half_difference_m2)) / 2 % 180,
        excluded_bias_m=None if suspect is None else left_m[suspect],
        excluded_sigma_m=None if suspect is None else math.sqrt(rows[design.first_rows[suspect], VAR_ACC_M2]),
        excluded_shift_enu_m=all_in_view
        and (all_in_view.east_m - fit.east_m, all_in_view.north_m - fit.north_m, all_in_view.up_m - fit.up_m),
    )


def tracked_satellites(
    assessment: Assessment, unused: dict[str, Unused], bearings: Bearings
) -> tuple[TrackedSatellite, ...]:
    """Those in the solution and those in `unused`, in the order of their ids."""
    epoch, outcome, time_s = assessment.epoch, assessment.outcome, assessment.epoch.time_s
    heard: dict[str, dict[Signal, float]] = {}
    for channel, cn0_dbhz in zip(epoch.channels.tolist(), epoch.cn0_dbhz.tolist(), strict=True):
        satellite, signal = CHANNEL_NAMES[channel]
        heard.setdefault(satellite, {})[signal] = cn0_dbhz
    seated = _seated(outcome, heard) if isinstance(outcome, Solution) else {}
    found = []
    for name, signals in heard.items():
        if name in seated:
            found.append(seated[name])
        elif name in unused:
            azimuth_deg, elevation_deg = (None, None) if time_s is None else bearings.of(name, time_s)
            angles, cn0_dbhz = (_rounded(azimuth_deg), _rounded(elevation_deg)), next(iter(signals.values()))
            found.append(TrackedSatellite(name, *angles, _rounded(cn0_dbhz), (*signals,), None, None, unused[name]))
    return tuple(found)


def _seated(solution: Solution, heard: dict[str, dict[Signal, float]]) -> dict[str, TrackedSatellite]:
    seating = solution.view.seating
    rows = solution.sky.rows.take(seating.design.first_rows, axis=0)
    east, north, up = rows[:, LOS_ENU].T
    angles = np.degrees((np.arctan2(east, north), np.arctan2(up, np.hypot(east, north))))
    angles[0] %= 360
    ranges = np.array((solution.decision.fit.residuals_m.take(seating.design.first_rows), np.sqrt(rows[:, VAR_INT_M2])))
    columns = (*angles.round(2).tolist(), *ranges.round(3).tolist())
    return {
        name: TrackedSatellite(
            name,
            azimuth_deg,
            elevation_deg,
            _rounded(heard[name][signals[0]]),
            signals,
            residual_m,
            sigma_m,
            EXCLUDED if name in solution.excluded else USED,
        )
        for (name, signals, *_), azimuth_deg, elevation_deg, residual_m, sigma_m in zip(
            seating.entries, *columns, strict=True
        )
    }


def _rounded(value: float | None) -> float | None:
    return round(value, 2) if value is not None and math.isfinite(value) else None
