"""All that the page says of a run, gathered in one pass and in bounded memory. Counts are exact; curves are thinned."""

import math
from array import array
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from rtraim.errors import InputError
from rtraim.files.truth import Truth
from rtraim.monitor.report import Note, Reason, Status
from rtraim.outputs.tally import Histogram
from rtraim.review.comparison import Comparison, error_ratios
from rtraim.review.entries import FIGURES, Entry, read_entry
from rtraim.review.events import Events
from rtraim.review.lanes import Key, Lanes
from rtraim.review.satellites import Satellites
from rtraim.review.thinning import Table, ThinnedTable, empty_table

STATUSES = list(Status)
STATUS, REASON, NOTE, EVIDENCE, DETECTOR = "status", "reason", "note", "evidence", "detector"  # the kinds of lane
WANTS_SATELLITES = frozenset((Reason.TOO_FEW_SATELLITES, Reason.HPL_EXCEEDS_HAL))
BINS = 2000
MAX_SETTINGS, MAX_COUNTED = 20, 10_000
_SPANS = 1000
_BLOCK_REPORTS = 1024
_GAP_STEPS, _GAP_S = 4, 0.5  # a step in time is a gap if it is so many times the last, and this much more

_READ = ("number", "time_s", "stretch", "status", "used", "excluded", "tracked", *FIGURES)
_FROM_TRUTH = ("true_lat_deg", "true_lon_deg", "horizontal_error_m", "vertical_error_m", "error_ratio")
_COLUMNS = (*_READ, *_FROM_TRUTH)
_WATCHED = tuple(name for name in _COLUMNS[4:] if not name.startswith(("true_", "height")))
_HPL, _VPL, _COMPUTE = map(FIGURES.index, ("hpl_m", "vpl_m", "compute_ms"))


class Run:
    def __init__(self, truth: Truth | None = None) -> None:
        self.truth = truth
        self.reports = self.positions = self.compared = self.bad_lines = 0
        self.safe_compared = self.misleading = 0  # reports; on either axis
        self.time_runs_back = False
        self.lanes, self.events, self.satellites = Lanes(_SPANS), Events(), Satellites()
        self.horizontal, self.vertical = Comparison(), Comparison()
        self.hpl_m, self.vpl_m, self.compute_ms = Histogram(), Histogram(), Histogram()
        self.hpl_over_limit_m = Histogram()
        self.limited_by: Counter[tuple[str, ...]] = Counter()
        self.short_of_satellites = 0  # reports
        self.unused_when_short: Counter[str] = Counter()  # satellites times those reports
        self.lost_to_interference = 0  # reports that are not safe, with signs of jamming or spoofing
        self.used, self.tracked = Counter[int](), Counter[int]()  # reports by their number of satellites
        self.settings: list[Mapping[str, Any]] = []
        self._table = ThinnedTable(_COLUMNS, BINS, _WATCHED, apart=("status",))
        self._block = array("d")
        self._stretch, self._time_s, self._step_s = 0, math.nan, math.inf

    @property
    def width(self) -> int:
        """How many reports share a bin of the curves."""
        return self._table.width

    def rows(self) -> Table:
        return self._table.rows()

    def count(self, status: Status) -> int:
        return self.lanes.counts[STATUS, status]

    def add(self, entry: Entry) -> None:
        number, self.reports = self.reports, self.reports + 1
        if self._follows_gap(entry.time_s):
            self._stretch += 1
            self._close()
        self.lanes.add(number, entry.time_s, _holding(entry))
        self.events.add(number, entry)
        self.satellites.add(number, self._stretch, entry)
        used, excluded = len(entry.used), len(entry.excluded)
        tracked = used + excluded + len(entry.unused)
        self._tally(entry, tracked)
        counts = [number, entry.time_s, self._stretch, STATUSES.index(entry.status), used, excluded, tracked]
        self._block.fromlist(counts + entry.figures + [math.nan] * len(_FROM_TRUTH))
        if not self.reports % _BLOCK_REPORTS:
            self._fold()

    def finish(self) -> None:
        self._close()
        self._fold()

    def _close(self) -> None:
        self.lanes.close_all()
        self.satellites.lanes.close_all()
        self.events.close()

    def _follows_gap(self, time_s: float) -> bool:
        if math.isnan(time_s):
            return False
        step_s, self._time_s = time_s - self._time_s, time_s
        self.time_runs_back |= step_s < -_GAP_S
        is_gap = not -_GAP_S <= step_s <= _GAP_STEPS * self._step_s + _GAP_S and not math.isnan(step_s)
        if step_s > 0:
            self._step_s = step_s
        return is_gap

    def _tally(self, entry: Entry, tracked: int) -> None:
        """The histograms take what the closing summary's take, so that the medians agree."""
        hpl_m, vpl_m, compute_ms = entry.figures[_HPL], entry.figures[_VPL], entry.figures[_COMPUTE]
        if not math.isnan(hpl_m + vpl_m):
            self.hpl_m.add(hpl_m)
            self.vpl_m.add(vpl_m)
            self.used[len(entry.used)] += 1
            if Reason.HPL_EXCEEDS_HAL in entry.reasons:
                self.hpl_over_limit_m.add(hpl_m)
            if entry.limited_by is not None and len(self.limited_by) < MAX_COUNTED:
                self.limited_by[entry.limited_by] += 1
        if not math.isnan(compute_ms) and Reason.BACKLOG not in entry.reasons:
            self.compute_ms.add(compute_ms)
        if tracked:
            self.tracked[tracked] += 1
        if not WANTS_SATELLITES.isdisjoint(entry.reasons) and len(self.unused_when_short) < MAX_COUNTED:
            self.short_of_satellites += 1
            self.unused_when_short.update(why for _, why in entry.unused)
        if entry.status is not Status.SAFE and (entry.evidence or Note.JAMMING_SUSPECTED in entry.notes):
            self.lost_to_interference += 1
        if entry.settings and entry.settings not in self.settings and len(self.settings) < MAX_SETTINGS:
            self.settings.append(entry.settings)

    def _fold(self) -> None:
        rows, self._block = np.frombuffer(self._block, dtype=empty_table(_COLUMNS).dtype), array("d")
        self.positions += int(np.isfinite(rows["lat_deg"]).sum())
        if self.truth and len(rows):
            self._compare(rows, self.truth)
        self._table.add(rows, self.reports)
        self.satellites.fold(self.reports)

    def _compare(self, rows: Table, truth: Truth) -> None:
        positions = np.column_stack([rows[name] for name in FIGURES[:3]])
        errors_m = truth.errors_m(rows["time_s"], positions)
        rows["true_lat_deg"], rows["true_lon_deg"], _ = truth.at(rows["time_s"]).T
        rows["horizontal_error_m"], rows["vertical_error_m"] = errors_m.T
        safe = rows["status"] == STATUSES.index(Status.SAFE)
        self.horizontal.add(errors_m[:, 0], rows["hpl_m"], rows["hal_m"], safe)
        self.vertical.add(errors_m[:, 1], rows["vpl_m"], rows["val_m"], safe)
        ratios = np.fmax(error_ratios(errors_m[:, 0], rows["hpl_m"]), error_ratios(errors_m[:, 1], rows["vpl_m"]))
        rows["error_ratio"] = np.where(safe, ratios, np.nan)
        self.compared += int(np.isfinite(errors_m[:, 0]).sum())
        self.safe_compared += int(np.isfinite(rows["error_ratio"]).sum())
        self.misleading += int((rows["error_ratio"] > 1).sum())


def collect_run(reports: Iterable[tuple[str, Mapping[str, Any] | InputError]], truth: Truth | None = None) -> Run:
    """Lines that cannot be read, as after a power cut, are counted and passed over."""
    run, first_problem = Run(truth), None
    for place, report in reports:
        try:
            if isinstance(report, InputError):
                raise report
            entry = read_entry(place, report)
        except InputError as error:
            run.bad_lines, first_problem = run.bad_lines + 1, first_problem or error
        else:
            run.add(entry)
    if not run.reports:
        raise first_problem or InputError("there are no reports in the file; make it with --jsonl")
    run.finish()
    return run


def _holding(entry: Entry) -> set[Key]:
    holding: set[Key] = {(STATUS, entry.status)}
    listed = (REASON, entry.reasons), (NOTE, entry.notes), (EVIDENCE, entry.evidence), (DETECTOR, entry.detectors)
    for kind, words in listed:
        if words:
            holding.update((kind, word) for word in words)
    return holding
