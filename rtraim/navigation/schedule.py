"""Puts the records of files in the order of their sending, and finds which of them are news."""

import math
from bisect import bisect_right
from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from rtraim.navigation.assembler import agree
from rtraim.navigation.health import UNORDERED, News
from rtraim.navigation.records import Ephemeris, NavigationRecord

_COLLECTION_S = 60.0  # a file's time of sending is when the recorder had the whole set
_UPLOAD_STEP_BACK_S = 300.0  # an upload may move toe back by this much; any more, and the set is an older one
_MAX_REMEMBERED = 32  # sets, against which duplicates are told
_SETS_CAUGHT_UP = 2


class Release(NamedTuple):
    at_s: float
    record: NavigationRecord  # without its set, unless that is new
    earliest_s: float  # at which it can have been sent
    latest_s: float


class History:
    """The records so far of one satellite's message."""

    def __init__(self) -> None:
        self._seen: deque[Ephemeris] = deque(maxlen=_MAX_REMEMBERED)
        self._newest_toe_s = -math.inf

    def is_new(self, record: NavigationRecord, time_s: float) -> bool:
        """False for a set that is unusable, was seen before, or was superseded before it was logged."""
        ephemeris, superseded = record.ephemeris, record.toe_s < self._newest_toe_s - _UPLOAD_STEP_BACK_S
        if time_s >= record.toe_s + record.message.in_date_s[0]:  # a toe in the far future supersedes nothing
            self._newest_toe_s = max(self._newest_toe_s, record.toe_s)
        if ephemeris is None or superseded:
            return False
        return not any(known.issue == ephemeris.issue and agree(known, ephemeris) for known in self._seen)

    def remember(self, ephemeris: Ephemeris) -> None:
        self._seen.append(ephemeris)


class Lane:
    """The releases of one satellite's message. Each carries all the news that stands, so that it can be the first."""

    def __init__(self, records: Iterable[NavigationRecord]) -> None:
        self.releases: list[Release] = []
        history, news = History(), News()
        at_s = covered_until_s = -math.inf
        for record in sorted(records, key=lambda record: (_sent_between_s(record)[0], record.toe_s)):
            earliest_s, latest_s = _sent_between_s(record)
            # With no earlier set in date, this one was on the air while the recorder collected it.
            at_s = max(at_s, earliest_s - _COLLECTION_S * (covered_until_s < earliest_s))
            covered_until_s = max(covered_until_s, record.toe_s + record.message.in_date_s[1])
            if history.is_new(record, earliest_s) and record.ephemeris:
                history.remember(record.ephemeris)
                news.hear(record.status, 0, earliest_s, latest_s)
                standing = record if news.standing == record.status else record._replace(status=dict(news.standing))
                self.releases.append(Release(at_s, standing, earliest_s, latest_s))
            elif news.hear(bad := news.bad_in(record.status), 0, UNORDERED, latest_s):
                warning = record._replace(ephemeris=None, status=bad | news.bad_in(news.standing))
                self.releases.append(Release(at_s, warning, UNORDERED, latest_s))
        self.times_s = [release.at_s for release in self.releases]

    def start(self, time_s: float) -> int:
        """Where a reader that begins at this time can begin, and miss nothing that still matters."""
        index, sets = bisect_right(self.times_s, time_s), 0
        while index and sets < _SETS_CAUGHT_UP:
            index -= 1
            sets += self.releases[index].record.ephemeris is not None
        return index


def _sent_between_s(record: NavigationRecord) -> tuple[float, float]:
    if record.sent_s is not None:
        return record.sent_s, record.sent_s
    first_s, last_s = record.message.on_air_s
    return record.toe_s + first_s, record.toe_s + last_s
