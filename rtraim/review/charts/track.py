"""The ground track, in metres from its middle."""

import numpy as np

from rtraim.gnss.almanac import Floats
from rtraim.gnss.frames import SEMI_MAJOR_AXIS_M
from rtraim.monitor.report import Status
from rtraim.review.charts.base import (
    BLACK,
    MISLEADING,
    STATUS_COLOURS,
    Chart,
    Json,
    axis,
    breaks,
    broken,
    layout,
    numbers,
)
from rtraim.review.run import STATUSES, Run
from rtraim.review.thinning import Table, bin_width, thinned
from rtraim.review.words import clock

_BINS = 1000
_SYMBOLS = {Status.SAFE: "circle", Status.UNAVAILABLE: "square-open", Status.ALERT: "x"}


def track_chart(run: Run) -> Chart:
    width = max(run.width, bin_width(run.reports, _BINS))
    rows = thinned(run.rows(), width, ("lat_deg", "lon_deg", "error_ratio"), apart=["status"])
    placed = rows[np.isfinite(rows["lat_deg"] + rows["lon_deg"])]
    if not len(placed):
        return Chart("track", "Ground track", "", [], {})
    middle = placed[np.argsort(placed["lat_deg"])[len(placed) // 2]]
    origin_deg = float(middle["lat_deg"]), float(middle["lon_deg"])
    traces = []
    for status, symbol in _SYMBOLS.items():
        if len(own := placed[placed["status"] == STATUSES.index(status)]):
            marker = {"color": STATUS_COLOURS[status], "symbol": symbol, "size": 5}
            points = _points(own["lat_deg"], own["lon_deg"], origin_deg)
            traces.append(points | {"name": status.value, "mode": "markers", "marker": marker, **_hover(own)})
    if len(wrong := placed[placed["error_ratio"] > 1]):
        points = _points(wrong["lat_deg"], wrong["lon_deg"], origin_deg)
        traces.append(points | {"name": "misleading", "mode": "markers", "marker": MISLEADING, **_hover(wrong)})
    if run.truth and run.truth.is_fixed:
        points = _points(run.truth.places[:, 0], run.truth.places[:, 1], origin_deg)
        marker = {"color": "white", "symbol": "star", "size": 13, "line": {"color": BLACK, "width": 1.5}}
        traces.append(points | {"name": "truth", "mode": "markers", "marker": marker, "hoverinfo": "name"})
    elif run.truth:
        gaps = breaks(rows, width)
        points = _points(broken(rows["true_lat_deg"], gaps), broken(rows["true_lon_deg"], gaps), origin_deg)
        traces.append(points | {"name": "truth", "mode": "lines", "line": {"color": BLACK, "width": 1}})
    axes = {"xaxis": axis("east (m)"), "yaxis": axis("north (m)", scaleanchor="x")}
    caption = f"Metres from latitude {origin_deg[0]:.6f}°, longitude {origin_deg[1]:.6f}°."
    return Chart("track", "Ground track", caption, traces, layout(460, **axes))


def _points(lat_deg: Floats, lon_deg: Floats, origin_deg: tuple[float, float]) -> Json:
    """The sinusoidal projection: true to scale near the origin, and still a map after a long flight."""
    east = np.radians((lon_deg - origin_deg[1] + 180) % 360 - 180) * np.cos(np.radians(lat_deg))
    north = np.radians(lat_deg - origin_deg[0])
    return {"type": "scatter", "x": numbers(SEMI_MAJOR_AXIS_M * east, 2), "y": numbers(SEMI_MAJOR_AXIS_M * north, 2)}


def _hover(rows: Table) -> Json:
    texts = [
        (f"{clock(time_s)} UTC<br>" if time_s == time_s else "")
        + f"{lat_deg:.6f}, {lon_deg:.6f}"
        + (f"<br>HPL {hpl_m:.1f} m" if hpl_m == hpl_m else "")
        for time_s, lat_deg, lon_deg, hpl_m in rows[["time_s", "lat_deg", "lon_deg", "hpl_m"]].tolist()
    ]
    return {"hovertext": texts, "hoverinfo": "text+name"}
