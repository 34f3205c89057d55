"""The tails of a calibration beside the Gaussian's. Import this only when a plot is wanted."""

import numpy as np

from rtraim.planning.figures import BLUE, GREEN, GREY, RED, Figure, add_headings, new_figure, tidy
from rtraim.review.calibration.survey import Calibration
from rtraim.review.calibration.tails import GAUSSIAN, SIGMAS
from rtraim.review.calibration.text import tail_rows, verdict


def tails_figure(found: Calibration, title: str) -> Figure:
    figure, tails = new_figure(8, 4.5), found.pooled
    axes = figure.subplots()
    axes.semilogy(SIGMAS, GAUSSIAN, "--", color=GREY, label="Gaussian")
    for (name, row), colour in zip(tail_rows(found).items(), (BLUE, RED, GREEN), strict=False):
        shares = tails.shares(row)
        axes.semilogy(SIGMAS, np.where(shares > 0, shares, np.nan), color=colour, label=name)
    axes.set(xlabel="range error, in sigmas", xlim=(0, 7), ylim=(0.3 / tails.ranges, 1))
    tidy(axes, "share of all ranges beyond")
    add_headings(figure, f"Range errors in {title}".replace("$", r"\$"), verdict(found))
    return figure
