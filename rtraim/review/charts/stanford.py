"""Stanford diagrams: each report's protection level against its true error."""

import numpy as np

from rtraim.review.charts.base import BLACK, BLUE, GREY, RED, SKY, Chart, Json, layout, log_axis, numbers
from rtraim.review.comparison import SMALLEST_M, Comparison, cell_centres_m
from rtraim.review.run import Run

_SAFE_SHADES = [[0, SKY], [0.5, BLUE], [1, "#00243a"]]


def stanford_charts(run: Run) -> list[Chart]:
    rows = run.rows()
    return [
        _diagram("Horizontal", "HPL", run.horizontal, float(np.fmax.reduce(rows["hal_m"]))),
        _diagram("Vertical", "VPL", run.vertical, float(np.fmax.reduce(rows["val_m"]))),
    ]


def _diagram(title: str, level: str, found: Comparison, limit_m: float) -> Chart:
    name = f"stanford-{title.lower()}"
    if not found.cells:
        return Chart(name, title, "", [], {})
    safe, error_cells, level_cells = np.array(list(found.cells)).T
    errors_m, levels_m = cell_centres_m(error_cells), cell_centres_m(level_cells)
    counts = np.array(list(found.cells.values()))
    low_m, top_m = SMALLEST_M / 1.2, 2 * float(np.nanmax([10, errors_m.max(), levels_m.max(), limit_m]))
    shades = {"color": numbers(np.log10(counts[safe == 1]), 2), "colorscale": _SAFE_SHADES, "cmin": 0}
    shades |= {"cmax": max(1.0, float(np.log10(counts.max()))), "symbol": "square", "size": 5}
    crosses = {"symbol": "x-thin", "size": 4, "line": {"color": GREY, "width": 1}}
    hover = f"%{{customdata}} reports<br>error about %{{x:.2r}} m, {level} about %{{y:.2r}} m"
    traces: list[Json] = [
        {"type": "scatter", "mode": "markers", "name": label, "marker": marker, "hovertemplate": hover}
        | {"x": numbers(errors_m[chosen]), "y": numbers(levels_m[chosen]), "customdata": counts[chosen].tolist()}
        for label, chosen, marker in (("not safe", safe == 0, crosses), ("safe", safe == 1, shades))
        if chosen.any()
    ]
    guide = {"type": "scatter", "mode": "lines", "hoverinfo": "skip"}
    triangle = {"x": [low_m, top_m, top_m], "y": [low_m, top_m, low_m], "fill": "toself"}
    shading = {"fillcolor": "rgba(213,94,0,0.1)", "line": {"color": RED, "width": 1}}
    traces.insert(0, guide | triangle | shading | {"name": "error over level"})
    if np.isfinite(limit_m):
        corner = {"x": [low_m, top_m, None, limit_m, limit_m], "y": [limit_m, limit_m, None, limit_m, low_m]}
        traces.insert(1, guide | corner | {"name": "alert limit", "line": {"color": BLACK, "width": 1, "dash": "dash"}})
    caption = (
        f"{found.safe:,} safe, of which {found.misleading:,} misleading (the error is over the level) and "
        f"{found.hazardous:,} hazardous (over the limit too); {found.not_safe:,} not safe."
    )
    axes = {"xaxis": log_axis("true error (m)", low_m, top_m), "yaxis": log_axis(f"{level} (m)", low_m, top_m)}
    return Chart(name, title, caption, traces, layout(440, **axes))
