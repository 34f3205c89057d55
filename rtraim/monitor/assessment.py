"""All that the stages have found about one epoch, from which its verdict and its report follow."""

from collections.abc import Mapping
from typing import NamedTuple

from rtraim.gnss.observations import Epoch, Unused
from rtraim.gnss.receiver import Interference, ReceiverFix
from rtraim.gnss.time import WEEK_S
from rtraim.interference.records import Finding
from rtraim.monitor.report import Note
from rtraim.monitor.solution import Failure, Solution

_NOT_YET_HEARD = (Unused.NO_EPHEMERIS, Unused.HEALTH_UNKNOWN)


class Assessment(NamedTuple):
    epoch: Epoch
    outcome: Solution | Failure
    finding: Finding
    jamming: Interference | None  # the receiver's own word, like the next
    spoofing: Interference | None
    notes: tuple[Note, ...]  # those that hold whatever the outcome

    @property
    def unused(self) -> Mapping[str, Unused]:
        return self.outcome.unused if isinstance(self.outcome, Failure) else self.outcome.view.seating.unused

    @property
    def waits_for_navigation(self) -> bool:
        """One satellite that has just risen would not make the difference."""
        return sum(why in _NOT_YET_HEARD for why in self.unused.values()) > 1

    def seconds_to(self, fix: ReceiverFix) -> float:
        return (fix.tow_s - self.epoch.tow_s + WEEK_S / 2) % WEEK_S - WEEK_S / 2
