"""Joins the pages of one satellite's message into sets, and never mixes two sets."""

import math
from dataclasses import dataclass
from enum import IntFlag

from rtraim.navigation.records import Ephemeris, Message, Part, Reception

MAX_SETS = 4  # kept per satellite and message
_PART_LIFETIME_S = 300.0
_ISSUE_LIFETIME_S = 4 * 3600.0  # after this an issue number may rightly be used again
_SAME_POSITION_M, _SAME_CLOCK_S, _COMPARED_AT_S = 0.02, 2e-11, (0.0, 600.0)


class Outcome(IntFlag):
    NEW_SET = 1
    CONFLICT = 2  # the page is absurd, or at odds with earlier ones of its issue
    CONTRADICTION = 4  # a whole and plausible set is at odds with a known one of its issue


@dataclass(slots=True)
class HeldSet:
    ephemeris: Ephemeris
    serial: int  # at which its oldest part was last heard
    start_s: float
    end_s: float


class Assembler:
    __slots__ = ("_bits", "_challenger", "_issues", "_message", "_satellite", "_serials", "sent_s", "sets", "whole")

    def __init__(self, satellite: str, message: Message) -> None:
        self.sets: list[HeldSet] = []  # the one most recently sent comes last
        self._satellite, self._message = satellite, message
        self._challenger: Ephemeris | None = None
        self._drop_parts()

    def _drop_parts(self) -> None:
        count = self._message.parts
        self.whole: HeldSet | None = None  # the set that the parts at hand make
        self.sent_s = [-math.inf] * count
        self._bits, self._issues, self._serials = [-1] * count, [-1] * count, [0] * count

    def add_part(self, part: Part, serial: int, sent_s: float, leap_s: int) -> Outcome | None:
        place, issue, bits = part
        if sent_s < self.sent_s[place]:  # an old page, come again
            return None
        outcome = None
        if bits != self._bits[place]:
            self.whole = None
            is_rival = issue == self._issues[place] and sent_s - self.sent_s[place] <= _PART_LIFETIME_S
            if is_rival and self._message.numbers_its_issues:
                outcome = Outcome.CONFLICT
                self._drop_parts()  # no way to tell which of the others belong to which
            self._bits[place] = bits
        self._issues[place], self._serials[place], self.sent_s[place] = issue, serial, sent_s
        if self.whole:
            self.whole.serial = min(self._serials)
            return None
        if sent_s - min(self.sent_s) > self._message.span_s or self._issues.count(issue) < len(self._issues):
            return outcome
        return self._join(leap_s)

    def add_set(self, ephemeris: Ephemeris, serial: int) -> HeldSet:
        """In place of any other of its issue."""
        start_s, end_s = (ephemeris.orbit.toe_s + edge_s for edge_s in self._message.in_date_s)
        same = self._of_issue(ephemeris.issue)
        held = HeldSet(same.ephemeris if same and same.ephemeris == ephemeris else ephemeris, serial, start_s, end_s)
        self.sets = [*(known for known in self.sets if known is not same), held][-MAX_SETS:]
        self.whole = None
        return held

    def holds(self, ephemeris: Ephemeris) -> bool:
        same = self._of_issue(ephemeris.issue)
        return same is not None and agree(same.ephemeris, ephemeris)

    def admits(self, ephemeris: Ephemeris, time_s: float) -> bool:
        """It takes a second, wholly new reception to replace a set under its own issue number."""
        same = self._of_issue(ephemeris.issue)
        contradicts = (
            same is not None
            and abs(time_s - same.ephemeris.orbit.toe_s) <= _ISSUE_LIFETIME_S
            and ephemeris != self._challenger
            and not agree(same.ephemeris, ephemeris)
        )
        self._challenger = ephemeris if contradicts else None
        return not contradicts

    def _of_issue(self, issue: int) -> HeldSet | None:
        for known in self.sets:
            if known.ephemeris.issue == issue:
                return known
        return None

    def _join(self, leap_s: int) -> Outcome | None:
        if max(self.sent_s) - min(self.sent_s) > self._message.span_s:
            return None
        ephemeris = self._message.join(Reception(self._satellite, self._bits, self.sent_s, leap_s))
        if ephemeris is None:
            return None
        if not self._message.is_plausible(ephemeris):
            self._drop_parts()
            return Outcome.CONFLICT
        if not self.admits(ephemeris, self.sent_s[0]):
            self._drop_parts()
            return Outcome.CONFLICT | Outcome.CONTRADICTION
        self.whole = self.add_set(ephemeris, min(self._serials))
        return Outcome.NEW_SET


def agree(one: Ephemeris, other: Ephemeris) -> bool:
    """Equal, but for the rounding of a set that came from a file."""
    first, second = one.orbit, other.orbit
    if first == second or first.toe_s != second.toe_s:
        return first.toe_s == second.toe_s
    return all(
        math.dist(first.state(time_s)[:3], second.state(time_s)[:3]) <= _SAME_POSITION_M
        and abs(first.clock_polynomial_s(time_s) - second.clock_polynomial_s(time_s)) <= _SAME_CLOCK_S
        for time_s in (first.toe_s + after_s for after_s in _COMPARED_AT_S)
    )
