"""What all plots share. Import this only when a plot is wanted: matplotlib is optional and slow to load."""

import io
import textwrap

import numpy as np
from numpy.typing import NDArray

from rtraim.errors import ConfigError, missing_package
from rtraim.gnss.almanac import Floats
from rtraim.gnss.time import leap_seconds

try:
    from matplotlib import dates
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure
    from matplotlib.ticker import MaxNLocator
except ImportError:
    raise ConfigError(missing_package("plots", "matplotlib")) from None

# Okabe and Ito's colours, which stay apart for colour-blind readers.
BLUE, ORANGE, RED, GREEN, GREY = "#0072b2", "#e69f00", "#d55e00", "#009e73", "#555555"
_DOTS_PER_INCH = 130
_CAPTION_CHARS_PER_INCH = 14


def new_figure(width_in: float, height_in: float) -> Figure:
    return Figure(figsize=(width_in, height_in), dpi=_DOTS_PER_INCH, layout="constrained")


def image_bytes(figure: Figure, kind: str = "png") -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind)
    return buffer.getvalue()


def as_dates(times_s: Floats) -> NDArray[np.datetime64]:
    utc_ms = 1000 * (times_s - leap_seconds(float(times_s[0])))
    return np.asarray(np.datetime64("1980-01-06") + utc_ms.round().astype("timedelta64[ms]"))


def tidy(axes: Axes, label: str) -> None:
    axes.set_ylabel(label)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")


def count_axis(axes: Axes) -> None:
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))


def date_axis(axes: Axes) -> None:
    locator = dates.AutoDateLocator()  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    # The formatter's own date is that of the last tick, which may be the day after.
    formatter = dates.ConciseDateFormatter(locator, show_offset=False)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_formatter(formatter)
    start = dates.num2date(axes.dataLim.x0) if np.isfinite(axes.dataLim.x0) else None  # type: ignore[no-untyped-call]
    axes.set_xlabel(f"UTC, from {start:%Y-%m-%d %H:%M}" if start else "UTC")


def add_headings(figure: Figure, title: str, caption: str) -> None:
    figure.suptitle(title, fontweight="bold")
    lines = textwrap.fill(caption, round(_CAPTION_CHARS_PER_INCH * figure.get_figwidth()))
    figure.supxlabel(lines, fontsize="small", color=GREY, parse_math=False)


__all__ = [
    "BLUE",
    "GREEN",
    "GREY",
    "ORANGE",
    "RED",
    "Axes",
    "Figure",
    "SubFigure",
    "add_headings",
    "as_dates",
    "count_axis",
    "date_axis",
    "image_bytes",
    "new_figure",
    "tidy",
]
