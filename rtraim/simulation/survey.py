"""Where a recording's antenna and satellites are, which a spoofer must know to forge its signals."""

from collections.abc import Iterable

import numpy as np

from rtraim.gnss.constellations import SATELLITES, SLOTS
from rtraim.gnss.frames import Geodetic, LocalFrame, to_ecef
from rtraim.gnss.observations import Epoch
from rtraim.monitor.pipeline import Pipeline
from rtraim.navigation.records import NavigationRecord
from rtraim.protocols.events import Event
from rtraim.simulation.attacks import Sight

_FLIGHT_S = 0.08  # roughly: each 0.05 s of error moves a forged range by 1 cm for each kilometre of the false offset
_STEP_S = 0.5


class Survey:
    """A monitor of its own, which sees the events as they were recorded."""

    def __init__(self, navigation: Iterable[NavigationRecord]) -> None:
        self._pipeline = Pipeline()
        self._pipeline.navigation.add_records(navigation)
        self._antenna: LocalFrame | None = None

    def take(self, event: Event) -> None:
        for report in self._pipeline.take(event):
            if report.lat_deg is not None and report.lon_deg is not None and report.height_m is not None:
                self._antenna = LocalFrame(to_ecef(Geodetic(report.lat_deg, report.lon_deg, report.height_m)))

    def sight(self, epoch: Epoch) -> Sight:
        ids, rows = np.unique(epoch.channels // SLOTS, return_inverse=True)
        lines_m = np.full((2, len(ids), 3), np.nan)
        if self._antenna is not None and epoch.time_s is not None:
            sent_s = epoch.time_s - _FLIGHT_S
            for row, index in enumerate(ids.tolist()):
                if orbit := self._pipeline.navigation.orbit(SATELLITES[index]):
                    lines_m[:, row] = [self._antenna.to_enu(orbit.state(sent_s + s)[:3]) for s in (-_STEP_S, _STEP_S)]
        before_m, after_m = lines_m[:, rows]
        return Sight((before_m + after_m) / 2, (after_m - before_m) / (2 * _STEP_S))
