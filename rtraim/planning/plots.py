"""The plot of a prediction, and the maps of a survey."""

import json
import math
from importlib import resources

import numpy as np

from rtraim.gnss.almanac import Floats
from rtraim.integrity.settings import Limits
from rtraim.planning.coverage import Coverage
from rtraim.planning.figures import (
    BLUE,
    GREY,
    ORANGE,
    RED,
    Axes,
    Figure,
    SubFigure,
    add_headings,
    as_dates,
    count_axis,
    date_axis,
    new_figure,
    tidy,
)
from rtraim.planning.prediction import Prediction

_AVAILABILITY_STEPS = (0, 0.5, 0.75, 0.9, 0.95, 0.99, 0.995, 0.999)
_LEVEL_STEPS = (0, 0.2, 0.35, 0.5, 0.7, 0.85, 1, 1.5)  # as fractions of the limit
# Blue meets the requirement and orange does not.
_AVAILABILITY_COLOURS = ("#a63603", "#d94801", "#f16913", "#fd8d3c", "#fdae6b", "#fdd0a2", "#feedde", "#9ecae1")
_LEVEL_COLOURS = ("#3182bd", "#559ecf", "#7db8da", "#9ecae1", "#c6dbef", "#e4eff9", "#fdae6b", "#d94801")


def prediction_plot(prediction: Prediction, title: str, caption: str) -> Figure:
    figure = new_figure(10, 7)
    add_headings(figure, title, caption)
    rows = figure.subplots(3, 1, sharex=True, height_ratios=(2, 2, 1))
    when, limits = as_dates(prediction.track.times_s), prediction.limits
    for column, (name, limit_m) in enumerate((("HPL", limits.hal_m), ("VPL", limits.val_m))):
        axes = rows[column]
        for (kind, outlook), colour in zip(prediction.outlooks.items(), (BLUE, ORANGE), strict=False):
            axes.plot(when, outlook.levels[:, column], color=colour, label=kind)
            for index, outage in enumerate(outlook.outages):
                label = None if index else f"outage with {kind}"
                axes.axvspan(*as_dates(np.array(outage)), color=colour, alpha=0.15, linewidth=0, label=label)
        if math.isfinite(limit_m):
            axes.axhline(limit_m, linestyle="--", color=RED, label="limit")
        axes.set_ylim(0, min(axes.get_ylim()[1], 4 * limit_m))
        tidy(axes, f"{name} (m)")
    rows[2].plot(when, prediction.satellites, color=GREY, drawstyle="steps-post")
    count_axis(rows[2])
    tidy(rows[2], "satellites")
    date_axis(rows[2])
    return figure


def coverage_maps(coverage: Coverage, limits: Limits, title: str, caption: str) -> Figure:
    figure = new_figure(9, 9)
    add_headings(figure, title, caption)
    draw_coverage(figure, coverage, limits)
    return figure


def draw_coverage(figure: Figure | SubFigure, coverage: Coverage, limits: Limits) -> None:
    upper, lower = figure.subplots(2, 1)
    labels = [f"{100 * step:g} %" for step in _AVAILABILITY_STEPS]
    _map(figure, upper, coverage, coverage.availability, _AVAILABILITY_STEPS, labels, _AVAILABILITY_COLOURS)
    upper.set_title(f"Availability: {coverage.percent:.2f} % of the Earth has 99.9 %")
    vertical = math.isfinite(limits.val_m)
    name, levels_m, limit_m = (
        ("VPL", coverage.vpl_m, limits.val_m) if vertical else ("HPL", coverage.hpl_m, limits.hal_m)
    )
    steps_m = tuple(limit_m * step for step in _LEVEL_STEPS)
    _map(figure, lower, coverage, levels_m, steps_m, [f"{step_m:.0f} m" for step_m in steps_m], _LEVEL_COLOURS)
    lower.set_title(f"{name} not exceeded 99.9 % of the time; the limit is {limit_m:g} m")


def _map(
    figure: Figure | SubFigure,
    axes: Axes,
    coverage: Coverage,
    values: Floats,
    steps: tuple[float, ...],
    labels: list[str],
    colours: tuple[str, ...],
) -> None:
    from matplotlib.colors import ListedColormap

    lat_deg, lon_deg = coverage.survey.axes_deg
    classes = (np.searchsorted(steps, values, side="right") - 1).reshape(len(lat_deg), len(lon_deg))
    classes, lon_deg = np.column_stack([classes, classes[:, 0]]), np.append(lon_deg, 180)  # close the seam
    palette = ListedColormap(colours)
    edges_deg = _cell_edges_deg(lon_deg, 180), _cell_edges_deg(lat_deg, 90)
    mesh = axes.pcolormesh(*edges_deg, classes + 0.5, cmap=palette, vmin=0, vmax=len(steps))
    figure.colorbar(mesh, shrink=0.85).set_ticks(range(len(steps)), labels=labels)
    for line in json.loads(resources.files(__package__).joinpath("coastlines.json").read_text())["lines"]:
        axes.plot(*(np.reshape(line, (-1, 2)).T / 10), color="black", linewidth=0.5)
    axes.set(xlim=(-180, 180), ylim=(-90, 90), aspect="equal", xticks=range(-180, 181, 60), yticks=range(-90, 91, 30))


def _cell_edges_deg(centres_deg: Floats, limit_deg: float) -> Floats:
    """Every point shows the nearest place. The grid has none at the north pole, so its last row reaches there."""
    return np.concatenate([[-limit_deg], (centres_deg[:-1] + centres_deg[1:]) / 2, [limit_deg]])
