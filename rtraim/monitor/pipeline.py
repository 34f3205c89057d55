"""Events in, reports out. It does no I/O and has no clock of its own, so every input takes the same path."""

import math
from collections.abc import Callable, Iterable, Iterator

from rtraim.gnss.geoid import load_grid
from rtraim.gnss.observations import Epoch, Unused
from rtraim.gnss.receiver import Indication, ReceiverFix
from rtraim.integrity.engine import Engine
from rtraim.interference.records import Finding
from rtraim.monitor.assessment import Assessment
from rtraim.monitor.bearings import Bearings
from rtraim.monitor.dating import noon_s
from rtraim.monitor.guarding import Guarding
from rtraim.monitor.indications import Indications
from rtraim.monitor.report import Note, Reason, Report, Status
from rtraim.monitor.reporter import Reporter
from rtraim.monitor.settings import (
    Config,
    Position,
    Ranging,
    checked_config,
    engine_settings,
    error_model,
    letters_of,
    ranging_of,
    support_data,
)
from rtraim.monitor.solution import Failure, Solution
from rtraim.monitor.solver import Solver
from rtraim.monitor.timeline import Timeline
from rtraim.monitor.verdict import Verdict, judge
from rtraim.navigation.records import NavigationRecord, Page
from rtraim.navigation.store import NavigationStore
from rtraim.protocols.events import Event
from rtraim.protocols.stream import Stream
from rtraim.ranging.bands import BandRanger
from rtraim.ranging.pairs import PairRanger
from rtraim.ranging.sky import SkyBuilder
from rtraim.ranging.trust import TrustTable

_SAME_EPOCH_S = 0.02  # a receiver rounds the time of its fix, and steers its clock by milliseconds
_NO_FIX = ReceiverFix(math.nan, None, (0.0, 0.0, 0.0))


class Pipeline:
    """`clock` returns seconds, and only times the epochs."""

    def __init__(self, config: Config | None = None, *, clock: Callable[[], float] | None = None) -> None:
        self.config = config = checked_config(config) or Config()
        self.engine = Engine(engine_settings(config))
        self.navigation = NavigationStore(config.allow_unhealthy_l5)
        self.solution: Solution | None = None  # of the last epoch
        local, ranger = error_model(config), BandRanger if ranging_of(config) is Ranging.UNCOMBINED else PairRanger
        self._ranger = ranger(self.navigation, local, letters_of(config))
        self._trust = TrustTable(support_data(config), vertical=math.isfinite(self.engine.settings.limits.val_m))
        self.sky_builder = SkyBuilder(local, self._trust, config.mask_deg, config.max_satellites)
        self._solver = Solver(self.engine, self.sky_builder, config.max_position_iterations)
        self._bearings = Bearings(self.navigation)
        self._guarding = Guarding(self.navigation, self._bearings) if config.spoofing_guard else None
        self.reporter = Reporter(config, self.engine, self._bearings)
        self._timeline, self._indications, self._clock = Timeline(), Indications(), clock
        self._bounds_receiver = config.position == Position.RECEIVER
        self._waiting: tuple[Assessment, float] | None = None  # for the receiver's fix, with the time spent so far
        self._fix = _NO_FIX
        self._pages_came = False
        load_grid()  # now, rather than in the first solution

    @property
    def has_navigation(self) -> bool:
        """Whether any navigation data have come, from a file or in the stream."""
        return self.navigation.has_records or self._pages_came

    @property
    def is_waiting(self) -> bool:
        """Whether an epoch's report is held until the receiver's fix comes."""
        return self._waiting is not None

    def new_stream(self, now_s: float | None = None) -> Stream:
        """If it states no week, that comes from `date`, else the present time, else the navigation files."""
        return Stream(noon_s(self.config.date) if self.config.date else now_s or self.navigation.filed_time_s)

    def reports(self, events: Iterable[Event]) -> Iterator[Report]:
        """Of a whole recording."""
        for event in events:
            yield from self.take(event)
        yield from self.flush()

    def take(self, event: Event, skip: Reason | None = None) -> tuple[Report, ...]:
        """With `skip`, an epoch keeps the navigation data and smoothing up to date, but nothing is solved."""
        if isinstance(event, Page):
            self._pages_came = True
            self.navigation.add_page(event)
        elif isinstance(event, Epoch):
            return self.flush() + self._run(event, skip)
        elif isinstance(event, ReceiverFix):
            self._fix = event
            if self._waiting and self._has_fix_for(self._waiting[0]):
                return self.flush()
        elif isinstance(event, Indication):
            self._indications.add(event)
        elif isinstance(event, NavigationRecord):
            self.navigation.add_record(event)
        return ()

    def flush(self) -> tuple[Report, ...]:
        """Stop waiting for the receiver's fix."""
        if self._waiting is None:
            return ()
        (assessment, spent_s), self._waiting = self._waiting, None
        started_s = self._now_s() - spent_s
        verdict = judge(assessment, self.engine.settings, self._fix if self._has_fix_for(assessment) else _NO_FIX)
        return self._report(assessment, verdict, started_s)

    def without_epoch(self, reason: Reason) -> Report:
        """What to say when there is nothing to go on."""
        return self.reporter.without_epoch(reason, self._standing_notes())

    def _run(self, epoch: Epoch, skip: Reason | None) -> tuple[Report, ...]:
        started_s, time_s = self._now_s(), epoch.time_s
        flags = self._indications.worst(time_s or 0.0)
        outcome: Solution | Failure = Failure((Reason.TIME_UNKNOWN,), {}, Unused.TIME_UNKNOWN)
        finding = Finding()
        if time_s is not None:
            outcome = self._solve(epoch, time_s, skip)  # ranges, subsets, tests, exclusion and levels
            if self._guarding:
                finding = self._guarding.check(epoch, time_s, outcome, flags)
        self.solution = outcome if isinstance(outcome, Solution) else None
        assessment = Assessment(epoch, outcome, finding, *flags, self._standing_notes())
        verdict = judge(assessment, self.engine.settings)
        if self._bounds_receiver:
            if verdict.status is Status.SAFE or self._has_fix_for(assessment):
                self._waiting = assessment, self._now_s() - started_s
                return self.flush() if self._has_fix_for(assessment) else ()
            verdict = verdict._replace(position=None, velocity_enu_m_s=None)  # bad news never waits for a position
        return self._report(assessment, verdict, started_s)

    def _solve(self, epoch: Epoch, time_s: float, skip: Reason | None) -> Solution | Failure:
        if time_s == self._timeline.time_s:
            return Failure((Reason.TIME_NOT_ADVANCING,), {})
        is_new = self._timeline.advance(time_s)
        ranges = self._ranger.ranges(epoch, time_s, with_news=self.navigation.advance(time_s, epoch.leap_s))
        if self.navigation.date_disputed:
            return Failure((Reason.TIME_UNKNOWN,), {}, Unused.TIME_UNKNOWN)
        if skip or not is_new:
            return Failure((skip or Reason.TIME_NOT_ADVANCING,), ranges.roster.unused)
        if self.config.apply_ism and self._trust.apply_messages(self.navigation.support_messages, time_s):
            self.sky_builder.forget_trust()
        outcome = self._solver.solve(ranges, time_s, self.navigation.klobuchar)
        if isinstance(outcome, Solution):
            self._bearings.stand_at(outcome.view.frame, time_s)
        return outcome

    def _report(self, assessment: Assessment, verdict: Verdict, started_s: float) -> tuple[Report]:
        if verdict.status is Status.SAFE:
            self._timeline.mark_safe(self._timeline.time_s)
        compute_ms = round(1000 * (self._clock() - started_s), 3) if self._clock else None
        return (self.reporter.report(assessment, verdict, compute_ms),)

    def _has_fix_for(self, assessment: Assessment) -> bool:
        return abs(assessment.seconds_to(self._fix)) <= _SAME_EPOCH_S

    def _now_s(self) -> float:
        return self._clock() if self._clock else 0.0

    def _standing_notes(self) -> tuple[Note, ...]:
        notes = (
            (Note.UNHEALTHY_L5_ALLOWED, self.config.allow_unhealthy_l5),
            (Note.NAVIGATION_CONFLICT, self.navigation.recent_conflict),
            (Note.HEALTH_NOT_HEARD, self.navigation.health_not_heard),
            (Note.HEALTH_INCOMPLETE, self.navigation.health_incomplete),
            (Note.ISM_RECEIVED, self.navigation.support_messages),
            (Note.ISM_APPLIED, self._trust.messages_applied),
        )
        return tuple([note for note, applies in notes if applies])
