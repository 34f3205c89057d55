"""The view for people: status, levels against their limits, and satellites."""

import math
from collections import deque
from collections.abc import Iterable, Iterator

from rich.console import Group, RenderableType
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from rtraim.gnss.constellations import CONSTELLATIONS
from rtraim.monitor.report import Report, Status

_HISTORY = 48
_FIGURE_CHARS = 16
_BARS = "▁▂▃▄▅▆▇█"
_COLOURS = {Status.SAFE: "green", Status.ALERT: "red", Status.UNAVAILABLE: "yellow"}
_SECOND_CHARS = len("2026-03-02T12:00:00")


def event_line(report: Report) -> Text:
    """One line, for when the status or the exclusions change."""
    line = Text(f"{_when(report):<19}  ")
    line.append(f"{report.status.upper():<11}", style=f"bold {_COLOURS[report.status]}")
    parts = [] if report.hpl_m is None else [f"HPL {report.hpl_m:.1f} m", f"VPL {report.vpl_m:.1f} m"]
    parts += [f"excluded {' '.join(report.excluded)}"] if report.excluded else []
    return line.append("  " + "  ".join([*parts, *map(_words, report.reasons)]))


class Dashboard:
    """Takes reports on one thread, and can be drawn from another."""

    def __init__(self, title: str) -> None:
        self._title = title
        self._history: deque[Report] = deque(maxlen=_HISTORY)  # the last of each second
        self._state: object = None

    def add(self, report: Report) -> bool:
        """True if the status, its reasons or the exclusions changed."""
        if self._history and report.utc and _when(report) == _when(self._history[-1]):
            self._history[-1] = report
        else:
            self._history.append(report)
        before, self._state = self._state, (report.status, report.reasons, report.excluded)
        return self._state != before

    def __rich__(self) -> RenderableType:
        history = self._history.copy()
        if not history:
            return Panel("waiting for the first epoch", title=Text(self._title), title_align="left")
        report = history[-1]
        headline = Text(f" {report.status.upper()} ", style=f"bold reverse {_COLOURS[report.status]}")
        headline = Text.assemble(headline, "  ", ", ".join(map(_words, report.reasons)))
        table = Table.grid(padding=(0, 2))
        table.add_column(style="bold", no_wrap=True)
        table.add_column()
        table.add_row("time", _when(report))
        if report.lat_deg is not None:
            table.add_row("position", f"{report.lat_deg:.7f}°  {report.lon_deg:.7f}°  {report.height_m:.1f} m")
        if report.receiver_offset_m is not None:
            table.add_row("", f"the receiver's own, {report.receiver_offset_m:.1f} m from ours")
        if report.speed_m_s is not None:
            table.add_row("motion", f"{report.speed_m_s:.1f} m/s towards {report.course_deg:.0f}°")
        table.add_row("HPL", _level(report.hpl_m, report.hal_m, [(r.hpl_m, r.status) for r in history]))
        table.add_row("VPL", _level(report.vpl_m, report.val_m, [(r.vpl_m, r.status) for r in history]))
        if report.limited_by is not None:
            table.add_row("HPL from", _fault(report.limited_by))
        if report.test_ratio is not None:
            table.add_row("tests", f"{report.test_ratio:.2f} of the threshold, {report.fault_modes} fault modes")
        for row in _satellite_rows(report):
            table.add_row(*row)
        if report.spoofing_evidence:
            table.add_row("evidence", Text(", ".join(map(_words, report.spoofing_evidence)), style="red"))
        detectors = (("jamming", report.jamming), ("spoofing", report.spoofing))
        if remarks := [*map(_words, report.notes), *(f"{name}: {state}" for name, state in detectors if state)]:
            table.add_row("notes", ", ".join(remarks))
        border = _COLOURS[report.status]
        return Panel(Group(headline, table), title=Text(self._title), title_align="left", border_style=border)


def _satellite_rows(report: Report) -> Iterator[tuple[str, Text]]:
    """A row for each constellation that is tracked, so that a lost one shows at a glance."""
    tracked = [name[0] for name in (*report.used, *report.excluded, *report.unused)]
    for letter, constellation in CONSTELLATIONS.items():
        if letter in tracked:
            used = [name for name in report.used if name[0] == letter]
            count = f"{len(used):2} of {tracked.count(letter):2} used"
            yield constellation.name, Text(f"{count:<{_FIGURE_CHARS}}{' '.join(name[1:] for name in used)}")
    if not tracked:
        yield "tracked", Text("none")
    if report.excluded:
        yield "excluded", Text(" ".join(report.excluded), style="bold red")
    for why in dict.fromkeys(report.unused.values()):
        names = " ".join(name for name, other in report.unused.items() if other is why)
        yield "unused", Text(f"{_words(why)}: {names}", style="dim")


def _level(level_m: float | None, limit_m: float | None, history: Iterable[tuple[float | None, Status]]) -> Text:
    """The bars are full at the limit or, where there is none, at twice the highest level shown."""
    figure = ("none" if level_m is None else f"{level_m:.1f} m") + (f" of {limit_m:g}" if limit_m else "")
    text = Text(f"{figure} ".ljust(_FIGURE_CHARS))
    history = list(history)
    full_m = limit_m or 2 * max((value_m for value_m, _ in history if value_m), default=1.0)
    for value_m, status in history:
        bar = "·" if value_m is None else _BARS[min(len(_BARS), math.ceil(len(_BARS) * value_m / full_m)) - 1]
        text.append(bar, style=_COLOURS[status])
    return text


def _fault(names: tuple[str, ...]) -> str:
    systems = [f"all of {CONSTELLATIONS[name].name}" for name in names if name in CONSTELLATIONS]
    spelt = " and ".join([name for name in names if name not in CONSTELLATIONS] + systems)
    return f"allowing for a fault of {spelt}" if names else "the errors without a fault"


def _when(report: Report) -> str:
    return report.utc[:_SECOND_CHARS].replace("T", " ") if report.utc else "time unknown"


def _words(name: str) -> str:
    return name.replace("_", " ")
