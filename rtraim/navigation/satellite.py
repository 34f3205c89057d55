"""All that is known of one satellite, and the verdicts that follow from it."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator

from rtraim.gnss.constellations import Pair, Signal
from rtraim.gnss.observations import Unused
from rtraim.navigation.assembler import Assembler, Outcome
from rtraim.navigation.health import UNORDERED, News
from rtraim.navigation.records import (
    BandBroadcast,
    Broadcast,
    Content,
    Ephemeris,
    Message,
    NavigationRecord,
    Recovery,
    Status,
)
from rtraim.navigation.schedule import History, Lane, Release
from rtraim.navigation.system import Choice, Question
from rtraim.navigation.systems import SYSTEMS


class Satellite:
    def __init__(self, name: str, allow_unhealthy_l5: bool) -> None:
        self.name = name
        self.pairs: dict[Pair, Broadcast | Unused] = {}  # the verdicts that have been asked for
        self.bands: dict[tuple[Signal, ...], BandBroadcast | Unused] = {}
        self.due_s = -math.inf  # from when they need a review
        self._system, self._allow_unhealthy_l5 = SYSTEMS[name[0]], allow_unhealthy_l5
        self._news = News()
        self._assemblers: dict[Message, Assembler] = {}
        self._recoveries: dict[Message, Recovery] = {}
        self._histories: dict[Message, History] = {}
        self._cursors: dict[Lane, int] = {}
        self._serial = 0
        self._now_s = -math.inf
        self._has_spoken = False

    def take_page(self, content: Content, sent_s: float, now_s: float, leap_s: int) -> Outcome | None:
        self._serial = serial = self._serial + 1
        self._has_spoken = True
        outcome = self._take_content(content, serial, sent_s, now_s, leap_s)
        message = content.message
        if content.coded_word and message.recovery:
            sets = self._assembler(message).sets
            if not sets or now_s > sets[-1].end_s:
                recovery = self._recoveries.get(message) or self._recoveries.setdefault(message, message.recovery())
                recovered, oldest = recovery.add(self.name, content.coded_word, sent_s, serial)
                for found in recovered:
                    outcome = self._take_content(found, oldest, sent_s, now_s, leap_s) or outcome
        return outcome

    def take_bad_news(self, status: Status, sent_s: float) -> None:
        """From a page or record that cannot be believed otherwise."""
        if self._news.hear(self._news.bad_in(status), self._serial, UNORDERED, sent_s):
            self.due_s = -math.inf

    def keep_bad_news(self, other: "Satellite", now_s: float) -> None:
        """What a stream has said against the satellite, before its time went back. Files are read again anyway."""
        if (other._has_spoken or other._histories) and (bad := self._news.bad_in(other._news.standing)):
            self._has_spoken = other._has_spoken
            self.take_bad_news(bad, now_s)

    def take_record(self, record: NavigationRecord, now_s: float) -> Outcome | None:
        """A whole set that a stream has just brought."""
        history = self._histories.get(record.message) or self._histories.setdefault(record.message, History())
        is_new = history.is_new(record, now_s)
        if is_new and record.ephemeris and self._assembler(record.message).admits(record.ephemeris, now_s):
            history.remember(record.ephemeris)
            self._release(Release(now_s, record, now_s, now_s))
            return None
        self.take_bad_news(record.status, now_s)
        return Outcome.CONFLICT | Outcome.CONTRADICTION if is_new else None

    def follow(self, lanes: Iterable[Lane], now_s: float) -> None:
        self._cursors = {lane: lane.start(now_s) for lane in lanes}
        self.due_s = -math.inf

    def expect_pages(self, from_s: float) -> None:
        if self._system.voice not in self._news.voices_s:
            self._news.expect(self._system.voice, from_s)
            self.due_s = -math.inf

    def forget_leap_seconds(self) -> None:
        """Sets that were dated by a count of leap seconds that has proved wrong are collected again."""
        for message in [message for message in self._assemblers if message.dated_in_utc and self._has_spoken]:
            del self._assemblers[message]
            self.follow(list(self._cursors), self._now_s)

    def review(self, now_s: float) -> bool:
        """Bring everything up to this time. True if a verdict has changed."""
        self._now_s = now_s
        due_s = self._release_until(now_s) if self._cursors else math.inf
        for assembler in self._assemblers.values():
            for held in assembler.sets:
                edge_s = held.start_s if now_s < held.start_s else held.end_s
                if now_s <= edge_s < due_s:
                    due_s = edge_s
        self.due_s = min(due_s, self._news.lapse(now_s))
        if not (self.pairs or self.bands):
            return False
        before = self.pairs, self.bands
        self.pairs = {pair: self.judge_pair(pair) for pair in self.pairs}
        self.bands = {signals: self.judge_bands(signals) for signals in self.bands}
        return before != (self.pairs, self.bands)

    def judge_bands(self, signals: tuple[Signal, ...], iono_free: bool = False) -> BandBroadcast | Unused:
        return self._system.judge(Question(self.name, signals, iono_free, self._allow_unhealthy_l5, self._newest))

    def judge_pair(self, pair: Pair) -> Broadcast | Unused:
        verdict = self.judge_bands((pair.first, pair.second), iono_free=True)
        if isinstance(verdict, Unused):
            return verdict
        orbit, offsets_s, biases_m, min_ura_m = verdict
        offset_s = pair.first_gain * offsets_s[0] - pair.second_gain * offsets_s[1]
        bias_m = round(pair.first_gain * biases_m[0] + pair.second_gain * biases_m[1], 9)
        return Broadcast(orbit, offset_s, bias_m, min_ura_m)

    def last_sets(self) -> Iterator[Ephemeris]:
        return (assembler.sets[-1].ephemeris for assembler in self._assemblers.values() if assembler.sets)

    def last_records(self) -> list[NavigationRecord]:
        status = dict(self._news.standing)
        return [
            NavigationRecord(self.name, message, held.ephemeris.orbit.toe_s, held.ephemeris, status, sent_s=self._now_s)
            for message, assembler in self._assemblers.items()
            for held in assembler.sets[-1:]
        ]

    def _assembler(self, message: Message) -> Assembler:
        return self._assemblers.get(message) or self._assemblers.setdefault(message, Assembler(self.name, message))

    def _newest(self, messages: tuple[Message, ...]) -> Choice:
        now_s, why = self._now_s, Unused.NO_EPHEMERIS
        for message in messages:
            if assembler := self._assemblers.get(message):
                for held in reversed(assembler.sets):
                    if held.start_s <= now_s <= held.end_s:
                        return Choice(message, held.ephemeris, self._news.status(held.serial, now_s))
                    why = Unused.EPHEMERIS_OUT_OF_DATE
        return Choice(None, why, self._news.status(math.inf, now_s))

    def _take_content(self, content: Content, serial: int, sent_s: float, now_s: float, leap_s: int) -> Outcome | None:
        news, message, outcome, changed = self._news, content.message, None, False
        if content.part:
            assembler = self._assembler(message)
            changed = assembler.whole is not None and assembler.whole.serial < news.last_relented
            outcome = assembler.add_part(content.part, serial, sent_s, leap_s)
            if outcome and Outcome.CONFLICT in outcome:
                self.take_bad_news(content.status, sent_s)
                return outcome
            if message.voice and assembler.whole:
                changed |= news.hear_voice(message.voice, assembler.whole.serial, min(assembler.sent_s), now_s)
        if content.status:
            changed |= news.hear(content.status, serial, sent_s, sent_s)
        if content.terms:
            changed |= news.hear_terms(content.terms, sent_s)
        if content.voice:
            changed |= news.hear_voice(content.voice, serial, sent_s, now_s)
        if changed or outcome:
            self.due_s = -math.inf
        return outcome

    def _release_until(self, now_s: float) -> float:
        """Returns the time of the next release."""
        releases, next_s = list[Release](), math.inf
        for lane, cursor in self._cursors.items():
            self._cursors[lane] = end = bisect_right(lane.times_s, now_s, cursor)
            releases += lane.releases[cursor:end]
            if end < len(lane.times_s):
                next_s = min(next_s, lane.times_s[end])
        for release in sorted(releases, key=lambda release: release.at_s):
            self._release(release)
        return next_s

    def _release(self, release: Release) -> None:
        _, record, earliest_s, latest_s = release
        self._serial += 1
        # A record does not overrule the bad news of a satellite that speaks for itself.
        self._news.hear(record.status, self._serial, UNORDERED if self._has_spoken else earliest_s, latest_s)
        if record.ephemeris:
            self._news.hear_terms(record.terms, latest_s)
            assembler = self._assembler(record.message)
            if not assembler.holds(record.ephemeris):
                assembler.add_set(record.ephemeris, self._serial)
        self.due_s = -math.inf
