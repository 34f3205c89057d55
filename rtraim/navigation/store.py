"""Everything that the satellites have broadcast so far. It never looks ahead, and names no system."""

import math
from collections import deque
from collections.abc import Iterable, Set

from rtraim.gnss.constellations import Pair, Signal
from rtraim.gnss.ionosphere import Klobuchar
from rtraim.gnss.observations import Unused
from rtraim.gnss.orbits import Trajectory
from rtraim.gnss.time import WEEK_S, leap_seconds
from rtraim.navigation.assembler import Outcome
from rtraim.navigation.ionosphere import Coefficients
from rtraim.navigation.ism import SupportMessage
from rtraim.navigation.records import BandBroadcast, Broadcast, Content, Message, NavigationRecord, Page
from rtraim.navigation.satellite import Satellite
from rtraim.navigation.schedule import Lane
from rtraim.navigation.systems import SYSTEMS

MAX_WAITING = 8192  # pages and records between two epochs, or until the receiver knows the date
MAX_SUPPORT_MESSAGES = 16
_CONFLICT_SHOWN_S = 60.0
_PAGES_MISSED_S = 120.0
_RECORDS_MISSED_S = 600.0  # streams repeat their whole sets as seldom as every five minutes
_REWIND_S = 60.0  # a longer step back in time is another recording
_WEEK_LAG_S = 4 * 3600.0  # a page may carry the week in which its set was first sent
_AMBIGUOUS_WEEKS = 1024  # a count that wraps this soon cannot vouch for the date
_ORBIT_FOR_ANGLES_S = 6 * 3600.0
_NONE: Set[str] = frozenset()


class NavigationStore:
    def __init__(self, allow_unhealthy_l5: bool = False) -> None:
        self.support_messages: deque[SupportMessage] = deque(maxlen=MAX_SUPPORT_MESSAGES)
        self.conflicts = 0
        self.date_disputed = False  # the satellites' full week numbers say that the receiver's is wrong
        # By satellite, the last time of: a page whose authentication field was empty; one where it was filled;
        # a whole, plausible set that differed from a known one of the same issue.
        self.authentication_blank_s: dict[str, float] = {}
        self.authentication_live_s: dict[str, float] = {}
        self.contradicted_s: dict[str, float] = {}
        self._allow_unhealthy_l5 = allow_unhealthy_l5
        self._satellites: dict[str, Satellite] = {}
        self._asked: set[str] = set()
        self._waiting: deque[Page | NavigationRecord] = deque(maxlen=MAX_WAITING)
        self._filed: dict[tuple[str, Message], list[NavigationRecord]] = {}
        self._lanes: dict[str, dict[Message, Lane]] = {}
        self._coefficients = Coefficients()
        self._paged_systems: set[str] = set()
        self._week_votes: dict[str, bool] = {}  # by satellite: whether it agrees with the receiver
        self._records_came = False
        self._leap_s: int | None = None
        self._time_s = self._conflict_s = self._page_s = self._record_s = -math.inf
        self._due_s = math.inf  # of the first satellite that needs a review

    def add_page(self, page: Page) -> None:
        """Pages carry no usable date, so they wait for the next epoch to give them one."""
        self._waiting.append(page)

    def add_record(self, record: NavigationRecord) -> None:
        """A whole set from a stream. It counts as sent at the next epoch."""
        self._waiting.append(record)
        self._records_came = True

    def add_records(self, records: Iterable[NavigationRecord]) -> None:
        """Sets from a file. Each takes effect when the stream reaches the time at which it was sent."""
        touched = {}
        for record in records:
            key = record.satellite, record.message
            touched[key] = filed = self._filed.setdefault(key, [])
            filed.append(record)
        for (name, message), filed in touched.items():
            self._lanes.setdefault(name, {})[message] = Lane(filed)
            self._records_came, self._due_s = True, -math.inf
            if name in self._satellites:
                self._satellites[name].follow(self._lanes[name].values(), self._time_s)

    def add_ionosphere(self, letter: str, model: Klobuchar, date_s: float, holds_before: bool = False) -> None:
        """The coefficients of one system, from a file. They hold for some days after their date, or around it."""
        rank = SYSTEMS[letter].ionosphere_rank
        if rank is not None:
            self._coefficients.file(rank, model, date_s, holds_before)

    def advance(self, time_s: float, leap_s: int | None = None) -> Set[str]:
        """Move to an epoch, and take in what came before it. Returns the satellites whose verdicts have changed."""
        changed = self._step_back(time_s) if time_s < self._time_s else _NONE
        self._time_s, was_disputed = time_s, self.date_disputed
        leap_s = leap_seconds(time_s) if leap_s is None else leap_s
        if leap_s != self._leap_s:
            self._leap_s, self._due_s = leap_s, -math.inf
            for satellite in self._satellites.values():
                satellite.forget_leap_seconds()
        if self._waiting:
            self._take_waiting(time_s, leap_s)
        if time_s >= self._coefficients.due_s:
            self._coefficients.review(time_s)
        if time_s >= self._due_s:
            satellites = self._satellites.values()
            changed |= {found.name for found in satellites if time_s >= found.due_s and found.review(time_s)}
            self._due_s = min([found.due_s for found in satellites], default=math.inf)
        return changed if self.date_disputed == was_disputed else changed | self._asked

    def broadcast(self, satellite: str, pair: Pair) -> Broadcast | Unused:
        state = self._asked_about(satellite)
        verdict = state.pairs.get(pair) or state.pairs.setdefault(pair, state.judge_pair(pair))
        return Unused.TIME_UNKNOWN if self.date_disputed else verdict

    def band_broadcast(self, satellite: str, signals: tuple[Signal, ...]) -> BandBroadcast | Unused:
        """For one or two signals that are not combined. One orbit and clock serves them all."""
        state = self._asked_about(satellite)
        verdict = state.bands.get(signals) or state.bands.setdefault(signals, state.judge_bands(signals))
        return Unused.TIME_UNKNOWN if self.date_disputed else verdict

    def orbit(self, satellite: str) -> Trajectory | None:
        """Any recent orbit, whatever its health: good for angles only."""
        for ephemeris in self._reviewed(satellite).last_sets():
            if abs(self._time_s - ephemeris.orbit.toe_s) <= _ORBIT_FOR_ANGLES_S:
                return ephemeris.orbit
        return None

    def latest_records(self) -> list[NavigationRecord]:
        """The newest set of each satellite and message, with the satellite's present status."""
        names = dict.fromkeys([*self._satellites, *self._lanes])
        return [record for name in names for record in self._reviewed(name).last_records()]

    @property
    def klobuchar(self) -> Klobuchar | None:
        return self._coefficients.current

    @property
    def has_records(self) -> bool:
        return self._records_came

    @property
    def recent_conflict(self) -> bool:
        return 0 <= self._time_s - self._conflict_s <= _CONFLICT_SHOWN_S

    @property
    def health_not_heard(self) -> bool:
        """There are sets to use, but no pages that would bring an alarm."""
        has_sets = self._records_came or self._page_s > -math.inf
        return has_sets and self._time_s - self._page_s > _PAGES_MISSED_S and not self.health_incomplete

    @property
    def health_incomplete(self) -> bool:
        """A stream brings whole sets, but not the pages, which alone carry every alarm."""
        return self._time_s - self._record_s <= _RECORDS_MISSED_S and self._time_s - self._page_s > _PAGES_MISSED_S

    def filed_records(self) -> list[NavigationRecord]:
        """All that came from files, whether or not their time has come: for advice, never for a solution."""
        return [record for filed in self._filed.values() for record in filed]

    @property
    def filed_time_s(self) -> float | None:
        """The middle of the sets from files."""
        times_s = sorted(record.toe_s for filed in self._filed.values() for record in filed if record.ephemeris)
        return times_s[len(times_s) // 2] if times_s else None

    def _satellite(self, name: str) -> Satellite:
        state = self._satellites.get(name)
        if state is None:
            state = self._satellites[name] = Satellite(name, self._allow_unhealthy_l5)
            state.follow(self._lanes.get(name, {}).values(), self._time_s)
        return state

    def _reviewed(self, name: str) -> Satellite:
        """Files are read up to the present only for the satellites that are asked about."""
        state = self._satellite(name)
        if state.due_s == -math.inf and not (state.pairs or state.bands):
            state.review(self._time_s)
            self._due_s = min(self._due_s, state.due_s)
        return state

    def _asked_about(self, name: str) -> Satellite:
        if name not in self._asked:
            self._asked.add(name)  # so it is tracked, and its pages are due
            if name[0] in self._paged_systems:
                self._satellite(name).expect_pages(self._time_s)
        return self._reviewed(name)

    def _step_back(self, time_s: float) -> Set[str]:
        self._due_s = -math.inf
        if time_s >= self._time_s - _REWIND_S:
            for satellite in self._satellites.values():
                satellite.due_s = -math.inf
            return _NONE
        asked, self._asked = self._asked, set()  # what is known lies in the future
        times = self.authentication_blank_s, self.authentication_live_s, self.contradicted_s
        for known in (self._paged_systems, self._week_votes, *times):
            known.clear()
        before, self._satellites, self._time_s = self._satellites, {}, time_s
        for name, state in before.items():  # it may be only one wild time tag
            self._satellite(name).keep_bad_news(state, time_s)
        self._coefficients.forget_pages()
        self.date_disputed, self._page_s, self._record_s = False, -math.inf, -math.inf
        return asked

    def _take_waiting(self, now_s: float, leap_s: int) -> None:
        satellites, tow_now_s = self._satellites, now_s % WEEK_S
        for event in self._waiting:
            name = event.satellite
            state = satellites.get(name) or self._satellite(name)
            if isinstance(event, Page):
                _, content, tow_s, authenticated = event
                self._page_s = now_s
                if authenticated is not None:
                    (self.authentication_live_s if authenticated else self.authentication_blank_s)[name] = now_s
                if content is None:
                    continue
                if name[0] not in self._paged_systems:
                    self._expect_pages(name[0])
                age_s = 0.0 if tow_s is None else (tow_now_s - tow_s) % WEEK_S
                sent_s = float(round(now_s - age_s)) if 0 < age_s < WEEK_S / 2 else now_s
                outcome = self._take_page(state, content, sent_s, leap_s)
            else:
                outcome, self._record_s = state.take_record(event, now_s), now_s
            if state.due_s < self._due_s:
                self._due_s = state.due_s
            if outcome and Outcome.CONFLICT in outcome:
                self.conflicts, self._conflict_s = self.conflicts + 1, now_s
                if Outcome.CONTRADICTION in outcome:
                    self.contradicted_s[name] = now_s
        self._waiting.clear()

    def _expect_pages(self, letter: str) -> None:
        self._paged_systems.add(letter)
        self._due_s = -math.inf
        for name in self._asked:
            if name[0] == letter:
                self._satellites[name].expect_pages(self._time_s)

    def _take_page(self, state: Satellite, content: Content, sent_s: float, leap_s: int) -> Outcome | None:
        if content.week and not self._week_agrees(state.name, *content.week, sent_s):
            state.take_bad_news(content.status, sent_s)
            return Outcome.CONFLICT
        if content.support and content.support not in self.support_messages:
            self.support_messages.append(content.support)
        if content.ionosphere:
            self._coefficients.hear(*content.ionosphere, self._time_s)
        return state.take_page(content, sent_s, self._time_s, leap_s)

    def _week_agrees(self, name: str, week: int, modulus: int, sent_s: float) -> bool:
        agrees = (sent_s - week * WEEK_S + _WEEK_LAG_S) % (modulus * WEEK_S) <= WEEK_S + 2 * _WEEK_LAG_S
        if modulus > _AMBIGUOUS_WEEKS and self._week_votes.get(name) is not agrees:
            self._week_votes[name] = agrees
            self.date_disputed = 2 * sum(self._week_votes.values()) <= len(self._week_votes)
        return agrees
