"""A report in its JSON form, checked and cut down to what the page shows. Fields that a release lacks are unknown."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from rtraim.errors import InputError
from rtraim.gnss.time import PLAUSIBLE_WEEKS, WEEK_S
from rtraim.monitor.report import SCHEMA, Status

USED, EXCLUDED = "used", "excluded"  # a satellite's states, beside the words for why it is unused
FIGURES = (
    *("lat_deg", "lon_deg", "height_m", "hpl_m", "vpl_m", "hal_m", "val_m"),
    *("test_ratio", "compute_ms", "speed_m_s", "receiver_offset_m"),
)
SATELLITE_FIGURES = ("azimuth_deg", "elevation_deg", "cn0_dbhz", "residual_m", "sigma_m")
MAX_LISTED = 512  # words or satellites in one field of one report
_LONGEST_WORD = 64
_LARGEST_FIGURE = 1e12


class Sighting(NamedTuple):
    name: str
    state: str
    signals: tuple[str, ...]
    figures: list[float]  # SATELLITE_FIGURES


class Entry(NamedTuple):
    time_s: float  # NaN if unknown, as is any figure
    status: Status
    figures: list[float]  # FIGURES
    reasons: tuple[str, ...]
    notes: tuple[str, ...]
    evidence: tuple[str, ...]
    detectors: tuple[str, ...]  # those of the receiver that are raised, such as "jamming warning"
    limited_by: tuple[str, ...] | None
    used: tuple[str, ...]
    excluded: tuple[str, ...]
    unused: tuple[tuple[str, str], ...]
    sightings: list[Sighting]
    settings: Mapping[str, Any]


def read_entry(place: str, report: Mapping[str, Any]) -> Entry:
    if isinstance(schema := report.get("schema"), int) and schema > SCHEMA:
        raise InputError(f"{place} has schema {schema}, from a later rtraim; upgrade this one")
    try:
        week, tow_s, get = report["gps_week"], report["gps_tow_s"], report.get
        is_dated = tow_s is not None and week in PLAUSIBLE_WEEKS and abs(tow_s) < 2 * WEEK_S
        unused, limited_by = get("unused") or {}, get("limited_by")
        return Entry(
            time_s=week * WEEK_S + tow_s if is_dated else math.nan,
            status=Status(report["status"]),
            figures=_figures(report, FIGURES),
            reasons=_words(report["reasons"]),
            notes=_words(get("notes")),
            evidence=_words(get("spoofing_evidence")),
            detectors=_words([f"{kind} {get(kind)}" for kind in ("jamming", "spoofing") if _is_raised(get(kind))]),
            limited_by=None if limited_by is None else _words(limited_by),
            used=_words(report["used"]),
            excluded=_words(report["excluded"]),
            unused=tuple(zip(_words(list(unused)), _words(list(unused.values())), strict=True)),
            sightings=[_sighting(satellite) for satellite in (get("satellites") or ())[:MAX_LISTED]],
            settings=dict(get("settings") or {}),
        )
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
        raise InputError(f"{place} is not an rtraim report; make the file with --jsonl") from None


def _is_raised(detector: object) -> bool:
    return detector not in (None, "none", "unknown")


def _sighting(satellite: Mapping[str, Any]) -> Sighting:
    name, state = _words((satellite["name"], satellite["state"]))
    return Sighting(name, state, _words(satellite.get("signals")), _figures(satellite, SATELLITE_FIGURES))


def _figures(record: Mapping[str, Any], names: tuple[str, ...]) -> list[float]:
    return [
        value if value is not None and abs(value) < _LARGEST_FIGURE else math.nan for value in map(record.get, names)
    ]


def _words(listed: Any) -> tuple[str, ...]:
    if not listed:
        return ()
    if isinstance(listed, str) or len(listed) > MAX_LISTED or len("".join(listed)) > _LONGEST_WORD * len(listed):
        raise ValueError
    return tuple(listed)
