"""A run's report as one HTML file that needs no network: the answer first, then the charts and tables behind it."""

import json
import re
from collections.abc import Iterator, Sequence
from html import escape
from importlib.resources import files

import numpy as np

from rtraim.errors import missing_package
from rtraim.monitor.report import Status
from rtraim.review import tables, words
from rtraim.review.answer import advice, answer, headline
from rtraim.review.charts import over_time, sky
from rtraim.review.charts.base import Chart, TimeAxis
from rtraim.review.charts.stanford import stanford_charts
from rtraim.review.charts.track import track_chart
from rtraim.review.run import EVIDENCE, NOTE, REASON, Run
from rtraim.version import VERSION

NO_CHARTS = missing_package("the page's charts", "plotly")

# The browser itself then refuses any request, whatever the results or the library hold.
_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
_HOW_TO_ZOOM = (
    "Drag across a chart to zoom, and double-click to go back; the charts over time move together. Hover for values, "
    "and click a legend's entry to hide it. Times are UTC."
)
_NEEDS_DETAIL = (
    "The sky plot, signal strengths and residuals need more than these results hold: make them with `--detail`, "
    "or give `rtraim report` the recording itself."
)


def chart_library() -> str | None:
    try:
        from plotly.offline import get_plotlyjs
    except ImportError:
        return None
    return str(get_plotlyjs())


def run_page(title: str, run: Run, library: str | None, remarks: Sequence[str] = ()) -> str:
    """Without the library the page has its sentences and tables. `remarks` are about how the input was read."""
    drawn = _Charts(enabled=library is not None)
    parts = [
        f'<!doctype html><html lang="en"><head><meta charset="utf-8"><title>rtraim: {escape(title)}</title>',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        f'<meta name="viewport" content="width=device-width, initial-scale=1"><style>{_asset("page.css")}</style>',
        f'</head><body><p class="about">Integrity report on <b>{escape(title)}</b>{_period(run)}</p>',
        *_answer(run, remarks),
        _paragraph(_HOW_TO_ZOOM + _thinning(run) if library else f"There are no charts here: {NO_CHARTS}.", "hint"),
        "<noscript><p>The charts need JavaScript.</p></noscript>",
        *_evidence(run, drawn),
        f"<footer>Made by rtraim {VERSION}, which is not certified avionics.</footer>",
    ]
    if library:
        figures = json.dumps(drawn.figures, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
        parts.append(f'<script type="application/json" id="figures">{figures}</script>')
        parts += [f"<script>{library}</script>", f"<script>{_asset('page.js')}</script>"]
    return "\n".join([*parts, "</body></html>\n"])


class _Charts:
    """Gives each chart its place in the text, and keeps its figure for the script."""

    def __init__(self, enabled: bool) -> None:
        self.figures: dict[str, object] = {}
        self._enabled = enabled

    def __call__(self, *charts: Chart) -> str:
        return "\n".join(self._place(chart) for chart in charts if chart.traces and self._enabled)

    def side_by_side(self, *charts: Chart) -> str:
        return f'<div class="pair">{self(*charts)}</div>'

    def _place(self, chart: Chart) -> str:
        self.figures[chart.name] = {"data": chart.traces, "layout": chart.layout}
        return (
            f"<figure><figcaption><b>{chart.title}.</b> {_marked(chart.caption)}</figcaption>"
            f'<div class="chart" id="{chart.name}" style="height:{chart.layout["height"]}px"></div></figure>'
        )


def _answer(run: Run, remarks: Sequence[str]) -> Iterator[str]:
    yield f'<section id="answer"><h1>{headline(run)}</h1><div class="shares">'
    for status in Status:
        if count := run.count(status):
            label = f"{status} {words.share(count, run.reports)}"
            yield f'<span class="{status}" style="flex-grow:{count}">{label}</span>'
    yield "</div>"
    for lead, text, is_warning in answer(run):
        yield f'<p class="{"warning" * is_warning}"><b>{lead}</b> {_marked(text)}</p>'
    if tips := advice(run):
        yield f"<p><b>What to try.</b></p><ul>{''.join(f'<li>{_marked(tip)}</li>' for tip in tips)}</ul>"
    if remarks:
        items = "".join(f"<li>{escape(remark)}</li>" for remark in remarks)
        yield f'<p class="hint"><b>From reading the files.</b></p><ul class="hint">{items}</ul>'
    yield "</section>"


def _evidence(run: Run, drawn: _Charts) -> Iterator[str]:
    time = TimeAxis(run)
    yield "<h2>Status and protection levels</h2>"
    if run.time_runs_back:
        yield _paragraph("The time runs back in this run, so the charts go by the reports' order.", "hint")
    yield drawn(over_time.status_chart(run, time), *over_time.level_charts(run, time))
    yield _table(tables.word_table(run, REASON, words.REASONS))
    yield _table(tables.word_table(run, NOTE, words.NOTES))
    yield _table(tables.fault_table(run))

    yield "<h2>Where, and under what sky</h2>"
    if not run.positions:
        yield _paragraph("No report has a position, so there is no ground track or sky plot.")
    yield drawn.side_by_side(track_chart(run), sky.sky_chart(run))

    yield "<h2>Satellites</h2>"
    yield drawn(over_time.count_chart(run, time), sky.state_chart(run, time))
    if not run.satellites.indices and run.tracked:
        yield _paragraph(_NEEDS_DETAIL)
    if curves := drawn(sky.strength_chart(run, time), sky.residual_chart(run, time)):
        options = "".join(f"<option>{escape(name)}</option>" for name in sky.satellite_names(run))
        yield f'<p><label>Show <select id="satellite"><option value="">all satellites{options}</select></label></p>'
        yield curves
    yield drawn(over_time.fault_test_chart(run, time))
    yield _folded("Each satellite in figures", _table(tables.satellite_table(run)))

    yield "<h2>Spoofing and jamming</h2>"
    interference = over_time.interference_chart(run, time)
    if not interference.traces:
        yield _paragraph("The reports hold no evidence of either. A careful spoofer may leave none.")
    yield drawn(interference) + _table(tables.word_table(run, EVIDENCE, words.EVIDENCE))

    yield "<h2>Stanford diagrams</h2>"
    yield _paragraph(_about_stanford(run)) + drawn.side_by_side(*stanford_charts(run))

    yield "<h2>Alerts, outages and exclusions</h2>"
    events = tables.event_table(run)
    if run.events.count > len(events.rows):
        yield _paragraph(f"The gravest and longest {len(events.rows)} of {run.events.count:,}. The charts show all.")
    yield _table(events) or _paragraph("None: every report is safe, with nothing excluded.")

    yield "<h2>The run</h2>"
    yield drawn(over_time.speed_chart(run, time), over_time.compute_chart(run, time))
    yield from (_table(tables.settings_table(settings)) for settings in run.settings)


def _about_stanford(run: Run) -> str:
    if not run.truth:
        return "These compare the levels with the true errors, and need the true position: give it with `--truth`."
    if not run.horizontal.cells:
        return "No report has both a level and a truth."
    return (
        "Each report's level against its true error; darker means more reports. No safe one may lie in the shaded half."
        + " The truth has no heights, so the vertical level is not checked." * (not run.vertical.cells)
    )


def _period(run: Run) -> str:
    times_s = run.rows()["time_s"]
    if np.isnan(times_s).all():
        return ""
    first_s, last_s = float(np.nanmin(times_s)), float(np.nanmax(times_s))
    return f": {words.duration(last_s - first_s)} from {words.clock(first_s)[:19]} UTC"


def _thinning(run: Run) -> str:
    width = max(run.width, run.satellites.width * bool(run.satellites.indices))
    return f" Curves are thinned to the ends and peaks of up to {width:,} reports at a time." * (width > 2)


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _marked(text: str) -> str:
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(text, quote=False))


def _paragraph(text: str, kind: str = "") -> str:
    return f'<p class="{kind}">{_marked(text)}</p>'


def _folded(summary: str, content: str) -> str:
    return content and f"<details><summary>{summary}</summary>{content}</details>"


def _table(table: tables.TextTable) -> str:
    head = "".join(f"<th>{heading}</th>" for heading in table.headings)
    body = "".join(f"<tr>{''.join(f'<td>{_marked(cell)}</td>' for cell in row)}</tr>\n" for row in table.rows)
    return body and f'<div class="table"><table><thead><tr>{head}</tr></thead>\n<tbody>{body}</tbody></table></div>'
