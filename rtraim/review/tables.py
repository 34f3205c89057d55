"""The page's tables, as rows of text."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from rtraim.review import words
from rtraim.review.entries import EXCLUDED, USED
from rtraim.review.events import Event
from rtraim.review.run import Run
from rtraim.review.words import clock, meaning, share

_MOST_FAULTS = 8


class TextTable(NamedTuple):
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]


def word_table(run: Run, kind: str, glossary: dict[str, words.Meaning]) -> TextTable:
    rows = [
        (word, f"{count:,}", share(count, run.reports), meaning(glossary, word).text)
        for word, count in run.lanes.of_kind(kind).most_common()
    ]
    return TextTable((kind, "reports", "share", "meaning"), rows)


def fault_table(run: Run) -> TextTable:
    rows = [
        (words.fault_name(fault), f"{count:,}", share(count, run.limited_by.total()))
        for fault, count in run.limited_by.most_common(_MOST_FAULTS)
    ]
    return TextTable(("the possible fault that set the HPL", "reports", "share"), rows)


def event_table(run: Run) -> TextTable:
    rows = [
        (*_span(event), f"{event.reports:,}", event.status, " ".join(event.reasons), " ".join(event.excluded))
        for event in run.events.in_order()
    ]
    return TextTable(("from (UTC)", "to", "reports", "status", "reasons", "excluded"), rows)


def satellite_table(run: Run) -> TextTable:
    satellites, rows = run.satellites, []
    for name, states in sorted(satellites.counts().items(), key=lambda item: words.satellite_order(item[0])):
        why = next((state for state, _ in states.most_common() if state not in (USED, EXCLUDED)), None)
        row = [name, f"{states.total():,}", f"{states[USED]:,}", f"{states[EXCLUDED]:,}"]
        if satellites.indices:
            figures = (satellites.typical(column, name) for column in ("cn0_dbhz", "residual_m", "sigma_m"))
            row += [" ".join(sorted(satellites.signals.get(name, ())))]
            row += ["" if math.isnan(figure) else f"{figure:.1f}" for figure in figures]
        rows.append([*row, meaning(words.UNUSED, why).text if why else ""])
    detail = ("signals", "mean C/N0 (dB-Hz)", "RMS residual (m)", "mean sigma (m)") if satellites.indices else ()
    return TextTable(("satellite", "reports", "used", "excluded", *detail, "main cause when unused"), rows)


def settings_table(settings: Mapping[str, Any]) -> TextTable:
    rows = [(key, value if isinstance(value, str) else json.dumps(value)) for key, value in settings.items()]
    return TextTable(("setting", "value"), rows)


def _span(event: Event) -> tuple[str, str]:
    last = "" if math.isnan(event.last_time_s) else clock(event.last_time_s)
    if not math.isnan(event.first_time_s):
        return clock(event.first_time_s), last.removeprefix(clock(event.first_time_s)[:11])
    return "time unknown" if math.isnan(event.after_time_s) else f"after {clock(event.after_time_s)}", last
