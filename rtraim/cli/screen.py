"""Draws the terminal view and the progress bar from a thread of its own: a frozen terminal delays no epoch."""

import threading
from collections import deque
from collections.abc import Callable

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeRemainingColumn
from rich.text import Text

from rtraim.cli.writing import tell
from rtraim.monitor.report import Report
from rtraim.outputs.formats.terminal import Dashboard, event_line
from rtraim.outputs.messenger import unexpected

_REDRAW_S = 0.2
_QUIET_REDRAWS = 3  # a job shorter than this needs no bar
_MAX_WAITING_LINES = 1000


class Screen:
    """With a title, the view on standard output; without, only the progress bar, on standard error."""

    def __init__(self, title: str | None, progress: Callable[[], float] | None = None) -> None:
        self._dashboard = Dashboard(title) if title else None
        self._fraction_done = progress
        self._console = Console(stderr=not title, highlight=False)
        self._lines: deque[Text] = deque(maxlen=_MAX_WAITING_LINES)
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def add(self, report: Report) -> None:
        if self._dashboard and self._dashboard.add(report):
            self._lines.append(event_line(report))

    def show(self, text: str) -> None:
        self._lines.append(Text(text, style="cyan"))

    def close(self) -> None:
        self._closed.set()
        self._thread.join(2)

    def _run(self) -> None:
        try:
            self._draw()
        except Exception as error:  # the last picture stays on the screen, and may say safe
            self._lines.appendleft(Text(f"rtraim: the view above is out of date, after {unexpected(error)}"))
            self._print_plainly()

    def _print_plainly(self) -> None:
        closing = False
        while not closing:
            closing = self._closed.wait(_REDRAW_S)
            for _ in range(len(self._lines)):
                tell(self._lines.popleft().plain)

    def _draw(self) -> None:
        bar = Progress(BarColumn(), TaskProgressColumn(), TimeRemainingColumn(), console=self._console)
        task, redraws, closing = bar.add_task("", total=1), 0, False
        with Live(console=self._console, auto_refresh=False, redirect_stdout=False, redirect_stderr=False) as live:
            while not closing:
                closing, redraws = self._closed.wait(_REDRAW_S), redraws + 1
                if lines := [self._lines.popleft() for _ in range(len(self._lines))]:
                    self._console.print(Group(*lines))
                parts: list[RenderableType] = [self._dashboard] if self._dashboard else []
                if self._fraction_done and redraws > _QUIET_REDRAWS and not closing:
                    bar.update(task, completed=self._fraction_done())
                    parts.append(bar.get_renderable())
                live.update(Group(*parts), refresh=True)
