"""What the monitor says about one epoch. docs/outputs.md describes every field."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from enum import StrEnum
from typing import Any, NamedTuple

from rtraim.gnss.frames import Vector
from rtraim.gnss.observations import Unused
from rtraim.gnss.receiver import Interference
from rtraim.interference.records import Evidence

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
    NO_RECEIVER_FIX = "no_receiver_fix"
    WAITING_FOR_NAVIGATION = "waiting_for_navigation"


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
    IONOSPHERE_DISTURBED = "ionosphere_disturbed"


class TrackedSatellite(NamedTuple):
    name: str
    azimuth_deg: float | None
    elevation_deg: float | None
    cn0_dbhz: float | None  # of the first of its signals
    signals: tuple[str, ...]  # those in the solution; for an unused satellite, those tracked
    residual_m: float | None  # what the solution leaves of its range
    sigma_m: float | None  # of that range, for integrity
    state: str  # "used", "excluded", or why it is unused


class FixQuality(NamedTuple):
    """What NMEA and its like carry beside the levels. Sigmas are of the accuracy model; None where unknown."""

    hdop: float | None = None
    vdop: float | None = None
    pdop: float | None = None
    residual_rms_m: float | None = None
    sigma_north_m: float | None = None
    sigma_east_m: float | None = None
    sigma_up_m: float | None = None
    sigma_major_m: float | None = None
    sigma_minor_m: float | None = None
    major_azimuth_deg: float | None = None
    excluded_bias_m: float | None = None  # if exactly one satellite is excluded
    excluded_sigma_m: float | None = None
    excluded_shift_enu_m: Vector | None = None  # how far the excluded satellites would have moved the position
    climb_m_s: float | None = None
    sky: tuple[TrackedSatellite, ...] = ()  # up to a second old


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
    speed_m_s: float | None = None
    course_deg: float | None = None
    geoid_m: float | None = None
    limited_by: tuple[str, ...] | None = None
    receiver_offset_m: float | None = None

    @property
    def satellites(self) -> tuple[TrackedSatellite, ...] | None:
        """With `detail`."""
        return None

    @property
    def quality(self) -> FixQuality | None:
        """For the outputs that ask for it; never stored."""
        return None

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        values = {name: getattr(self, name) for name in FIELDS}
        values |= {name: list(value) for name, value in values.items() if isinstance(value, tuple)}
        values |= {"unused": dict(self.unused), "settings": dict(self.settings)}
        if self.satellites is not None:
            values["satellites"] = [{**one._asdict(), "signals": list(one.signals)} for one in self.satellites]
        return values


FIELDS = tuple(entry.name for entry in fields(Report))


@dataclass(frozen=True, kw_only=True)
class DetailedReport(Report):
    """Apart from `Report`, so that the fields of a plain one are exactly those of its JSON form."""

    satellites: tuple[TrackedSatellite, ...] | None = None
    quality: FixQuality | None = field(default=None, compare=False, repr=False)


def withdrawn(report: Report, reason: Reason) -> Report:
    """The report without its promise, for one that comes too late. An alert stays an alert."""
    status = Status.ALERT if report.status is Status.ALERT else Status.UNAVAILABLE
    reasons = (*report.reasons, reason)
    return replace(report, status=status, reasons=reasons, hpl_m=None, vpl_m=None, emt_m=None, limited_by=None)


def finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def rounded_up(value: float, decimals: int = 3) -> float:
    """The small allowance leaves a value that is already round as it is."""
    steps_per_unit = 10.0**decimals
    return math.ceil(value * steps_per_unit - 1e-6) / steps_per_unit
