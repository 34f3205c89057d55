"""Each satellite's place in the sky, states, signal strength and residuals."""

from collections import Counter
from collections.abc import Iterator
from html import escape

import numpy as np

from rtraim.review.charts.base import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PALE,
    PURPLE,
    RED,
    SKY,
    Chart,
    Json,
    TimeAxis,
    axis,
    bars,
    breaks,
    broken,
    curve,
    lane_axis,
    layout,
    numbers,
)
from rtraim.review.entries import EXCLUDED, USED
from rtraim.review.run import Run
from rtraim.review.satellites import MAX_SATELLITES
from rtraim.review.thinning import Table, thinned
from rtraim.review.words import satellite_order, system_name

_SYSTEM_COLOURS = (BLUE, ORANGE, GREEN, PURPLE, SKY, GREY)
_UNUSED_COLOURS = (ORANGE, GREY, GREEN, PURPLE, BLACK)
_LANE_PX = 13
_LINEAR_UP_TO_M, _KNEE_M = 200.0, 4.0  # of the residuals' axis
_CROSS: Json = {"symbol": "x-thin", "size": 5, "line": {"color": RED, "width": 1.5}}


def satellite_names(run: Run) -> list[str]:
    return sorted({*run.satellites.counts(), *run.satellites.indices}, key=satellite_order)[:MAX_SATELLITES]


def state_chart(run: Run, time: TimeAxis) -> Chart:
    names, counts = satellite_names(run), run.satellites.counts()
    totals = sum(counts.values(), Counter[str]())
    unused = sorted(totals.keys() - {USED, EXCLUDED}, key=lambda state: (-totals[state], state))
    own, others = unused[: len(_UNUSED_COLOURS) - 1], unused[len(_UNUSED_COLOURS) - 1 :]
    # Drawn in this order, so that what is rare or grave lies on top.
    groups = [(USED, [USED], SKY, 9)]
    groups += [(state, [state], colour, 4) for state, colour in zip(own, _UNUSED_COLOURS, strict=False)]
    groups += [("other cause" if others[1:] else "".join(others), others, BLACK, 4), (EXCLUDED, [EXCLUDED], RED, 11)]
    traces = []
    for label, states, colour, thickness_px in groups:
        lanes = [
            (lane, f"{name} {state}", run.satellites.lanes.spans((name, state)))
            for lane, name in enumerate(names)
            for state in states
            if state in counts.get(name, ())
        ]
        if lanes:
            traces.append(bars(time, lanes, colour, thickness_px) | {"name": escape(label)})
    yaxis = lane_axis(names) | {"tickfont": {"size": 10}}
    caption = "A thick bar is a satellite in use or excluded. A thin one is tracked, but cannot be used."
    return Chart("states", "Each satellite", caption, traces, time.layout(_LANE_PX * len(names) + 6, yaxis))


def strength_chart(run: Run, time: TimeAxis) -> Chart:
    traces = _curves(run, time, "cn0_dbhz", "%{y:.0f} dB-Hz")
    caption = "In the open, most lie between 40 and 50. Jamming lowers all at once; a spoofer may raise or level them."
    return Chart("strength", "Signal strength (C/N0)", caption, traces, time.layout(220, axis("dB-Hz")))


def residual_chart(run: Run, time: TimeAxis) -> Chart:
    traces, yaxis = _curves(run, time, "residual_m", "%{y:,.2f} m"), axis("metres")
    caption = "How far each range is from the solution. A few metres are usual; reflections and faults give more."
    if (peak_m := float(np.fmax.reduce(np.abs(run.satellites.rows()["residual_m"]), initial=0))) > _LINEAR_UP_TO_M:
        traces, yaxis = [_compressed(trace) for trace in traces], yaxis | _compressed_ticks(peak_m)
        caption += " The scale is logarithmic beyond a few metres."
    return Chart("residuals", "Residuals", caption, traces, time.layout(220, yaxis))


def _compressed(trace: Json) -> Json:
    """One range that is kilometres off would flatten all the others. Hovering still gives metres."""
    heights = numbers(np.arcsinh(np.array(trace["y"], dtype=float) / _KNEE_M))
    hover = trace["hovertemplate"].replace("%{y", "%{customdata")
    return trace | {"y": heights, "customdata": trace["y"], "hovertemplate": hover}


def _compressed_ticks(peak_m: float) -> Json:
    sizes_m = 10.0 ** np.arange(1, np.log10(peak_m) + 1, 1 if peak_m < 1e5 else 2)
    ticks_m = np.concatenate([-sizes_m[::-1], [0], sizes_m])
    return {"tickvals": numbers(np.arcsinh(ticks_m / _KNEE_M)), "ticktext": [f"{tick:,.0f}" for tick in ticks_m]}


def sky_chart(run: Run) -> Chart:
    traces, satellites = [], run.satellites
    hover = "azimuth %{theta:.0f}, elevation %{r:.0f}°"
    for name, rows, colour, shared in _each_satellite(run, "elevation_deg"):
        rows = thinned(rows, satellites.width, [], apart=["state"])
        known = rows[np.isfinite(rows["elevation_deg"] + rows["azimuth_deg"])]
        if not len(known):
            continue
        shared |= {"type": "scatterpolar", "hovertemplate": f"{escape(name)}: {hover}<extra></extra>"}
        gaps, ever_used = breaks(known, satellites.width), (known["state"] == satellites.states[USED]).any()
        path = {"theta": numbers(broken(known["azimuth_deg"], gaps), 1)}
        path |= {"r": numbers(broken(known["elevation_deg"].clip(0), gaps), 1)}
        traces.append(shared | path | {"mode": "lines", "line": {"color": colour, "width": 1.5}})
        shared |= {"showlegend": False}
        marker = {"color": colour, "size": 9, "symbol": "circle" if ever_used else "circle-open"}
        label = {"text": [escape(name)], "textposition": "top center", "textfont": {"size": 10}, "cliponaxis": False}
        if len(excluded := known[known["state"] == satellites.states[EXCLUDED]]):
            traces.append(shared | _places(excluded) | {"mode": "markers", "marker": _CROSS | {"size": 9}})
        traces.append(shared | _places(known[-1:]) | label | {"mode": "markers+text", "marker": marker})
    compass = {"tickvals": [0, 90, 180, 270], "ticktext": ["N", "E", "S", "W"], "direction": "clockwise"}
    rings = {"range": [90, 0], "tickvals": [60, 30], "ticksuffix": "°", "showline": False, "ticks": ""}
    polar = {
        "angularaxis": compass | {"rotation": 90, "gridcolor": PALE, "linecolor": GREY},
        "radialaxis": rings | {"gridcolor": PALE, "tickfont": {"color": GREY}},
    }
    legend = {"orientation": "h", "x": 0, "y": 1.06, "yanchor": "bottom"}
    caption = "Overhead is in the middle. A dot ends each path, hollow if never used; a cross marks an exclusion."
    margin = {"l": 30, "r": 30, "t": 56, "b": 26}
    return Chart("sky", "Sky", caption, traces, layout(460, polar=polar, legend=legend, margin=margin))


def _places(rows: Table) -> Json:
    places = np.unique(np.round([rows["azimuth_deg"], rows["elevation_deg"].clip(0)], 1), axis=1)
    return {"theta": numbers(places[0]), "r": numbers(places[1])}


def _curves(run: Run, time: TimeAxis, column: str, form: str) -> list[Json]:
    traces, crosses, satellites = [], list[Json](), run.satellites
    for name, rows, colour, shared in _each_satellite(run, column):
        excluded = rows[(rows["state"] == satellites.states[EXCLUDED]) & np.isfinite(rows[column])]
        rows = thinned(rows, satellites.width, [column])
        gaps, hover = breaks(rows, satellites.width), f"{escape(name)}: {form}<br>%{{x}}<extra></extra>"
        x, y = broken(time.of(rows), gaps), broken(rows[column].round(2), gaps)
        traces += curve(x, y, shared.pop("name"), {"color": colour, "width": 1}, hover, **shared)
        if len(excluded := thinned(excluded, satellites.width, [column])):
            points = {"x": numbers(time.of(excluded)), "y": numbers(excluded[column], 2), "marker": _CROSS}
            legend = {"name": EXCLUDED, "legendgroup": EXCLUDED, "showlegend": not crosses}
            crosses.append(shared | points | legend | {"type": "scatter", "mode": "markers", "hovertemplate": hover})
    return traces + crosses


def _each_satellite(run: Run, column: str) -> Iterator[tuple[str, Table, str, Json]]:
    """Those that have the column, with their constellation's colour and its one entry in the legend."""
    rows, names, named = run.satellites.rows(), satellite_names(run), set[str]()
    systems = list(dict.fromkeys(name[:1] for name in names))
    for name in names:
        own = rows[rows["satellite"] == run.satellites.indices.get(name, -1)]
        if np.isfinite(own[column]).any():
            system = escape(system_name(name[:1]))
            colour = _SYSTEM_COLOURS[min(systems.index(name[:1]), len(_SYSTEM_COLOURS) - 1)]
            legend = {"name": system, "legendgroup": system, "showlegend": system not in named}
            named.add(system)
            yield name, own, colour, legend | {"meta": name}
