"""`rtraim predict` and `rtraim coverage`."""

import json
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import numpy as np

from rtraim.cli.options import MethodOptions, SkyOptions, make_config, option, parsed, settings_files
from rtraim.cli.writing import check_outputs, image_kind, progress_bar, tell, write_whole
from rtraim.errors import ConfigError, InputError
from rtraim.files.values import parse_duration_s, parse_place, parse_time_s
from rtraim.gnss.time import from_utc
from rtraim.integrity.kernel import select_kernel
from rtraim.integrity.operations import Operation
from rtraim.monitor.settings import describe, engine_settings

if TYPE_CHECKING:
    from rtraim.files.almanac_formats import Entry
    from rtraim.planning.constellation import Constellation

_KINDS = "YUMA, SEM, Galileo's XML, a RINEX navigation file or a UBX log"

AsJson = Annotated[bool, option("Print one JSON object.", "--json")]


@dataclass(frozen=True)
class AlmanacOptions:
    almanac: Annotated[
        list[Path] | None,
        option(f"{_KINDS}.", metavar="FILE", show_default="the nominal 24 + 24"),
    ] = None
    gps_almanac: Annotated[Path | None, option("The same, for GPS alone.", metavar="FILE")] = None
    galileo_almanac: Annotated[Path | None, option("The same, for Galileo alone.", metavar="FILE")] = None
    without: Annotated[
        list[str] | None, option("Take out a satellite, such as G05, or all of G or E.", metavar="NAME")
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
) -> None:
    """Predict levels and outages for a place or a route."""
    from rtraim.files.tracks import Track, load_route
    from rtraim.planning import prediction
    from rtraim.planning.text import prediction_json, prediction_table

    config = make_config(methods, sky, environment="airborne")
    check_outputs([plot], [route, *almanacs.files, *settings_files(methods, sky)])
    if plot:
        from rtraim.planning.figures import image_bytes
        from rtraim.planning.plots import prediction_plot

        kind = image_kind(plot)
    if place and not route:
        start_s = parsed("--start", parse_time_s, start) if start else _now_s()
        times_s = start_s + np.array([0, parsed("--duration", parse_duration_s, duration or "24h")])
        track = Track(times_s, np.array([parsed("--place", parse_place, place)] * 2))
    elif route and not (place or start or duration):
        track = load_route(route)
    else:
        raise ConfigError("give either --place LAT,LON, or --route FILE.csv, which has its own times")
    track = prediction.resample(track, parsed("--step", parse_duration_s, step))
    constellation = _constellation(almanacs, track.times_s[0])
    for name in constellation.nominal:
        tell(f"rtraim: {name} is the nominal constellation, not the real sky; to plan a trip, give a current --almanac")

    found = prediction.predict(config, constellation.almanac, track)
    print(
        json.dumps(prediction_json(found) | {"settings": describe(config)})
        if as_json
        else "\n".join(prediction_table(found))
    )
    if plot:
        write_whole(plot, image_bytes(prediction_plot(found), kind))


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
) -> None:
    """Map where an operation is available 99.9 % of the time."""
    from rtraim.planning.coverage import Survey, survey_coverage
    from rtraim.planning.executors import open_executor
    from rtraim.planning.text import coverage_json

    config = make_config(methods, sky, environment="airborne")
    if sky.exclusion is None:  # as in the paper
        config = replace(config, exclusion="none" if config.operation == Operation.LPV_200 else "satellites")
    check_outputs([map_file], [*almanacs.files, *settings_files(methods, sky)])
    if map_file:
        from rtraim.planning.figures import image_bytes
        from rtraim.planning.plots import coverage_maps

        kind = image_kind(map_file)
    start_s = parsed("--start", parse_time_s, start) if start else None
    constellation, kernel = _constellation(almanacs, start_s or _now_s()), select_kernel()
    span_s = parsed("--duration", parse_duration_s, duration), parsed("--step", parse_duration_s, step)
    survey = Survey(grid_deg, *span_s, start_s or constellation.week_start_s)
    if kernel.name != "c":
        tell("rtraim: using the NumPy kernel, which is hundreds of times slower at this than the C one")

    with open_executor(jobs, scheduler) as executor, progress_bar(len(survey.places)) as advance:
        found = survey_coverage(config, constellation.almanac, survey, executor, advance)
    if as_json:
        print(json.dumps(coverage_json(found) | {"settings": describe(config)}))
    else:
        print(f"coverage {found.percent:.2f} %: the area where {config.operation} is available 99.9 % of the time")
        print(
            f"{len(survey.places)} places, {survey.epochs} epochs; lowest availability {found.availability.min():.2%}"
        )
    if map_file:
        write_whole(map_file, image_bytes(coverage_maps(found, engine_settings(config).limits), kind))


def _now_s() -> float:
    return from_utc(datetime.now(UTC).replace(second=0, microsecond=0))


def _constellation(options: AlmanacOptions, for_time_s: float) -> "Constellation":
    from rtraim.files.almanacs import load_almanac
    from rtraim.planning.constellation import assemble

    entries: dict[str, list[Entry]] = {}
    files = [(path, "GE") for path in options.almanac or ()] + [
        (options.gps_almanac, "G"),
        (options.galileo_almanac, "E"),
    ]
    for path, letters in files:
        if path is None:
            continue
        loaded = [entry for entry in load_almanac(path, for_time_s) if entry.orbit.satellite[0] in letters]
        if not loaded:
            raise InputError(f"{path} holds the other constellation; swap --gps-almanac and --galileo-almanac")
        for letter in {entry.orbit.satellite[0] for entry in loaded}:
            entries[letter] = [entry for entry in loaded if entry.orbit.satellite[0] == letter]
    constellation = assemble(entries, options.without or (), for_time_s)
    for warning in constellation.warnings:
        tell(f"rtraim: {warning}")
    return constellation
