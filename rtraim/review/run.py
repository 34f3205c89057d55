"""A run's JSON Lines results as columns, with position errors where the truth is known."""

import math
from array import array
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rtraim.errors import InputError
from rtraim.files.tracks import Truth
from rtraim.gnss.almanac import Floats
from rtraim.gnss.frames import Geodetic
from rtraim.gnss.time import PLAUSIBLE_WEEKS, WEEK_S
from rtraim.monitor.report import SCHEMA, Status

MAX_REPORTS = 10_000_000
MAX_EVENTS = 500
_NUMBERS = ("lat_deg", "lon_deg", "height_m", "hpl_m", "vpl_m", "hal_m", "val_m", "test_ratio", "compute_ms")
_COLUMNS = ("time_s", "status", "gps_used", "galileo_used", "excluded", *_NUMBERS)
STATUSES = list(Status)


@dataclass
class Event:
    """A stretch of reports that are not `safe`, or have an exclusion, for the same cause."""

    status: str
    reasons: tuple[str, ...]
    excluded: tuple[str, ...]
    first_utc: str
    last_utc: str
    reports: int = 1


@dataclass
class Run:
    columns: dict[str, Floats] = field(default_factory=dict)  # NaN where unknown
    events: list[Event] = field(default_factory=list)  # the first MAX_EVENTS
    event_count: int = 0
    reasons: Counter[str] = field(default_factory=Counter)
    settings: list[Mapping[str, Any]] = field(default_factory=list)
    bad_lines: int = 0

    def has_status(self, status: Status) -> NDArray[np.bool_]:
        return np.asarray(self.columns["status"] == STATUSES.index(status))

    def errors_m(self, truth: Geodetic | Truth) -> Floats:
        """[report, horizontal or vertical]; NaN without a position or a truth at that time."""
        positions = np.column_stack([self.columns[name] for name in _NUMBERS[:3]])
        return (truth if isinstance(truth, Truth) else Truth.fixed(truth)).errors_m(self.columns["time_s"], positions)

    def error_ratios(self, errors_m: Floats) -> Floats:
        """Error over level, horizontal and vertical, for the `safe` reports that have a truth. Over 1 misleads."""
        levels_m = np.column_stack([self.columns["hpl_m"], self.columns["vpl_m"]])
        ratios = (errors_m / np.maximum(levels_m, 1e-9))[self.has_status(Status.SAFE)]
        return np.asarray(np.nan_to_num(ratios[np.isfinite(ratios[:, 0])]))


def collect_run(reports: Iterable[tuple[str, Mapping[str, Any] | InputError]]) -> Run:
    """Lines that cannot be read, as after a power cut, are counted and passed over."""
    run, values, first_problem = Run(), array("d"), None
    current: Event | None = None
    last_utc = ""
    for place, report in reports:
        try:
            if isinstance(report, InputError):
                raise report
            row, event = _read_report(place, report)
        except InputError as error:
            run.bad_lines, first_problem = run.bad_lines + 1, first_problem or error
            continue
        values.extend(row)
        if len(values) > MAX_REPORTS * len(_COLUMNS):
            raise InputError(f"{place}: a report may cover {MAX_REPORTS} epochs; split the file")
        run.reasons.update(event.reasons)
        settings = report.get("settings")
        if isinstance(settings, Mapping) and settings not in run.settings and len(run.settings) < MAX_EVENTS:
            run.settings.append(settings)
        if event.first_utc:
            last_utc = event.first_utc
        elif last_utc:
            event.first_utc = f"after {last_utc}"
        current = _extend_events(run, current, event)
    if not values:
        raise first_problem or InputError("there are no reports in the file; make it with --jsonl")
    run.columns = dict(zip(_COLUMNS, np.array(values).reshape(-1, len(_COLUMNS)).T, strict=True))
    return run


def _read_report(place: str, report: Mapping[str, Any]) -> tuple[list[float], Event]:
    if isinstance(schema := report.get("schema"), int) and schema > SCHEMA:
        raise InputError(f"{place} has schema {schema}, from a later rtraim; upgrade this one")
    try:
        week, tow_s, status = report["gps_week"], report["gps_tow_s"], Status(report["status"])
        time_s = (
            week * WEEK_S + tow_s if tow_s is not None and week in PLAUSIBLE_WEEKS and abs(tow_s) < 1e6 else math.nan
        )
        letters = [name[0] for name in report["used"]]
        row = [time_s, STATUSES.index(status), letters.count("G"), letters.count("E"), len(report["excluded"])]
        row += [
            math.nan if (value := report.get(name)) is None or not abs(value) < 1e12 else value for name in _NUMBERS
        ]
        utc = str(report.get("utc") or "")
        return row, Event(status, tuple(map(str, report["reasons"])), tuple(map(str, report["excluded"])), utc, utc)
    except (LookupError, TypeError, ValueError):
        raise InputError(f"{place} is not an rtraim report; make the file with --jsonl") from None


def _extend_events(run: Run, current: Event | None, event: Event) -> Event | None:
    if event.status == Status.SAFE and not event.excluded:
        return None
    if current and (current.status, current.reasons, current.excluded) == (event.status, event.reasons, event.excluded):
        current.reports, current.last_utc = current.reports + 1, event.last_utc
        return current
    run.event_count += 1
    if len(run.events) < MAX_EVENTS:
        run.events.append(event)
    return event
