"""Every report of a run as columns, for exact statistics. The report page keeps only a thinned run."""

from array import array
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rtraim.files.truth import Truth
from rtraim.gnss.almanac import Floats
from rtraim.gnss.frames import Geodetic
from rtraim.monitor.report import Status
from rtraim.review.comparison import error_ratios
from rtraim.review.entries import FIGURES, read_entry
from rtraim.review.run import STATUSES

_NAMES = ("time_s", "status", "used", "excluded", *FIGURES)


class Columns:
    def __init__(self, reports: Iterable[Mapping[str, Any]]) -> None:
        values, self.reasons = array("d"), Counter[str]()
        for entry in (read_entry("a report", report) for report in reports):
            values.extend([entry.time_s, STATUSES.index(entry.status), len(entry.used), len(entry.excluded)])
            values.extend(entry.figures)
            self.reasons.update(map(str, entry.reasons))
        self.columns: dict[str, Floats] = dict(zip(_NAMES, np.array(values).reshape(-1, len(_NAMES)).T, strict=True))

    def has_status(self, status: Status) -> NDArray[np.bool_]:
        return np.asarray(self.columns["status"] == STATUSES.index(status))

    def errors_m(self, truth: Geodetic | Truth) -> Floats:
        """[report, horizontal or vertical]; NaN without a position or a truth at that time."""
        positions = np.column_stack([self.columns[name] for name in FIGURES[:3]])
        return (truth if isinstance(truth, Truth) else Truth.fixed(truth)).errors_m(self.columns["time_s"], positions)

    def error_ratios(self, errors_m: Floats) -> Floats:
        """Error over level, horizontal and vertical, for the `safe` reports that have a truth. Over 1 misleads."""
        levels_m = np.column_stack([self.columns["hpl_m"], self.columns["vpl_m"]])
        ratios = error_ratios(errors_m, levels_m)[self.has_status(Status.SAFE)]
        return np.asarray(np.nan_to_num(ratios[np.isfinite(ratios[:, 0])]))
