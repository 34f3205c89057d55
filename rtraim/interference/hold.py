"""How long an alert may last. Each cause ends it by going away; this is for a cause that stays.

A constellation that is switched off stays away, as does one that is drowned, and only the rest of the evidence tells
them apart. So the more there was of it, the longer the guard waits before it takes the new state as usual.
"""

import math
from collections.abc import Iterable

from rtraim.interference.records import Evidence

_PATIENCE_IF_SWITCHED_S, _PATIENCE_S, _PATIENCE_IF_BACKED_S = 300.0, 1800.0, 6 * 3600.0
_ONSET_S = 15.0  # later, the levels that a hint rests on have aged


class Hold:
    def __init__(self) -> None:
        self.since_s = -math.inf
        self._kinds: set[Evidence] = set()

    @property
    def is_backed(self) -> bool:
        """By more than one kind of evidence."""
        return len(self._kinds) > 1

    def is_new(self, time_s: float) -> bool:
        """Whether a hint would still count."""
        return not self._kinds or time_s - self.since_s <= _ONSET_S

    def has_run_out(
        self, findings: Iterable[Evidence], hints: Iterable[Evidence], may_be_switch: bool, time_s: float
    ) -> bool:
        """Ask at every epoch of an alert."""
        if not self._kinds:
            self.since_s = time_s
        self._kinds.update(findings, hints if self.is_new(time_s) else ())
        alone_s = _PATIENCE_IF_SWITCHED_S if may_be_switch else _PATIENCE_S
        return time_s - self.since_s > (_PATIENCE_IF_BACKED_S if self.is_backed else alone_s)

    def end(self) -> None:
        self._kinds.clear()
