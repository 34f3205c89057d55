"""Finds the week, which MSM do not state, from the messages that hold a date."""

from collections import Counter
from typing import NamedTuple

from rtraim.gnss.time import PLAUSIBLE_WEEKS, WEEK_S, leap_seconds, nearest_time_s

NEAR_S = 4 * 3600.0  # a date further than this from the stream's time of week says nothing of the present
_JUMP_S = 3600.0  # after a longer step this may be another recording
_LATEST_S = float(PLAUSIBLE_WEEKS[-1] * WEEK_S)


class Claim(NamedTuple):
    """That the present is near `time_s`."""

    time_s: float
    era_weeks: int = 0  # the modulus of a truncated week, which can only refine a date


class Calendar:
    """Each source has one vote, since receivers go on sending the sets of satellites that are long out of view."""

    def __init__(self, hint_s: float | None = None) -> None:
        """`hint_s` is a date from outside the stream, whose own overrule it."""
        self.stated_leap_s: int | None = None
        self._hint_s = hint_s
        self._time_s: float | None = None  # counted from week 0 until the date is known
        self._is_dated = False
        self._claims: dict[str, Claim] = {}  # by source, until there is a time of week to hold them against
        self._votes: dict[str, int] = {}  # by source: how many weeks it would add to the time

    @property
    def time_s(self) -> float | None:
        return self._time_s if self._is_dated else None

    @property
    def leap_s(self) -> int:
        return self.stated_leap_s or leap_seconds(self.time_s or self._hint_s or _LATEST_S)

    def claim(self, source: str, claim: Claim) -> None:
        self._claims[source] = claim

    def follow(self, time_s: float, leap_s: int | None) -> None:
        """The time of an epoch that was reported. It is news only if that epoch came by another protocol."""
        self.stated_leap_s = leap_s or self.stated_leap_s
        if not self._is_dated or abs(time_s - (self._time_s or 0.0)) > _JUMP_S:
            self._votes.clear()
        self._time_s, self._is_dated = time_s, True

    def week_at(self, tow_s: float) -> int:
        """Moves on to an epoch. The week is 0 while it is not known."""
        if not self._is_dated and self._hint_s:
            self._time_s, self._is_dated = self._hint_s, True
        time_s = tow_s if self._time_s is None else nearest_time_s(tow_s, self._time_s)
        if self._time_s is not None and abs(time_s - self._time_s) > _JUMP_S:
            self._votes.clear()
        self._time_s = time_s + WEEK_S * self._count_votes(time_s) if self._claims else time_s
        return round((self._time_s - tow_s) / WEEK_S) if self._is_dated else 0

    def _count_votes(self, time_s: float) -> int:
        for source, (claimed_s, era_weeks) in self._claims.items():
            # Across the week's end, a set's week number may be of either side.
            if abs(claimed_s % WEEK_S - time_s % WEEK_S) > NEAR_S or (era_weeks and not self._is_dated):
                continue
            weeks = round((claimed_s - time_s) / WEEK_S)
            weeks -= era_weeks * round(weeks / era_weeks) if era_weeks else 0
            if int(time_s // WEEK_S) + weeks in PLAUSIBLE_WEEKS:
                self._votes[source] = weeks
        self._claims.clear()
        if not self._votes:
            return 0
        tally = Counter(self._votes.values())
        weeks = max(tally, key=lambda weeks: (tally[weeks], weeks == 0))
        self._is_dated = True
        if weeks:
            self._votes = {source: vote - weeks for source, vote in self._votes.items()}
        return weeks
