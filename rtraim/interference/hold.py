"""How long an alert may last. Each cause ends it by going away; this is for a cause that stays.

A constellation that is switched off stays away, as does one that is drowned, and only the rest of the evidence tells
them apart. So the more there was of it, the longer the guard waits before it takes the new state as usual.
"""

import math
from collections.abc import Iterable

from rtraim.interference.records import Evidence

_PATIENCE_IF_SWITCHED_S, _PATIENCE_S, _PATIENCE_IF_BACKED_S = 300.0, 1800.0, 6 * 3600.0
_ONSET_S = 15.0  # later, the levels that a hint rests on have aged
_PAUSE_S = 60.0  # a shorter one does not start the wait anew


class Hold:
    def __init__(self) -> None:
        self.since_s = self._last_s = -math.inf
        self._kinds: set[Evidence] = set()

    def has_run_out(
        self, findings: Iterable[Evidence], hints: Iterable[Evidence], may_be_switch: bool, time_s: float
    ) -> bool:
        """Ask at every epoch of an alert."""
        if not self._kinds:
            self.since_s = time_s
        self._last_s, age_s = time_s, time_s - self.since_s
        self._kinds.update(findings, hints if age_s <= _ONSET_S else ())
        alone_s = _PATIENCE_IF_SWITCHED_S if may_be_switch else _PATIENCE_S
        if age_s <= (_PATIENCE_IF_BACKED_S if len(self._kinds) > 1 else alone_s):
            return False
        self._kinds = set()
        return True

    def rest(self, time_s: float) -> None:
        """Call at every epoch without an alert. A gap in the data is no pause."""
        if self._kinds and time_s - self._last_s > _PAUSE_S:
            self._kinds = set()
