"""Counts over a run, in constant memory, and the closing summary."""

import math
from collections import Counter

from rtraim.monitor.report import Note, Reason, Report, Status

_BINS_PER_E = 100  # each bin is 1 % wide


class Histogram:
    def __init__(self) -> None:
        self.count, self.largest = 0, 0.0
        self._bins: Counter[int] = Counter()

    def add(self, value: float) -> None:
        self.count += 1
        self.largest = max(self.largest, value)
        self._bins[math.ceil(_BINS_PER_E * math.log(max(value, 1e-6)))] += 1

    def quantile(self, fraction: float) -> float:
        """At most 1 % above the exact one."""
        seen = 0
        for index in sorted(self._bins):
            seen += self._bins[index]
            if seen >= fraction * self.count:
                return min(self.largest, math.exp(index / _BINS_PER_E))
        return math.nan


class Tally:
    def __init__(self) -> None:
        self.statuses: Counter[Status] = Counter()
        self.reasons: Counter[Reason] = Counter()
        self.notes: Counter[Note] = Counter()
        self.excluded: Counter[str] = Counter()
        self.positions = 0
        self.hpl_m, self.vpl_m, self.compute_ms = Histogram(), Histogram(), Histogram()

    def add(self, report: Report) -> None:
        self.statuses[report.status] += 1
        self.positions += report.lat_deg is not None
        for reason in report.reasons:
            self.reasons[reason] += 1
        for note in report.notes:
            self.notes[note] += 1
        for satellite in report.excluded:
            self.excluded[satellite] += 1
        if report.hpl_m is not None and report.vpl_m is not None:
            self.hpl_m.add(report.hpl_m)
            self.vpl_m.add(report.vpl_m)
        if report.compute_ms is not None and Reason.BACKLOG not in report.reasons:
            self.compute_ms.add(report.compute_ms)

    def summary(self, kernel: str, live: bool = False) -> list[str]:
        total = self.statuses.total()
        shares = (
            f"{self.statuses[status]} {status} ({self.statuses[status] / max(1, total):.1%})" for status in Status
        )
        lines = [f"{total} reports: {', '.join(shares)}"]
        if self.hpl_m.count:
            lines.append(f"median HPL {self.hpl_m.quantile(0.5):.0f} m, VPL {self.vpl_m.quantile(0.5):.0f} m")
        for title, counts in (("reasons", self.reasons), ("excluded", self.excluded), ("notes", self.notes)):
            if counts:
                lines.append(f"{title}: " + ", ".join(f"{word} {count}" for word, count in counts.most_common()))
        timing = f"kernel: {kernel}"
        if (times := self.compute_ms).count:
            timing += f"; {'latency' if live else 'compute'} median {times.quantile(0.5):.2f} ms"
            timing += f", p99 {times.quantile(0.99):.2f} ms, worst {times.largest:.2f} ms"
        return [*lines, timing + (f", {self.reasons[Reason.DEADLINE_MISSED]} deadline misses" if live else "")]
