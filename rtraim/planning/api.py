"""`rtraim.predict` and `rtraim.coverage`. What they need is imported when they are called, to keep `import` quick."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from rtraim.errors import ConfigError, require_range
from rtraim.gnss.time import from_utc
from rtraim.integrity.operations import Operation
from rtraim.integrity.settings import Continuity, HplMethod
from rtraim.monitor.settings import Config, checked_config

if TYPE_CHECKING:
    from rtraim.planning.results import CoverageResult, PredictionResult

_Value = TypeVar("_Value")
File = str | PathLike[str]
Duration = str | float | timedelta


def predict(
    place: str | Sequence[float] | None = None,
    config: Config | None = None,
    *,
    route: File | None = None,
    start: str | datetime | None = None,
    duration: Duration | None = None,
    step: Duration = "60s",
    almanac: File | Sequence[File] = (),
    gps_almanac: File | None = None,
    galileo_almanac: File | None = None,
    without: str | Sequence[str] = (),
    on_warning: Callable[[str], object] | None = None,
) -> "PredictionResult":
    """Levels and outages at a place (latitude, longitude and perhaps height), or along a route.

    The arguments are the flags of `rtraim predict`. Without a `config` the error model is `airborne`, as there.
    """
    from rtraim.files.tracks import Track, load_route
    from rtraim.files.values import parse_place
    from rtraim.planning import prediction
    from rtraim.planning.constellation import Sources, assemble
    from rtraim.planning.results import PredictionResult

    config = checked_config(config) or Config(environment="airborne")
    if place is not None and route is None:
        times_s = (_time_s(start) or _now_s()) + np.array([0, _duration_s("duration", _or(duration, "24h"))])
        text = place if isinstance(place, str) else ",".join(map(str, np.ravel(place)))
        track = Track(times_s, np.array([_parsed("place", parse_place, text)] * 2))
    elif route is not None and place is None and start is None and duration is None:
        track = load_route(str(route))
    else:
        raise ConfigError("give either --place LAT,LON, or --route FILE.csv, which has its own times")
    track = prediction.resample(track, _duration_s("step", step))
    sources = Sources(_listed(almanac), gps_almanac, galileo_almanac, _listed(without))
    sky = assemble(sources, config, float(track.times_s[0]), float(track.times_s[-1] - track.times_s[0]), _now_s())
    not_real = "is the nominal constellation, not the real sky; to plan a trip, give a current --almanac"
    warnings = _told([*_idle(config), *sky.warnings, *(f"{name} {not_real}" for name in sky.nominal)], on_warning)
    return PredictionResult(prediction.predict(config, sky.almanac, track), config, sky.description, warnings)


def coverage(
    config: Config | None = None,
    *,
    grid_deg: float = 10.0,
    start: str | datetime | None = None,
    duration: Duration = "24h",
    step: Duration = "300s",
    almanac: File | Sequence[File] = (),
    gps_almanac: File | None = None,
    galileo_almanac: File | None = None,
    without: str | Sequence[str] = (),
    jobs: int | None = 1,
    scheduler: str | None = None,
    on_warning: Callable[[str], object] | None = None,
    on_progress: Callable[[float], object] | None = None,
) -> "CoverageResult":
    """The share of the Earth in which an operation is available 99.9 % of the time.

    The arguments are the flags of `rtraim coverage`. Without a `config` the settings are the paper's, as there.
    `jobs=None` starts a process for each core. `on_progress` hears of each finished share of the work, as a fraction.
    """
    from rtraim.integrity.kernel import select_kernel
    from rtraim.planning.constellation import Sources, assemble
    from rtraim.planning.coverage import Survey, survey_coverage
    from rtraim.planning.executors import open_executor
    from rtraim.planning.results import CoverageResult

    config = checked_config(config) or with_papers_exclusion(Config(environment="airborne"))
    duration_s, step_s = _duration_s("duration", duration), _duration_s("step", step)
    sources = Sources(_listed(almanac), gps_almanac, galileo_almanac, _listed(without))
    sky = assemble(sources, config, _time_s(start), duration_s, _now_s())
    survey = Survey(grid_deg, duration_s, step_s, sky.start_s)
    warnings = _told([*_idle(config), *sky.warnings], on_warning)
    if select_kernel().name != "c":
        _told(["using the NumPy kernel, which is hundreds of times slower at this than the C one"], on_warning)
    with open_executor(jobs, scheduler) as executor:
        found = survey_coverage(config, sky.almanac, survey, executor, on_progress)
    return CoverageResult(found, config, sky.description, warnings)


def with_papers_exclusion(config: Config) -> Config:
    return replace(config, exclusion="none" if config.operation == Operation.LPV_200 else "satellites")


def _idle(config: Config) -> list[str]:
    is_idle = config.continuity != Continuity.EACH and config.hpl != HplMethod.DISC
    return [f"--continuity {config.continuity} changes nothing without --hpl disc"] if is_idle else []


def _or(value: _Value | None, default: _Value) -> _Value:
    return default if value is None else value


def _listed(values: Any) -> list[str]:
    return [str(values)] if isinstance(values, str | PathLike) else [str(value) for value in values or ()]


def _told(warnings: Sequence[str], on_warning: Callable[[str], object] | None) -> tuple[str, ...]:
    if on_warning:
        for text in warnings:
            on_warning(text)
    return tuple(warnings)


def _parsed(name: str, parse: Callable[[str], _Value], text: str) -> _Value:
    try:
        return parse(text)
    except ValueError as error:
        raise ConfigError(f"--{name}: {error}") from None


def _time_s(start: str | datetime | None) -> float | None:
    from rtraim.files.values import parse_time_s

    return None if start is None else _parsed("start", parse_time_s, str(start))


def _duration_s(name: str, duration: Duration) -> float:
    from rtraim.files.values import parse_duration_s

    if isinstance(duration, str):
        return _parsed(name, parse_duration_s, duration)
    seconds = duration.total_seconds() if isinstance(duration, timedelta) else duration
    require_range(name, seconds, 1e-3, 1e12)
    return float(seconds)


def _now_s() -> float:
    return from_utc(datetime.now(UTC).replace(second=0, microsecond=0))
