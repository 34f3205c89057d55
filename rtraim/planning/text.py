"""Predictions and surveys as tables and as JSON."""

import math
from dataclasses import fields
from typing import Any

import numpy as np

from rtraim.files.tracks import Track
from rtraim.gnss.time import iso_8601, to_utc
from rtraim.integrity.records import Levels
from rtraim.monitor.report import SCHEMA, finite, rounded_up
from rtraim.planning.coverage import Coverage
from rtraim.planning.prediction import Outage, Outlook, Prediction

_TABLE_ROWS = 25
_LEVEL_NAMES = [field.name for field in fields(Levels)]


def levels_json(values: list[float]) -> dict[str, float | None]:
    rounded = (rounded_up(value, 4) if math.isfinite(value) else None for value in values)
    return dict(zip(_LEVEL_NAMES, rounded, strict=True))


def prediction_json(prediction: Prediction) -> dict[str, Any]:
    track, outlooks = prediction.track, prediction.outlooks
    return {
        "schema": SCHEMA,
        "hal_m": finite(prediction.limits.hal_m),
        "val_m": finite(prediction.limits.val_m),
        "availability": {name: float(outlook.available.mean()) for name, outlook in outlooks.items()},
        "outages": {name: [_outage_json(outage) for outage in outlook.outages] for name, outlook in outlooks.items()},
        "steps": [
            {
                "utc": iso_8601(to_utc(time_s)),
                **dict(zip(("lat_deg", "lon_deg", "height_m"), track.places[step].round(7).tolist(), strict=True)),
                "satellites": int(prediction.satellites[step]),
                **{
                    name: levels_json(outlook.levels[step].tolist()) | {"available": bool(outlook.available[step])}
                    for name, outlook in outlooks.items()
                },
            }
            for step, time_s in enumerate(track.times_s.tolist())
        ],
    }


def prediction_table(prediction: Prediction) -> list[str]:
    """Each row has the worst figures from its time up to the next row's, so that no peak is hidden."""
    times_s, outlooks = prediction.track.times_s, prediction.outlooks
    lines = [
        f"{'':19}  {'fewest':>10}" + "".join(f"  {f'worst with {name}':>21}" for name in outlooks),
        f"{'from (UTC)':19}  {'satellites':>10}" + f"  {'HPL m':>9} {'VPL m':>9}  " * len(outlooks),
    ]
    per_row = math.ceil(len(times_s) / _TABLE_ROWS)
    for first in range(0, len(times_s), per_row):
        steps = slice(first, first + per_row)
        cells = "".join(_worst_cells(outlook, steps) for outlook in outlooks.values())
        lines.append(f"{_clock(times_s[first])}  {prediction.satellites[steps].min():>10}{cells}")
    for name, outlook in outlooks.items():
        lines += ["", f"with {name}: available {outlook.available.mean():.2%} of the time"]
        lines += [f"  outage (!) from {_clock(start_s)} to {_clock(end_s)}" for start_s, end_s in outlook.outages]
    return [line.rstrip() for line in lines]


def coverage_json(coverage: Coverage) -> dict[str, Any]:
    survey = coverage.survey
    columns = (*survey.places.T[:2], coverage.availability, coverage.hpl_m, coverage.vpl_m)
    names = ("lat_deg", "lon_deg", "availability", "hpl_m", "vpl_m")
    return {
        "schema": SCHEMA,
        "coverage_percent": coverage.percent,
        "start_utc": iso_8601(to_utc(survey.start_s)),
        "step_s": survey.step_s,
        "epochs": survey.epochs,
        "grid_deg": survey.grid_deg,
        "places": [dict(zip(names, map(finite, row), strict=True)) for row in np.column_stack(columns).tolist()],
    }


def where(track: Track) -> str:
    first, last = (
        f"{abs(lat_deg):.3f}° {'S' if lat_deg < 0 else 'N'}, {abs(lon_deg):.3f}° {'W' if lon_deg < 0 else 'E'}"
        for lat_deg, lon_deg, _ in track.places[[0, -1]]
    )
    return f"along a route from {first} to {last}" if np.ptp(track.places[:, :2], axis=0).any() else f"at {first}"


def _worst_cells(outlook: Outlook, steps: slice) -> str:
    hpl, vpl = (f"{level_m:.1f}" if level_m < math.inf else "none" for level_m in outlook.levels[steps, :2].max(axis=0))
    return f"  {hpl:>9} {vpl:>9} {' ' if outlook.available[steps].all() else '!'}"


def _outage_json(outage: Outage) -> dict[str, Any]:
    start, end = (iso_8601(to_utc(time_s)) for time_s in outage)
    return {"start_utc": start, "end_utc": end, "duration_s": round(outage.end_s - outage.start_s, 3)}


def _clock(time_s: float) -> str:
    return f"{to_utc(float(time_s)):%Y-%m-%d %H:%M:%S}"
