"""The public recordings that rtraim is validated on, with their truths. docs/validation.md says where they are from."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from rtraim.files.recordings import recordings_for
from rtraim.files.tracks import Truth, load_receiver_track
from rtraim.gnss.frames import Geodetic, to_geodetic
from rtraim.monitor.pipeline import Pipeline
from rtraim.monitor.report import Report
from rtraim.monitor.settings import Config
from rtraim.simulation.faults import Injection
from rtraim.simulation.injection import inject
from tools.columns import Columns

_ESBC_MARKER = to_geodetic((3582105.2910, 532589.7313, 5232754.8054))


@dataclass(frozen=True)
class Recording:
    file: str
    place: Geodetic | None = None  # without one, the truth is the log's own NAV-PVT
    rtk_only: bool = False
    navigation: str | None = None

    def truth(self, folder: Path) -> Geodetic | Truth:
        return self.place or load_receiver_track(folder / self.file, self.rtk_only)

    def reports(self, folder: Path, config: Config, faults: tuple[Injection, ...] = ()) -> Iterator[Report]:
        """Of the epochs in which there are signals."""
        monitor = Pipeline(config)
        recordings = recordings_for(
            monitor, [folder / self.file], [folder / self.navigation] if self.navigation else []
        )
        epochs = inject(recordings.events(), faults, navigation=recordings.navigation.records)
        return (report for report in monitor.reports(epochs) if report.used or report.unused)

    def run(self, folder: Path, config: Config, faults: tuple[Injection, ...] = ()) -> Columns:
        return Columns(report.to_dict() for report in self.reports(folder, config, faults))


RECORDINGS = {
    "ESBC": Recording(
        "rinex/ESBC00DNK_R_20201770000_01D_30S_MO.crx.gz",
        _ESBC_MARKER._replace(height_m=_ESBC_MARKER.height_m + 0.216),
        navigation="rinex/ESBC00DNK_R_20201770000_01D_MN.rnx.gz",
    ),
    "andoya_static": Recording("ubx/andoya_static.ubx", Geodetic(69.2757488, 15.9679388, 31.9)),
    "genoa_static": Recording("ubx/genoa_static.ubx", Geodetic(44.3998128, 8.9376652, 104.5)),
    "colorado_walk_4hz": Recording("ubx/colorado_walk_4hz.ubx", rtk_only=True),
    "simulator_l1l5": Recording("ubx/simulator_l1l5.ubx", Geodetic(30, 95, 0)),
    "hongkong_walk": Recording("ubx/hongkong_walk.ubx"),
    "hongkong_canyon": Recording("ubx/hongkong_canyon.ubx"),
}
