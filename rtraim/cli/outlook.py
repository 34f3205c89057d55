"""`rtraim predict` and `rtraim coverage`."""

import importlib
import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from rtraim.cli.options import ContinuityRule, MethodOptions, SkyOptions, make_config, option, settings_files
from rtraim.cli.writing import check_outputs, image_kind, progress_bar, tell, write_whole
from rtraim.integrity.operations import Operation
from rtraim.monitor.settings import Config, choose
from rtraim.planning import api

if TYPE_CHECKING:
    from rtraim.planning.results import CoverageResult, PredictionResult

_KINDS = "YUMA, SEM, Galileo's XML, a RINEX navigation file or a UBX or RTCM log"

AsJson = Annotated[bool, option("Print one JSON object.", "--json")]


@dataclass(frozen=True)
class AlmanacOptions:
    TITLE = "Orbits"

    almanac: Annotated[
        list[Path] | None,
        option(f"{_KINDS}.", metavar="FILE", show_default="the nominal 24 + 24"),
    ] = None
    gps_almanac: Annotated[Path | None, option("The same, for GPS alone.", metavar="FILE")] = None
    galileo_almanac: Annotated[Path | None, option("The same, for Galileo alone.", metavar="FILE")] = None
    without: Annotated[
        list[str] | None, option("Take out a satellite, such as G05, or a constellation, such as E.", metavar="NAME")
    ] = None

    @property
    def files(self) -> list[Path | None]:
        return [*(self.almanac or ()), self.gps_almanac, self.galileo_almanac]


def predict(
    almanacs: AlmanacOptions,
    methods: MethodOptions,
    sky: SkyOptions,
    place: Annotated[str | None, option("Where.", metavar="LAT,LON[,HEIGHT]")] = None,
    route: Annotated[Path | None, option("Or a CSV file with utc, lat_deg, lon_deg, height_m.", metavar="FILE")] = None,
    start: Annotated[str | None, option("For a place: from when.", metavar="UTC", show_default="now")] = None,
    duration: Annotated[str | None, option("For a place: how long.", metavar="TIME", show_default="24h")] = None,
    step: Annotated[str, option("The time between levels.", metavar="TIME", show_default=True)] = "60s",
    as_json: AsJson = False,
    plot: Annotated[Path | None, option("Draw the levels too.", metavar="FILE.png")] = None,
    continuity: ContinuityRule = "each",
) -> None:
    """Predict levels and outages for a place or a route."""
    config = _config(methods, sky, continuity)
    check_outputs([plot], [route, *almanacs.files, *settings_files(methods, sky)])
    kind = _plot_kind(plot)
    found = api.predict(
        place, config, route=route, start=start, duration=duration, step=step, **asdict(almanacs), on_warning=_warn
    )
    _show(found, as_json, plot, kind)


def coverage(
    almanacs: AlmanacOptions,
    methods: MethodOptions,
    sky: SkyOptions,
    grid_deg: Annotated[float, option("The spacing of places.", metavar="DEGREES", show_default=True)] = 10.0,
    start: Annotated[
        str | None, option("From when.", metavar="UTC", show_default="the start of the almanac's week")
    ] = None,
    duration: Annotated[str, option("How long.", metavar="TIME", show_default=True)] = "24h",
    step: Annotated[str, option("The time between epochs.", metavar="TIME", show_default=True)] = "300s",
    as_json: AsJson = False,
    map_file: Annotated[Path | None, option("Draw the maps.", "--map", metavar="FILE.png")] = None,
    jobs: Annotated[int | None, option("Processes to use.", metavar="N", show_default="one for each core")] = None,
    scheduler: Annotated[str | None, option("Use this Dask cluster instead.", metavar="ADDRESS")] = None,
    continuity: ContinuityRule = "each",
) -> None:
    """Map where an operation is available 99.9 % of the time."""
    config = _config(methods, sky, continuity)
    check_outputs([map_file], [*almanacs.files, *settings_files(methods, sky)])
    kind = _plot_kind(map_file)
    with progress_bar(1) as advance:
        found = api.coverage(
            api.with_papers_exclusion(config) if sky.exclusion is None else config,
            grid_deg=grid_deg,
            start=start,
            duration=duration,
            step=step,
            **asdict(almanacs),
            jobs=jobs,
            scheduler=scheduler,
            on_warning=_warn,
            on_progress=advance,
        )
    _show(found, as_json, map_file, kind)


def _config(methods: MethodOptions, sky: SkyOptions, continuity: str) -> Config:
    is_afloat = choose("operation", methods.operation or Config.operation, Operation) is Operation.HARBOUR
    return make_config(methods, sky, environment="open-sky" if is_afloat else "airborne", continuity=continuity)


def _warn(text: str) -> None:
    tell(f"rtraim: {text}")


def _plot_kind(path: Path | None) -> str:
    """Fail before the work, not after it."""
    if path is None:
        return ""
    importlib.import_module("rtraim.planning.figures")
    return image_kind(path)


def _show(found: "PredictionResult | CoverageResult", as_json: bool, plot: Path | None, kind: str) -> None:
    print(json.dumps(found.to_dict()) if as_json else found)
    if plot:
        from rtraim.planning.figures import image_bytes

        write_whole(plot, image_bytes(found.figure(), kind))
