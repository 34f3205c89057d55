"""How a recording fares against its truth."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from rtraim.monitor.report import Status
from rtraim.monitor.settings import Config
from tools.recordings import Recording

_SETTLING_S = 60.0


class Score(NamedTuple):
    epochs: int
    safe: float  # the share, after the first minute
    hpl_m: float  # the median, likewise
    excluding: float  # the share with an exclusion
    compared: int  # `safe` epochs that have a truth
    worst_ratio: float  # of error to level over those, in either direction; over 1 misleads


def score(recording: Recording, folder: Path, config: Config) -> Score:
    run = recording.run(folder, config)
    times_s, levels_m = run.columns["time_s"], run.columns["hpl_m"]
    settled = times_s - np.nanmin(times_s) >= _SETTLING_S
    levels_m = levels_m[settled & np.isfinite(levels_m)]
    ratios = run.error_ratios(run.errors_m(recording.truth(folder)))
    return Score(
        epochs=len(times_s),
        safe=float(run.has_status(Status.SAFE)[settled].mean()),
        hpl_m=float(np.median(levels_m)) if levels_m.size else np.inf,
        excluding=float((run.columns["excluded"] > 0).mean()),
        compared=len(ratios),
        worst_ratio=float(ratios.max(initial=0.0)),
    )
