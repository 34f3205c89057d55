"""The public recordings that rtraim is validated on, with their truths. docs/validation.md says where they are from."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from rtraim.files.recordings import recordings_for
from rtraim.files.tracks import load_receiver_track, load_truth
from rtraim.files.truth import Truth
from rtraim.gnss.constellations import CHANNEL_NAMES, UPPER_BAND
from rtraim.gnss.frames import Geodetic, to_geodetic
from rtraim.gnss.observations import Epoch
from rtraim.monitor.pipeline import Pipeline
from rtraim.monitor.report import Report
from rtraim.monitor.settings import Config
from rtraim.protocols.events import Event
from rtraim.simulation.faults import Injection
from rtraim.simulation.injection import inject
from tools.columns import Columns

_ESBC_MARKER = to_geodetic((3582105.2910, 532589.7313, 5232754.8054))


@dataclass(frozen=True)
class Recording:
    file: str
    place: Geodetic | None = None  # without this or a track, the truth is the log's own NAV-PVT
    rtk_only: bool = False
    navigation: str | None = None
    track: str | None = None
    has_heights: bool = True
    first_bands_only: bool = False
    has_late_navigation: bool = False  # its file holds only sets that were sent after the recording

    def truth(self, folder: Path) -> Geodetic | Truth:
        if self.track:
            truth = load_truth(folder / self.track)
            return truth if self.has_heights else truth.without_heights()
        return self.place or load_receiver_track(folder / self.file, self.rtk_only)

    def events(self, folder: Path, monitor: Pipeline, faults: tuple[Injection, ...] = ()) -> Iterator[Event]:
        navigation = [folder / self.navigation] if self.navigation else []
        recordings = recordings_for(monitor, [folder / self.file], navigation)
        events = recordings.events()
        for event in inject(events, faults, navigation=recordings.navigation.records) if faults else events:
            yield _upper_band(event) if self.first_bands_only and isinstance(event, Epoch) else event

    def reports(self, folder: Path, config: Config, faults: tuple[Injection, ...] = ()) -> Iterator[Report]:
        """Of the epochs in which there are signals."""
        monitor = Pipeline(replace(config, allow_late_nav=True) if self.has_late_navigation else config)
        return (one for one in monitor.reports(self.events(folder, monitor, faults)) if one.used or one.unused)

    def run(self, folder: Path, config: Config, faults: tuple[Injection, ...] = ()) -> Columns:
        return Columns(report.to_dict() for report in self.reports(folder, config, faults))


def _upper_band(epoch: Epoch) -> Epoch:
    kept = np.array([CHANNEL_NAMES[channel][1] in UPPER_BAND for channel in epoch.channels.tolist()], np.bool_)
    return epoch.only(kept)


def _rinex(name: str, packing: str, place: Geodetic | None = None) -> Recording:
    track = None if place else f"field/{name}_truth.csv"
    return Recording(f"field/{name}.{packing}.gz", place, navigation=f"field/{name}.nav.gz", track=track)


RECORDINGS = {
    "ESBC": Recording(
        "rinex/ESBC00DNK_R_20201770000_01D_30S_MO.crx.gz",
        _ESBC_MARKER._replace(height_m=_ESBC_MARKER.height_m + 0.216),
        navigation="rinex/ESBC00DNK_R_20201770000_01D_MN.rnx.gz",
    ),
    "belem_day": _rinex("belem_day", "crx", Geodetic(-1.408795466, -48.462549609, 9.085)),
    "rosalia_open_pm": _rinex("rosalia_open_pm", "crx", Geodetic(47.70267069, 16.30167137, 751.74)),
    "toulouse_1hz": _rinex("toulouse_1hz", "crx", Geodetic(43.560698709, 1.480896366, 209.639)),
    "kamakura_static": _rinex("kamakura_static", "obs", Geodetic(35.339325776, 139.522173128, 65.712)),
    "andoya_static": Recording("ubx/andoya_static.ubx", Geodetic(69.2757488, 15.9679388, 31.9)),
    "genoa_static": Recording("ubx/genoa_static.ubx", Geodetic(44.3998128, 8.9376652, 104.5)),
    "colorado_walk_4hz": Recording("ubx/colorado_walk_4hz.ubx", rtk_only=True),
    "simulator_l1l5": Recording("ubx/simulator_l1l5.ubx", Geodetic(30, 95, 0)),
    "forest_am": _rinex("forest_am", "crx", Geodetic(47.70743747, 16.29954894, 664.74)),
    "barcelona_drive": _rinex("barcelona_drive", "crx"),
    "hongkong_walk": Recording("ubx/hongkong_walk.ubx"),
    "hongkong_canyon": Recording("ubx/hongkong_canyon.ubx"),
    "kowloon_static": _rinex("kowloon_static", "obs", Geodetic(22.299915404, 114.177707462, 4.89)),
    "kowloon_drive_l1": _rinex("kowloon_drive_l1", "obs"),
    "beijing_elevated_l1": replace(_rinex("beijing_elevated_l1", "obs"), has_late_navigation=True),
    "galway_moving_l1": Recording("field/galway_moving_l1.ubx.gz", track="field/galway_moving_l1_truth.csv"),
    "l1_only_cold_start": Recording("ubx/l1_only_cold_start.ubx"),
}
RECORDINGS |= {
    f"{name}, one band": replace(RECORDINGS[name], first_bands_only=True) for name in ("belem_day", "rosalia_open_pm")
}

# The half on which the local error models are chosen. The others only check them.
CHOSEN_ON = (
    *("ESBC", "toulouse_1hz", "andoya_static", "genoa_static", "colorado_walk_4hz"),
    *("simulator_l1l5", "hongkong_walk", "hongkong_canyon", "l1_only_cold_start"),
)
