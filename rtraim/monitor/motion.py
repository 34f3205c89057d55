"""Velocity from the range rates, by weighted least squares."""

import numpy as np

from rtraim.integrity.kernel import Kernel
from rtraim.integrity.records import FIXED_COLUMNS, LOS_ENU, RESIDUAL_M, SATELLITE, VAR_ACC_M2, VAR_INT_M2
from rtraim.monitor.solution import Motion
from rtraim.ranging.error_model import REFERENCE_CN0_DBHZ
from rtraim.ranging.sky import View

_SIGMA_M_S = 0.1  # at 45 dB-Hz; it doubles with every 6 dB less
_OUTLIER_SIGMAS, _MAX_OUTLIERS = 4.0, 4
_WORST_FIT_SIGMAS = 5.0  # the RMS beyond which the rates agree on nothing
_FASTEST_M_S = 1e6  # a phone's clock may drift by kilometres a second


def motion(view: View, excluded: int, kernel: Kernel) -> Motion | None:
    """None unless there are rates to spare, and they agree."""
    ranges, los_enu = view.ranges, view.los_enu
    table = np.empty((len(los_enu), FIXED_COLUMNS + 1))
    table[:] = 1.0
    table[:, LOS_ENU] = los_enu
    variance = np.exp((REFERENCE_CN0_DBHZ - ranges.cn0_dbhz) * 0.23) * _SIGMA_M_S**2
    table[:, VAR_INT_M2] = table[:, VAR_ACC_M2] = variance
    table[:, RESIDUAL_M] = ranges.rate_m_s - np.vecdot(los_enu.dot(view.frame.axes), ranges.velocity_m_s)
    given = (np.abs(table[:, RESIDUAL_M]) < _FASTEST_M_S).tolist()
    kept = [column for seat, column in enumerate(view.seating.columns) if given[column] and not excluded >> seat & 1]
    for outliers in range(_MAX_OUTLIERS + 1):
        if len(kept) < 5:
            break
        rows = table.take(kept, axis=0)
        rows[:, SATELLITE] = np.arange(len(kept))
        if (fit := kernel.fit(rows, 0)) is None:
            break
        if fit.chi_square > _OUTLIER_SIGMAS**2:
            squares = np.square(fit.residuals_m) / rows[:, VAR_INT_M2]
            if squares.max() > _OUTLIER_SIGMAS**2 and outliers < _MAX_OUTLIERS and len(kept) > 6:
                del kept[squares.argmax()]
                continue
        if fit.chi_square > _WORST_FIT_SIGMAS**2 * fit.freedom:
            break
        return Motion((fit.east_m, fit.north_m, fit.up_m), fit.states.item(0))
    return None
