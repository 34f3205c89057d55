"""Tells a format when to repeat itself. It goes by the reports' own times, so a replay gives what a live run did."""

from rtraim.monitor.report import Report

_SECOND_S = 0.99  # time tags stray by some milliseconds


class EachSecond:
    def __init__(self) -> None:
        self._last_s: float | None = None

    def is_due(self, report: Report) -> bool:
        """A report without a time always is: those of a silence come once a second."""
        now_s, last_s = report.gps_tow_s, self._last_s
        return now_s is None or last_s is None or not 0 <= now_s - last_s < _SECOND_S

    def restart(self, report: Report) -> None:
        self._last_s = report.gps_tow_s

    def tick(self, report: Report) -> bool:
        if due := self.is_due(report):
            self.restart(report)
        return due
