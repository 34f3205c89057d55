"""Reports as JSON Lines and as CSV."""

import json
from collections.abc import Mapping

from rtraim.monitor.report import FIELDS, Report

CSV_FIELDS = tuple(name for name in FIELDS if name != "settings")
CSV_HEADER = (",".join(CSV_FIELDS) + "\n").encode()

_ENCODER = json.JSONEncoder(separators=(",", ":"), allow_nan=False, check_circular=False, default=float)


def json_line(report: Report) -> bytes:
    values = {name: getattr(report, name) for name in FIELDS}
    if report.satellites is not None:
        values["satellites"] = [satellite._asdict() for satellite in report.satellites]
    return (_ENCODER.encode(values) + "\n").encode()


def csv_line(report: Report) -> bytes:
    """Every cell is a number or made of fixed words, so none needs quoting."""
    return (",".join(_cell(getattr(report, name)) for name in CSV_FIELDS) + "\n").encode()


def _cell(value: object) -> str:
    if isinstance(value, tuple):
        return " ".join(value)
    if isinstance(value, Mapping):
        return " ".join(f"{satellite}:{why}" for satellite, why in value.items())
    return "" if value is None else str(value)
