"""The plots of a run's report."""

import numpy as np

from rtraim.gnss.almanac import Floats
from rtraim.monitor.report import Status
from rtraim.planning.figures import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    Axes,
    Figure,
    as_dates,
    count_axis,
    date_axis,
    new_figure,
    tidy,
)
from rtraim.review.run import Run

_AXES = (("horizontal", "hpl_m", "hal_m"), ("vertical", "vpl_m", "val_m"))
_STATUS_BINS = 1200
_STANFORD_BINS = 90
_SMALLEST_M = 0.1


def timeline(run: Run, errors_m: Floats | None) -> Figure:
    figure = new_figure(10, 9.5)
    rows = figure.subplots(6, 1, sharex=True, height_ratios=(0.35, 2, 2, 1.2, 1.2, 1.2))
    columns, dated = run.columns, np.flatnonzero(np.isfinite(run.columns["time_s"]))
    if len(dated):  # reports without a time, as in a silence, are spread between their neighbours
        when: np.ndarray = as_dates(np.interp(np.arange(len(columns["time_s"])), dated, columns["time_s"][dated]))
        date_axis(rows[-1])
    else:
        when = np.arange(len(columns["time_s"]))
        rows[-1].set_xlabel("report number")

    _status_strip(rows[0], run, when)
    for index, (axes, (name, level, limit)) in enumerate(zip(rows[1:3], _AXES, strict=True)):
        axes.plot(when, columns[level], color=BLUE, label=level[:3].upper())
        if np.isfinite(columns[limit]).any():
            axes.plot(when, columns[limit], "--", color=RED, label=limit[:3].upper())
        if errors_m is not None:
            axes.plot(when, np.maximum(errors_m[:, index], _SMALLEST_M), color=GREY, linewidth=0.8, label="error")
        _metre_scale(axes, np.isfinite(columns[level]).any())
        tidy(axes, f"{name} (m)")
    rows[3].plot(when, columns["test_ratio"], color=BLUE, linewidth=0.8, label="largest statistic")
    rows[3].axhline(1, linestyle="--", color=RED, label="threshold")
    rows[3].set_ylim(0, 1.5)
    tidy(rows[3], "test ratio")
    for key, label, colour in (
        ("gps_used", "GPS", BLUE),
        ("galileo_used", "Galileo", GREEN),
        ("excluded", "excluded", RED),
    ):
        rows[4].plot(when, columns[key], color=colour, drawstyle="steps-post", label=label)
    count_axis(rows[4])
    tidy(rows[4], "satellites")
    rows[5].plot(when, columns["compute_ms"], color=BLUE, linewidth=0.6)
    rows[5].set_ylim(bottom=0)
    tidy(rows[5], "compute (ms)")
    return figure


def stanford_diagrams(run: Run, errors_m: Floats) -> Figure:
    figure = new_figure(10, 4.7)
    for index, (axes, (name, level, limit)) in enumerate(zip(figure.subplots(1, 2), _AXES, strict=True)):
        known = np.isfinite(errors_m[:, index] + run.columns[level])
        limits_m = run.columns[limit][np.isfinite(run.columns[limit])]
        _stanford(
            figure, axes, errors_m[known, index], run.columns[level][known], limits_m[0] if len(limits_m) else np.inf
        )
        axes.set(
            title=f"{name.capitalize()}: {known.sum()} epochs", xlabel="error (m)", ylabel=f"{level[:3].upper()} (m)"
        )
    return figure


def _status_strip(axes: Axes, run: Run, when: np.ndarray) -> None:
    """Worse states are drawn last and at least a line wide, so that one bad epoch in a day still shows."""
    offsets = (when - when.min()).astype(np.float64)
    bins = np.floor(offsets / max(offsets.max(), 1) * _STATUS_BINS)
    width = max(0.8, 600 / len(np.unique(bins)))
    for status, colour in ((Status.SAFE, GREEN), (Status.UNAVAILABLE, ORANGE), (Status.ALERT, RED)):
        chosen = run.has_status(status)
        first_in_bin = np.unique(bins[chosen], return_index=True)[1]
        axes.vlines(when[chosen][first_in_bin], 0, 1, color=colour, linewidth=min(width, 6), label=status)
    axes.set(yticks=[], ylim=(0, 1))
    axes.spines[:].set_visible(False)
    legend = axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False, fontsize="small")
    for line in legend.get_lines():
        line.set_linewidth(6)


def _metre_scale(axes: Axes, has_data: np.bool_) -> None:
    if has_data:
        axes.set_yscale("log")
        axes.yaxis.set_major_formatter("{x:g}")
        low_m, high_m = axes.get_ylim()
        axes.yaxis.set_minor_formatter("{x:g}" if high_m < 10 * low_m else "")


def _stanford(figure: Figure, axes: Axes, errors_m: Floats, levels_m: Floats, limit_m: float) -> None:
    top_m = 3 * max(10, errors_m.max(initial=0), levels_m.max(initial=0), limit_m if np.isfinite(limit_m) else 0)
    edges_m = np.geomspace(_SMALLEST_M, top_m, _STANFORD_BINS + 1)
    counts = np.histogram2d(np.maximum(levels_m, _SMALLEST_M), np.maximum(errors_m, _SMALLEST_M), (edges_m, edges_m))[0]
    mesh = axes.pcolormesh(
        edges_m, edges_m, np.ma.masked_equal(counts, 0), norm="log", vmin=1, vmax=max(10, counts.max())
    )
    figure.colorbar(mesh, label="epochs", format="{x:g}", shrink=0.8)
    axes.fill_between(edges_m, _SMALLEST_M, edges_m, color=RED, alpha=0.1, linewidth=0)
    axes.plot(edges_m, edges_m, color=RED, linewidth=1)
    in_service, bounded = levels_m <= limit_m, errors_m <= levels_m
    labels = {
        (0.03, 0.25): f"normal\n{(in_service & bounded).sum()}",
        (0.45, 0.04): f"misleading\n{(in_service & ~bounded & (errors_m <= limit_m)).sum()}",
    }
    if np.isfinite(limit_m):
        axes.axhline(limit_m, linestyle="--", color=GREY, linewidth=1)
        axes.vlines(limit_m, _SMALLEST_M, limit_m, linestyle="--", color=GREY, linewidth=1)
        labels[0.03, 0.92] = f"over the limit: {(~in_service).sum()}"
        hazardous = f"hazardous: {(in_service & (errors_m > limit_m)).sum()}"
        axes.text(0.98, 0.04, hazardous, transform=axes.transAxes, fontsize="small", ha="right", rotation=90)
    for (x, y), text in labels.items():
        axes.text(x, y, text, transform=axes.transAxes, fontsize="small")
    axes.set(xscale="log", yscale="log", xlim=(_SMALLEST_M, top_m), ylim=(_SMALLEST_M, top_m), aspect="equal")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
