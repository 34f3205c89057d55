"""What the charts share: colours, the time axis, curves and bars."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rtraim.gnss.almanac import Floats
from rtraim.gnss.time import GPS_EPOCH, leap_seconds
from rtraim.monitor.report import Status
from rtraim.review.lanes import FIRST, FIRST_TIME_S, LAST, LAST_TIME_S, REPORTS
from rtraim.review.run import Run
from rtraim.review.thinning import Table

Json = dict[str, Any]  # a trace or a layout, in plotly's schema

# Okabe and Ito's colours, which stay apart for colour-blind readers. Shape or place repeats whatever colour tells.
BLUE, SKY, GREEN, ORANGE, RED, PURPLE = "#0072b2", "#56b4e9", "#009e73", "#e69f00", "#d55e00", "#cc79a7"
BLACK, GREY, PALE = "#222222", "#8a8a8a", "#e8e8e8"
STATUS_COLOURS = {Status.SAFE: BLUE, Status.ALERT: RED, Status.UNAVAILABLE: GREY}
MISLEADING = {"symbol": "diamond", "size": 7, "color": "#f0e442", "line": {"color": BLACK, "width": 1}}

_LEFT_PX, _RIGHT_PX, _TOP_PX, _BOTTOM_PX = 170, 36, 30, 44  # the same in all charts over time, so that they line up


@dataclass(frozen=True)
class Chart:
    name: str
    title: str
    caption: str
    traces: list[Json]
    layout: Json


class TimeAxis:
    """UTC in milliseconds since 1970; or the reports' numbers, where times are lacking or run back."""

    def __init__(self, run: Run) -> None:
        rows = run.rows()
        dated = rows[np.isfinite(rows["time_s"])]
        self.is_time = len(dated) > 0 and not run.time_runs_back
        self._numbers, self._times_s = dated["number"], dated["time_s"]
        steps_s = np.diff(self._times_s) / np.diff(self._numbers)
        self._step_s = float(np.median(steps_s)) if len(steps_s) else 1.0
        first, last = self.of(rows[[0, -1]]).tolist()
        margin = max(0.005 * (last - first), 500 if self.is_time else 0.5)
        self._range = [first - margin, last + margin]

    def of(self, rows: Table) -> Floats:
        return self.at(rows["number"], rows["time_s"])

    def at(self, numbers: Floats, times_s: Floats) -> Floats:
        """Reports without a time, as in a silence, are spread between their neighbours."""
        if not self.is_time:
            return numbers + 1
        beyond = numbers - numbers.clip(self._numbers[0], self._numbers[-1])
        guessed_s = np.interp(numbers, self._numbers, self._times_s) + beyond * self._step_s
        times_s = np.where(np.isnan(times_s), guessed_s, times_s)
        leaps_s = [leap_seconds(time_s) for time_s in times_s.tolist()]
        return np.asarray(np.round(1000 * (times_s - leaps_s + GPS_EPOCH.timestamp())))

    def layout(self, height_px: int, yaxis: Json) -> Json:
        """For a plotting area of that height."""
        xaxis = axis("" if self.is_time else "report number", range=self._range)
        if self.is_time:
            xaxis |= {"type": "date", "hoverformat": "%Y-%m-%d %H:%M:%S.%2f UTC"}
        margin = {"l": _LEFT_PX, "r": _RIGHT_PX, "t": _TOP_PX, "b": _BOTTOM_PX, "autoexpand": False}
        return layout(height_px + _TOP_PX + _BOTTOM_PX, xaxis=xaxis, yaxis=yaxis, margin=margin, meta="over time")


def layout(height_px: int, **more: Any) -> Json:
    return {
        "height": height_px,
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": BLACK},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "showlegend": True,
        "modebar": {"orientation": "v"},
        "hovermode": "closest",
        "hoverlabel": {"namelength": -1},
        "margin": {"l": 60, "r": _RIGHT_PX, "t": _TOP_PX, "b": _BOTTOM_PX},
    } | more


def axis(title: str, **more: Any) -> Json:
    return {"title": {"text": title, "standoff": 8}, "gridcolor": PALE, "linecolor": GREY, "zeroline": False} | more


def log_axis(title: str, low: float, high: float) -> Json:
    """With ticks that are whole numbers: plotly's own write 20 as a small 2."""
    decades = range(int(np.floor(np.log10(low))), int(np.ceil(np.log10(high))) + 1)
    ticks = [step * 10.0**decade for decade in decades for step in ((1, 2, 5) if high < 500 * low else (1,))]
    texts = [f"{tick:,.10g}" for tick in ticks]
    return axis(title, type="log", range=np.log10([low, high]).tolist(), tickvals=ticks, ticktext=texts)


def lane_axis(labels: Sequence[str]) -> Json:
    ticks = {"tickvals": list(range(len(labels))), "ticktext": [escape(label) for label in labels]}
    return axis("", range=[len(labels) - 0.4, -0.6], fixedrange=True, **ticks)


def numbers(values: Floats, decimals: int = 3) -> list[float | None]:
    """As short as JSON can hold them."""
    rounded = np.round(values, decimals).tolist()
    return [None if value != value else int(value) if value.is_integer() else value for value in rounded]


def broken(values: Floats, before: NDArray[np.intp]) -> Floats:
    return np.insert(values, before, np.nan)


def breaks(rows: Table, width: int) -> NDArray[np.intp]:
    """Where a line must not join two rows: across a gap in time, or a bin without a row."""
    return np.flatnonzero((np.diff(rows["stretch"]) != 0) | (np.diff(rows["number"] // width) > 1)) + 1


def curve(x: Floats, y: Floats, name: str, line: Json, hover: str, **more: Any) -> list[Json]:
    """A line, and dots for the points that have no neighbour to draw a line to."""
    known = np.isfinite(x + y)
    if not known.any():
        return []
    after_known = np.append(False, known[:-1])
    alone, needed = known & ~after_known & ~np.append(known[1:], False), known | after_known
    shared = {"type": "scatter", "name": name, "legendgroup": name, "hovertemplate": hover} | more
    traces = [shared | {"mode": "lines", "x": numbers(x[needed]), "y": numbers(y[needed]), "line": line}]
    if alone.any():
        dots = {"mode": "markers", "marker": {"color": line["color"], "size": 4}, "showlegend": False}
        traces.append(shared | dots | {"x": numbers(x[alone]), "y": numbers(y[alone])})
    return traces


def bars(time: TimeAxis, lanes: Sequence[tuple[int, str, Floats]], colour: str, thickness_px: int) -> Json:
    """Spans by lane and label. The ticks at their ends keep one report in a week visible."""
    x, y, texts = list[float | None](), list[int | None](), list[str]()
    for lane, label, spans in lanes:
        firsts = numbers(time.at(spans[:, FIRST], spans[:, FIRST_TIME_S]))
        lasts = numbers(time.at(spans[:, LAST], spans[:, LAST_TIME_S]))
        for first, last, span in zip(firsts, lasts, spans.tolist(), strict=True):
            count, covered = int(span[REPORTS]), int(span[LAST] - span[FIRST] + 1)
            text = f"{escape(label)}: {count}{f' of {covered}' * (covered > count)} report{'s' * (covered > 1)}"
            x += first, last, None
            y += lane, lane, None
            texts += text, text, ""
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "x": x,
        "y": y,
        "hovertext": texts,
        "hovertemplate": "%{hovertext}<br>%{x}<extra></extra>",
        "line": {"color": colour, "width": thickness_px},
        "marker": {"symbol": "line-ns", "size": thickness_px / 1.4, "line": {"color": colour, "width": 2}},
    }
