"""Works out what cost a run its `safe` epochs and its satellites."""

from bisect import bisect_left
from collections import Counter, defaultdict
from enum import Enum, auto
from functools import cached_property

from rtraim.gnss.observations import Unused
from rtraim.gnss.time import WEEK_S
from rtraim.monitor.pipeline import Pipeline
from rtraim.monitor.report import Reason, Report, Status
from rtraim.monitor.settings import support_data
from rtraim.navigation.records import NavigationRecord
from rtraim.protocols.counts import StreamCounts

_SAMPLED_EVERY = 10  # reports, for the count of satellites
_KEPT_FOR_S = 30  # what the files say of a satellite
_LONGEST_IN_DATE_S = 4 * 3600
_NEGLIGIBLE_P_CONST = 1e-7
_FEWEST_TO_CHECK = 5
_USUAL_MASK_DEG = 15  # up to this, what the mask hides is no loss


class Lack(Enum):
    """Causes that no single word of a report names."""

    EMPTY_SKY = auto()
    ONE_CONSTELLATION = auto()
    LOW_LEVELS = auto()  # whichever limit they are over
    PAGES = auto()  # the satellite's own navigation data
    SYSTEM_IN_FILES = auto()
    TIME_IN_FILES = auto()
    SET_IN_FILES = auto()
    TIMELY_STAMP = auto()


Cause = Reason | Unused | Lack

_NO_SET = (Unused.NO_EPHEMERIS, Unused.EPHEMERIS_OUT_OF_DATE)
_HARMLESS = (Unused.ALONE_ON_CLOCK, Unused.NO_SOLUTION)
_LIMITS = (Reason.HPL_EXCEEDS_HAL, Reason.VPL_EXCEEDS_VAL, Reason.EMT_EXCEEDS_LIMIT, Reason.ACCURACY_EXCEEDS_LIMIT)
_OF_THE_SKY = (Reason.TOO_FEW_SATELLITES, Reason.RISK_NOT_MONITORED, *_LIMITS)


class Causes:
    """Counts over a run, in constant memory."""

    def __init__(self, monitor: Pipeline, counts: StreamCounts) -> None:
        self._store, self._support, self._counts = monitor.navigation, support_data(monitor.config), counts
        self._harmless = _HARMLESS + (Unused.BELOW_MASK,) * (monitor.config.mask_deg <= _USUAL_MASK_DEG)
        self.reports = self.tracked = 0  # `tracked` is the whole of which `satellites` are parts
        self.epochs, self.satellites = Counter[Cause](), Counter[Cause]()
        self.systems = defaultdict[Cause, set[str]](set)  # the letters of those that each cause has touched
        self.last_time_s: float | None = None
        self._in_files: dict[str, tuple[float, Lack]] = {}

    def add(self, report: Report) -> None:
        if Reason.STOPPED in report.reasons:
            return
        if report.status is not Status.SAFE:
            self.epochs[self.of(report)] += 1
        if self.reports % _SAMPLED_EVERY == 0:
            self.satellites += self._lost(report)
            self.tracked += len(report.used) + len(report.unused)
        self.reports += 1

    def of(self, report: Report) -> Cause:
        """Of a report that is not `safe`. Lost satellites are the cause if they are a third of those that are left."""
        if (reason := report.reasons[0]) not in _OF_THE_SKY:
            return reason
        tracked = [*report.used, *report.excluded, *report.unused]
        letters, lost = {name[0] for name in tracked}, self._lost(report)
        if not tracked:
            return Lack.EMPTY_SKY
        if report.hpl_m is None and self._cannot_check_itself(letters) and Unused.TIME_UNKNOWN not in lost:
            return Lack.ONE_CONSTELLATION
        left = len(report.used) or sum(why is Unused.NO_SOLUTION for why in report.unused.values())
        for cause, count in lost.most_common(1):
            if 3 * count >= left and left + lost.total() >= _FEWEST_TO_CHECK:
                return cause
        if report.hpl_m is None and self._cannot_check_itself({name[0] for name in report.used}):
            return Lack.ONE_CONSTELLATION
        return Lack.LOW_LEVELS if reason in _LIMITS else reason

    @cached_property
    def filed(self) -> dict[str, list[NavigationRecord]]:
        """The sets from files, by satellite and in the order of their toe."""
        filed = defaultdict[str, list[NavigationRecord]](list)
        for record in sorted(self._store.filed_records(), key=lambda record: record.toe_s):
            if record.ephemeris:
                filed[record.satellite].append(record)
        return dict(filed)

    def _cannot_check_itself(self, letters: set[str]) -> bool:
        if len(letters) != 1 or self._support.of(next(iter(letters))).p_const <= _NEGLIGIBLE_P_CONST:
            return False
        self.systems[Lack.ONE_CONSTELLATION] |= letters
        return True

    def _lost(self, report: Report) -> Counter[Cause]:
        lost = Counter[Cause]()
        if report.gps_week and report.gps_tow_s is not None:
            self.last_time_s = report.gps_week * WEEK_S + report.gps_tow_s
        for satellite, why in report.unused.items():
            if why not in self._harmless:
                cause = self._lack_of_a_set(satellite) if why in _NO_SET else why
                lost[cause] += 1
                self.systems[cause].add(satellite[0])
        return lost

    def _lack_of_a_set(self, satellite: str) -> Lack:
        if not self.filed or (time_s := self.last_time_s) is None:
            return Lack.PAGES
        if satellite not in self._in_files or not 0 <= time_s - self._in_files[satellite][0] < _KEPT_FOR_S:
            self._in_files[satellite] = time_s, self._lack_in_files(satellite, time_s)
        lack = self._in_files[satellite][1]
        return Lack.PAGES if lack is not Lack.TIMELY_STAMP and (self._counts.pages or self._counts.rtcm_sets) else lack

    def _lack_in_files(self, satellite: str, time_s: float) -> Lack:
        for record in self._in_date(satellite, time_s):
            if record.toe_s + record.message.on_air_s[0] <= time_s < (record.sent_s or 0):
                return Lack.TIMELY_STAMP
        fellows = [name for name in self.filed if name[0] == satellite[0]]
        if any(self._in_date(name, time_s) for name in fellows):
            return Lack.SET_IN_FILES
        return Lack.TIME_IN_FILES if fellows else Lack.SYSTEM_IN_FILES

    def _in_date(self, satellite: str, time_s: float) -> list[NavigationRecord]:
        records = self.filed.get(satellite, [])
        first, last = (
            bisect_left(records, time_s + side * _LONGEST_IN_DATE_S, key=lambda record: record.toe_s)
            for side in (-1, 1)
        )
        return [r for r in records[first:last] if r.message.in_date_s[0] <= time_s - r.toe_s <= r.message.in_date_s[1]]
