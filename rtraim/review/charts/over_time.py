"""The status, the levels and the other figures of a run over time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rtraim.monitor.report import Status
from rtraim.review.charts.base import (
    BLACK,
    BLUE,
    GREY,
    MISLEADING,
    ORANGE,
    PURPLE,
    RED,
    STATUS_COLOURS,
    Chart,
    Json,
    TimeAxis,
    axis,
    bars,
    breaks,
    broken,
    curve,
    lane_axis,
    log_axis,
    numbers,
)
from rtraim.review.comparison import SMALLEST_M
from rtraim.review.lanes import Key
from rtraim.review.run import DETECTOR, EVIDENCE, NOTE, REASON, STATUS, Run
from rtraim.review.thinning import thinned

MAX_LANES_OF_A_KIND = 40
_LANE_PX = 19
_INTERFERENCE = ("spoof", "jamm", "navigation_conflict")
_KIND_COLOURS = {REASON: BLACK, NOTE: PURPLE, EVIDENCE: RED, DETECTOR: ORANGE}
_KIND_NAMES = {REASON: "why not safe", NOTE: "note", EVIDENCE: "evidence of spoofing", DETECTOR: "receiver's detector"}


class Series(NamedTuple):
    column: str
    name: str
    colour: str
    dash: str = "solid"


def status_chart(run: Run, time: TimeAxis) -> Chart:
    keys = [*((STATUS, status.value) for status in Status), *_keys(run, REASON), *_keys(run, NOTE)]
    caption = "Alert: a limit is exceeded, or something is wrong. Unavailable: no level can be given."
    return Chart("status", "Status", caption, *_lanes(run, time, keys))


def interference_chart(run: Run, time: TimeAxis) -> Chart:
    keys = [key for key in _keys(run, REASON) + _keys(run, NOTE) if key[1].startswith(_INTERFERENCE)]
    keys += _keys(run, EVIDENCE) + _keys(run, DETECTOR)
    return Chart("interference", "Evidence over time", "", *_lanes(run, time, keys))


def level_charts(run: Run, time: TimeAxis) -> list[Chart]:
    horizontal = [
        Series("hal_m", "alert limit (HAL)", RED, "dash"),
        Series("horizontal_error_m", "true error", BLACK),
        Series("receiver_offset_m", "receiver's offset", ORANGE),
        Series("hpl_m", "protection level (HPL)", BLUE),
    ]
    vertical = [
        Series("val_m", "alert limit (VAL)", RED, "dash"),
        Series("vertical_error_m", "true error", BLACK),
        Series("vpl_m", "protection level (VPL)", BLUE),
    ]
    caption = "The level must stay under the limit for a report to be safe, and the true error under the level."
    return [
        Chart("horizontal", "Horizontal", caption, *_in_metres(run, time, horizontal, 210)),
        Chart("vertical", "Vertical", "", *_in_metres(run, time, vertical, 150)),
    ]


def count_chart(run: Run, time: TimeAxis) -> Chart:
    series = [Series("tracked", "tracked", GREY), Series("used", "used", BLUE), Series("excluded", "excluded", RED)]
    traces = _curves(run, time, series, "%{y}", shape="hv")
    most = max(4, run.rows()["tracked"].max())
    yaxis = axis("satellites", range=[-0.03 * most, 1.06 * most], tickformat="d", nticks=5)
    return Chart("counts", "Number of satellites", "", traces, time.layout(130, yaxis))


def fault_test_chart(run: Run, time: TimeAxis) -> Chart:
    traces = _curves(run, time, [Series("test_ratio", "largest statistic over its threshold", BLUE)], "%{y:.3f}")
    peak = float(np.fmax.reduce(run.rows()["test_ratio"], initial=1))
    yaxis = axis("test ratio", range=[0, 1.1 * peak]) if peak < 4 else log_axis("test ratio", 0.02, 1.5 * peak)
    threshold = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": 1, "y1": 1}
    shapes = {"shapes": [threshold | {"line": {"color": RED, "dash": "dash", "width": 1.5}}]}
    caption = "How much the ranges disagree, after any exclusion. Over 1, the dashed line, there is an alert."
    return Chart("tests", "Fault tests", caption, traces, time.layout(130, yaxis) | shapes)


def speed_chart(run: Run, time: TimeAxis) -> Chart:
    traces = _curves(run, time, [Series("speed_m_s", "speed", BLUE)], "%{y:.2f} m/s")
    layout = time.layout(100, axis("m/s", rangemode="tozero"))
    return Chart("speed", "Speed", "From Doppler. No level covers it.", traces, layout)


def compute_chart(run: Run, time: TimeAxis) -> Chart:
    traces = _curves(run, time, [Series("compute_ms", "time to compute a report", BLUE)], "%{y:.2f} ms")
    times = run.compute_ms
    caption = f"Median {times.quantile(0.5):.2f} ms, p99 {times.quantile(0.99):.2f} ms, worst {times.largest:.2f} ms."
    return Chart("compute", "Compute time", caption, traces, time.layout(100, axis("ms", rangemode="tozero")))


def _keys(run: Run, kind: str) -> list[Key]:
    return [(kind, word) for word, _ in run.lanes.of_kind(kind).most_common(MAX_LANES_OF_A_KIND)]


def _lanes(run: Run, time: TimeAxis, keys: Sequence[Key]) -> tuple[list[Json], Json]:
    traces, named = [], {STATUS}
    for lane, (kind, word) in enumerate(keys):
        colour, thickness_px = (STATUS_COLOURS[Status(word)], 14) if kind == STATUS else (_KIND_COLOURS[kind], 8)
        name = _KIND_NAMES.get(kind, word)
        legend = {"name": name, "legendgroup": name, "showlegend": kind not in named}
        traces.append(bars(time, [(lane, word, run.lanes.spans((kind, word)))], colour, thickness_px) | legend)
        named.add(kind)
    return traces, time.layout(_LANE_PX * len(keys) + 6, lane_axis([word for _, word in keys]))


def _in_metres(run: Run, time: TimeAxis, series: Sequence[Series], height_px: int) -> tuple[list[Json], Json]:
    """The series begin with the limit and the error, and end with the level."""
    rows = run.rows()
    values_m = np.concatenate([rows[one.column] for one in series])
    if all(np.isnan(rows[one.column]).all() for one in series[1:]):  # a limit alone says nothing
        return [], {}
    low_m, high_m = max(SMALLEST_M, np.nanmin(values_m)), max(SMALLEST_M, np.nanmax(values_m))
    yaxis = log_axis("metres", low_m / 1.5, high_m * 1.5)
    traces = _curves(run, time, series, "%{y:,.2f} m", floor=SMALLEST_M)
    errors, levels = series[1].column, series[-1].column
    wrong = thinned(rows[(rows["error_ratio"] > 1) & (rows[errors] > rows[levels])], run.width, [errors])
    if len(wrong):
        points = {"x": numbers(time.of(wrong)), "y": numbers(wrong[errors]), "marker": MISLEADING}
        traces.append(points | {"type": "scatter", "mode": "markers", "name": "misleading"})
    return traces, time.layout(height_px, yaxis)


def _curves(
    run: Run, time: TimeAxis, series: Sequence[Series], form: str, floor: float = -np.inf, shape: str = "linear"
) -> list[Json]:
    traces = []
    for column, name, colour, dash in series:
        rows = thinned(run.rows(), run.width, [column])
        gaps = breaks(rows, run.width)
        line = {"color": colour, "dash": dash, "shape": shape, "width": 1 if colour == BLACK else 1.6}
        x, y = broken(time.of(rows), gaps), broken(np.maximum(rows[column], floor), gaps)
        traces += curve(x, y, name, line, f"{form}<br>%{{x}}")
    return traces
