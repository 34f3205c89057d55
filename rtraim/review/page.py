"""A run's report as one HTML page, with its pictures inside it and no script."""

import base64
import json
from collections.abc import Iterable, Sequence
from html import escape

import numpy as np

from rtraim.gnss.almanac import Floats
from rtraim.monitor.report import Status
from rtraim.planning.figures import Figure, image_bytes
from rtraim.review.plots import stanford_diagrams, timeline
from rtraim.review.run import Run
from rtraim.version import VERSION

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 62rem; margin: 2rem auto;
       padding: 0 1rem }
h1 { font-size: 1.5rem; overflow-wrap: anywhere } h2 { font-size: 1.15rem; margin-top: 2rem }
img { max-width: 100% } table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { text-align: left; padding: .2rem 1.2rem .2rem 0; border-bottom: 1px solid #ddd; vertical-align: top }
.cards { display: flex; flex-wrap: wrap; gap: .6rem }
.cards div { border: 1px solid #ddd; border-radius: 6px; padding: .5rem .9rem; color: #555 }
.cards b { display: block; font-size: 1.3rem; color: #222 }
.cards .bad { border: 2px solid #d55e00; background: #fdf0e7 } footer { color: #555; margin-top: 2rem }
"""


def run_page(title: str, run: Run, errors_m: Floats | None) -> str:
    parts = [
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>rtraim: {escape(title)}</title>',
        f'<meta name="viewport" content="width=device-width, initial-scale=1"><style>{_STYLE}</style>',
        f"<h1>Integrity report: {escape(title)}</h1>",
        _cards(run, errors_m),
        "<h2>Over time</h2>",
        _picture(timeline(run, errors_m), "Status, levels, test ratio, satellites and compute time over time"),
        "<h2>Stanford diagrams</h2>",
    ]
    if errors_m is None:
        parts.append("<p>These need the true position: run <code>rtraim report</code> with <code>--truth</code>.</p>")
    else:
        parts.append("<p>Each epoch's level against its true error. The shaded half must stay empty.</p>")
        parts.append(_picture(stanford_diagrams(run, errors_m), "Protection level against true error"))
    parts += ["<h2>Alerts, outages and exclusions</h2>", _events(run), "<h2>Settings</h2>"]
    for settings in run.settings:
        rows = ((key, value if isinstance(value, str) else json.dumps(value)) for key, value in settings.items())
        parts.append(_table(("setting", "value"), rows))
    parts.append(f"<footer>Made by rtraim {VERSION}, which is not certified avionics.</footer></html>")
    return "\n".join(parts)


def _cards(run: Run, errors_m: Floats | None) -> str:
    cards = [("reports", str(len(run.columns["status"])), False)]
    cards += [(status.value, f"{run.has_status(status).mean():.2%}", False) for status in Status]
    cards += [
        ("median HPL", _quantile(run.columns["hpl_m"], 0.5, "{:.1f} m"), False),
        ("median VPL", _quantile(run.columns["vpl_m"], 0.5, "{:.1f} m"), False),
        ("compute, median", _quantile(run.columns["compute_ms"], 0.5, "{:.2f} ms"), False),
        ("compute, p99", _quantile(run.columns["compute_ms"], 0.99, "{:.2f} ms"), False),
    ]
    if errors_m is not None:
        worst = run.error_ratios(errors_m).max(axis=1)
        misleading = int((worst > 1).sum())
        cards += [
            (f"misleading, of {len(worst)} safe with a truth", str(misleading), misleading > 0 or not len(worst)),
            ("worst error over level", _quantile(worst, 1, "{:.2f}"), misleading > 0),
        ]
    if run.bad_lines:
        cards.append(("unreadable lines", str(run.bad_lines), True))
    boxes = (f'<div class="{"bad" * bad}"><b>{value}</b>{label}</div>' for label, value, bad in cards)
    return f'<div class="cards">{"".join(boxes)}</div>'


def _events(run: Run) -> str:
    if not run.events:
        return "<p>None: every epoch is safe, with nothing excluded.</p>"
    rows = (
        (e.first_utc or "time unknown", e.last_utc, e.reports, e.status, " ".join(e.reasons), " ".join(e.excluded))
        for e in run.events
    )
    table = _table(("from", "to", "reports", "status", "reasons", "excluded"), rows)
    return table + (f"<p>The first {len(run.events)} of {run.event_count}.</p>" * (run.event_count > len(run.events)))


def _quantile(values: Floats, fraction: float, form: str) -> str:
    known = values[np.isfinite(values)]
    return form.format(np.quantile(known, fraction)) if len(known) else "none"


def _table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    head = "".join(f"<th>{heading}</th>" for heading in headings)
    body = "".join("<tr>" + "".join(f"<td>{escape(str(cell))}</td>" for cell in row) + "</tr>\n" for row in rows)
    return f"<table><tr>{head}</tr>\n{body}</table>"


def _picture(figure: Figure, description: str) -> str:
    return f'<img alt="{description}" src="data:image/png;base64,{base64.b64encode(image_bytes(figure)).decode()}">'
