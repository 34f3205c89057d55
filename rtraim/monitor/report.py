"""What the monitor says about one epoch. docs/outputs.md describes every field."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from enum import StrEnum
from typing import Any

from rtraim.gnss.observations import Unused
from rtraim.gnss.receiver import Interference
from rtraim.interference.records import Evidence
from rtraim.monitor.solver import Solution

SCHEMA = 1


class Status(StrEnum):
    SAFE = "safe"
    ALERT = "alert"
    UNAVAILABLE = "unavailable"


class Reason(StrEnum):
    """Why the status is not `safe`."""

    FAULT_NOT_EXCLUDED = "fault_not_excluded"
    SPOOFING_AFFIRMED = "spoofing_affirmed"
    HPL_EXCEEDS_HAL = "hpl_exceeds_hal"
    VPL_EXCEEDS_VAL = "vpl_exceeds_val"
    EMT_EXCEEDS_LIMIT = "emt_exceeds_limit"
    ACCURACY_EXCEEDS_LIMIT = "accuracy_exceeds_limit"

    TIME_UNKNOWN = "time_unknown"
    TIME_NOT_ADVANCING = "time_not_advancing"
    TOO_FEW_SATELLITES = "too_few_satellites"
    NO_CONVERGENCE = "no_convergence"
    RISK_NOT_MONITORED = "risk_not_monitored"
    DEADLINE_MISSED = "deadline_missed"
    BACKLOG = "backlog"
    STALE_DATA = "stale_data"
    NO_DATA = "no_data"
    STOPPED = "stopped"

    SPOOFING_SUSPECTED = "spoofing_suspected"


class Note(StrEnum):
    """Worth knowing, but no cause for an alert."""

    UNHEALTHY_L5_ALLOWED = "unhealthy_l5_allowed"
    SATELLITES_SHED = "satellites_shed"
    FAULT_MODES_SHED = "fault_modes_shed"
    SOLVER_CAPPED = "solver_capped"
    EXCLUSION_TRIALS_CAPPED = "exclusion_trials_capped"
    NAVIGATION_CONFLICT = "navigation_conflict"
    HEALTH_NOT_HEARD = "health_not_heard"
    ISM_RECEIVED = "ism_received"
    ISM_APPLIED = "ism_applied"
    JAMMING_SUSPECTED = "jamming_suspected"
    HEALTH_INCOMPLETE = "health_incomplete"


@dataclass(frozen=True, kw_only=True)
class Report:
    """Whatever is unknown or infinite is None."""

    schema: int = SCHEMA
    gps_week: int | None = None
    gps_tow_s: float | None = None
    utc: str | None = None
    status: Status = Status.UNAVAILABLE
    reasons: tuple[Reason, ...] = ()
    lat_deg: float | None = None
    lon_deg: float | None = None
    height_m: float | None = None
    hpl_m: float | None = None
    vpl_m: float | None = None
    hal_m: float | None = None
    val_m: float | None = None
    emt_m: float | None = None
    sigma_acc_m: float | None = None
    used: tuple[str, ...] = ()
    excluded: tuple[str, ...] = ()
    unused: Mapping[str, Unused] = field(default_factory=dict)
    fault_modes: int | None = None
    p_not_monitored: float | None = None
    test_ratio: float | None = None
    notes: tuple[Note, ...] = ()
    jamming: Interference | None = None
    spoofing: Interference | None = None
    compute_ms: float | None = field(default=None, compare=False)
    settings: Mapping[str, Any] = field(default_factory=dict, repr=False)
    spoofing_evidence: tuple[Evidence, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        values = {name: getattr(self, name) for name in FIELDS}
        lists = {name: list(values[name]) for name in ("reasons", "used", "excluded", "notes", "spoofing_evidence")}
        return values | lists | {"unused": dict(self.unused), "settings": dict(self.settings)}


FIELDS = tuple(entry.name for entry in fields(Report))


@dataclass(frozen=True, kw_only=True, eq=False)
class DetailedReport(Report):
    """With the solution behind it, which the NMEA sentences need and a user's list of reports should not hold."""

    solution: Solution | None = field(default=None, compare=False, repr=False)

    def plain(self) -> Report:
        report = object.__new__(Report)  # a frozen dataclass's constructor would take five times as long
        vars(report).update(vars(self))
        del vars(report)["solution"]
        return report


def withdrawn(report: DetailedReport, reason: Reason) -> DetailedReport:
    """The report without its promise, for one that comes too late. An alert stays an alert."""
    status = Status.ALERT if report.status is Status.ALERT else Status.UNAVAILABLE
    return replace(report, status=status, reasons=(*report.reasons, reason), hpl_m=None, vpl_m=None, emt_m=None)


def finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def rounded_up(value: float, decimals: int = 3) -> float:
    """The small allowance leaves a value that is already round as it is."""
    steps_per_unit = 10.0**decimals
    return math.ceil(value * steps_per_unit - 1e-6) / steps_per_unit
