"""Everything that the satellites have broadcast so far. It never looks ahead."""

import math
from collections import deque
from collections.abc import Iterable

from rtraim.gnss.constellations import Pair
from rtraim.gnss.observations import Unused
from rtraim.gnss.time import WEEK_S, nearest_week
from rtraim.navigation.assembler import Assembler
from rtraim.navigation.fec2 import WordRecovery
from rtraim.navigation.inav import decode_word
from rtraim.navigation.ism import SupportMessage
from rtraim.navigation.records import Message, NavigationRecord, Page, Part
from rtraim.navigation.rules import Broadcast, galileo_broadcast, gps_broadcast, in_date_s, is_improvement

MAX_WAITING_PAGES = 4096  # between two epochs, or until the receiver knows the date
MAX_SUPPORT_MESSAGES = 16
_STATUS_LIFETIME_S = 4 * 3600.0 + 120  # as long as a set can stay in use
_CONFLICT_SHOWN_S = 60.0
_PAGES_MISSED_S = 120.0
_COLLECTION_S = 60.0  # a file's transmission time is when the recorder had the whole set


class _Satellite:
    def __init__(self, name: str) -> None:
        self.name = name
        self.assemblers: dict[Message, Assembler] = {}
        self.recovery = WordRecovery()
        self.status: dict[str, float] = {}
        self.status_times_s: dict[str, float] = {}
        self.withheld: dict[tuple[Message, int], Page] = {}  # by part: pages whose set is not yet whole
        self.verdicts: dict[Pair, tuple[Broadcast | Unused, float]] = {}  # each good until that time

    def assembler(self, message: Message) -> Assembler:
        if message not in self.assemblers:
            self.assemblers[message] = Assembler(self.name, message)
        return self.assemblers[message]

    def set_status_but_no_better(self, page: Page, time_s: float) -> None:
        known = self.status
        self.set_status(((k, v) for k, v in page.status.items() if not is_improvement(k, known.get(k, v), v)), time_s)

    def set_status(self, status: Iterable[tuple[str, float]], time_s: float) -> None:
        for name, value in status:
            self.status_times_s[name] = time_s
            if self.status.get(name) != value:
                self.status[name] = value
                self.verdicts.clear()


class NavigationStore:
    def __init__(self, allow_unhealthy_l5: bool = False) -> None:
        self.support_messages: deque[SupportMessage] = deque(maxlen=MAX_SUPPORT_MESSAGES)
        self.conflicts = 0
        self._allow_unhealthy_l5 = allow_unhealthy_l5
        self._satellites: dict[str, _Satellite] = {}
        self._waiting: deque[tuple[str, Page]] = deque(maxlen=MAX_WAITING_PAGES)
        self._schedule: list[tuple[float, NavigationRecord]] = []
        self._released = 0
        self._time_s = self._conflict_s = -math.inf
        self._heard_s = math.inf  # when the last page came; before any, the first epoch

    def add_page(self, satellite: str, page: Page) -> None:
        """Pages carry no usable date, so they wait for the next epoch to give them one."""
        self._waiting.append((satellite, page))

    def add_records(self, records: Iterable[NavigationRecord]) -> None:
        """Sets from a file. Each takes effect when the stream reaches the time at which it was sent."""
        known = [record for _, record in self._schedule]
        self._schedule, self._released = [], 0
        covered_until_s: dict[tuple[str, Message], float] = {}
        for record in sorted([*known, *records], key=lambda record: record.sent_s):
            key = record.ephemeris.orbit.satellite, record.ephemeris.message
            # With no earlier set in date, this one was on the air while the recorder collected it.
            is_first = covered_until_s.get(key, -math.inf) < record.sent_s
            self._schedule.append((record.sent_s - _COLLECTION_S * is_first, record))
            covered_until_s[key] = in_date_s(record.ephemeris)[1]
        self._schedule.sort(key=lambda entry: entry[0])

    def advance(self, time_s: float) -> None:
        """Move to an epoch, and take in what came before it."""
        if time_s < self._time_s - _COLLECTION_S:  # another recording: what is known lies in its future
            self._satellites.clear()
            self._released = 0
        self._time_s, self._heard_s = time_s, time_s if self._waiting else min(self._heard_s, time_s)
        while self._released < len(self._schedule) and self._schedule[self._released][0] <= time_s:
            self._take_record(self._schedule[self._released][1])
            self._released += 1
        while self._waiting:
            self._take_page(*self._waiting.popleft())

    @property
    def has_records(self) -> bool:
        return bool(self._schedule)

    @property
    def recent_conflict(self) -> bool:
        return 0 <= self._time_s - self._conflict_s <= _CONFLICT_SHOWN_S

    @property
    def pages_missed(self) -> bool:
        return self._time_s - self._heard_s > _PAGES_MISSED_S

    def broadcast(self, satellite: str, pair: Pair) -> Broadcast | Unused:
        state = self._satellites.get(satellite) or self._add_satellite(satellite)
        verdict = state.verdicts.get(pair)
        if verdict is None or self._time_s >= verdict[1]:
            verdict = state.verdicts[pair] = self._judge(state, pair)
        return verdict[0]

    def latest_records(self) -> list[NavigationRecord]:
        """The newest set of each satellite and message, with the satellite's present status."""
        return [
            NavigationRecord(assembler.sets[-1], self._time_s, dict(state.status))
            for state in self._satellites.values()
            for assembler in state.assemblers.values()
            if assembler.sets
        ]

    def _add_satellite(self, satellite: str) -> _Satellite:
        return self._satellites.setdefault(satellite, _Satellite(satellite))

    def _judge(self, state: _Satellite, pair: Pair) -> tuple[Broadcast | Unused, float]:
        """The verdict, and the first moment at which the passing of time alone could change it."""
        now_s = self._time_s
        for name, received_s in list(state.status_times_s.items()):
            if now_s - received_s >= _STATUS_LIFETIME_S:
                del state.status[name], state.status_times_s[name]
        sets = {message: assembler.sets for message, assembler in state.assemblers.items()}
        changes_s = [received_s + _STATUS_LIFETIME_S for received_s in state.status_times_s.values()]
        changes_s += [edge_s for known in sets.values() for ephemeris in known for edge_s in in_date_s(ephemeris)]
        until_s = min((change_s for change_s in changes_s if change_s >= now_s), default=math.inf)
        if state.name[0] == "G":
            return gps_broadcast(pair, state.status, sets, now_s, self._allow_unhealthy_l5), until_s
        return galileo_broadcast(state.name, pair, state.status, sets, now_s), until_s

    def _take_record(self, record: NavigationRecord) -> None:
        state = self._add_satellite(record.ephemeris.orbit.satellite)
        # What the satellite itself said lately outranks a file.
        heard_s = state.status_times_s
        older = [(k, v) for k, v in record.status.items() if heard_s.get(k, -math.inf) <= record.sent_s]
        state.set_status(older, min(record.sent_s, self._time_s))
        state.assembler(record.ephemeris.message).add_set(record.ephemeris)
        state.verdicts.clear()

    def _take_page(self, satellite: str, page: Page) -> None:
        state = self._satellites.get(satellite) or self._add_satellite(satellite)
        week = int(self._time_s // WEEK_S)
        if page.week and abs(nearest_week(*page.week, week) - week) > 1:
            self._note_conflicts(1)
            state.set_status_but_no_better(page, self._time_s)
            return
        if page.support and page.support not in self.support_messages:
            self.support_messages.append(page.support)
        if page.part:
            self._take_part(state, page, page.part)
        else:
            state.set_status(page.status.items(), self._time_s)
        if page.coded_word and not self._has_set(state, Message.INAV):
            for word in state.recovery.add(page.coded_word, self._time_s):
                if recovered := decode_word(int(satellite[1:]), word):
                    self._take_page(satellite, recovered._replace(coded_word=None))

    def _has_set(self, state: _Satellite, message: Message) -> bool:
        sets = state.assembler(message).sets
        return bool(sets) and self._time_s <= in_date_s(sets[-1])[1]

    def _take_part(self, state: _Satellite, page: Page, part: Part) -> None:
        """Bad news acts at once. Good news waits for its own set, so that it cannot vouch for the one before."""
        assembler, key = state.assembler(page.message), (page.message, part.number)
        conflicts_before = assembler.conflicts
        if assembler.add_part(part, self._time_s):
            state.verdicts.clear()
        self._note_conflicts(assembler.conflicts - conflicts_before)
        state.withheld.pop(key, None)
        if assembler.conflicts > conflicts_before:
            state.set_status_but_no_better(page, self._time_s)
        elif assembler.sets and assembler.sets[-1].issue == part.issue:
            for waiting in [other for other in state.withheld if other[0] is page.message]:
                earlier = state.withheld.pop(waiting)
                if earlier.part and earlier.part.issue == part.issue:
                    state.set_status(earlier.status.items(), self._time_s)
            state.set_status(page.status.items(), self._time_s)
        else:
            state.set_status_but_no_better(page, self._time_s)
            state.withheld[key] = page

    def _note_conflicts(self, count: int) -> None:
        if count:
            self.conflicts += count
            self._conflict_s = self._time_s
