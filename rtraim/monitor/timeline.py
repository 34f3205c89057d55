"""Keeps the stream's time honest: no instant is `safe` twice, as it would be in overlapping logs or a replay attack."""

import math
from collections import deque

_GAP_S = 120.0  # a longer one may be filled by another recording
_MAX_SPANS = 1024
_SAME_S = 1e-3


class Timeline:
    def __init__(self) -> None:
        self.time_s = -math.inf
        self._spans: deque[list[float]] = deque(maxlen=_MAX_SPANS)  # the first and last instant of each safe stretch
        self._latest_safe_s = -math.inf

    def advance(self, time_s: float) -> bool:
        """Is this a new instant?"""
        before_s, self.time_s = self.time_s, time_s
        if time_s > self._latest_safe_s + _SAME_S:
            return time_s > before_s
        return time_s > before_s and not any(first - _SAME_S <= time_s <= last + _SAME_S for first, last in self._spans)

    def mark_safe(self, time_s: float) -> None:
        if self._spans and 0 < time_s - self._spans[-1][1] <= _GAP_S:
            self._spans[-1][1] = time_s
        else:
            self._spans.append([time_s, time_s])
        self._latest_safe_s = max(self._latest_safe_s, time_s)
