"""The stretches of a run that were not `safe`, or had an exclusion."""

import heapq
import math
from dataclasses import dataclass

from rtraim.monitor.report import Status
from rtraim.review.entries import Entry

MAX_EVENTS = 500
_GRAVITY = (Status.SAFE, Status.UNAVAILABLE, Status.ALERT)


@dataclass
class Event:
    status: Status
    reasons: tuple[str, ...]
    excluded: tuple[str, ...]
    first: int  # a report's number
    first_time_s: float
    last_time_s: float
    after_time_s: float  # the last time known before it, for a silence, which has none of its own
    reports: int = 1


class Events:
    """Past MAX_EVENTS, alerts are kept before outages and exclusions, and long ones before short ones."""

    def __init__(self) -> None:
        self.count = 0
        self._kept: list[tuple[int, int, int, Event]] = []
        self._current: Event | None = None
        self._known_time_s = math.nan

    def add(self, number: int, entry: Entry) -> None:
        cause, current = (entry.status, entry.reasons, entry.excluded), self._current
        if current and (current.status, current.reasons, current.excluded) == cause:
            current.reports, current.last_time_s = current.reports + 1, entry.time_s
        else:
            self.close()
            if entry.status is not Status.SAFE or entry.excluded:
                self._current = Event(*cause, number, entry.time_s, entry.time_s, self._known_time_s)
        if not math.isnan(entry.time_s):
            self._known_time_s = entry.time_s

    def close(self) -> None:
        if event := self._current:
            self._current, self.count = None, self.count + 1
            heapq.heappush(self._kept, (_GRAVITY.index(event.status), event.reports, -event.first, event))
            if len(self._kept) > MAX_EVENTS:
                heapq.heappop(self._kept)

    def in_order(self) -> list[Event]:
        return sorted((ranked[-1] for ranked in self._kept), key=lambda event: event.first)
