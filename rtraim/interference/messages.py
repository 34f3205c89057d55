"""What navigation messages give away. Times are GPS seconds, and each mapping has the last one of a satellite."""

import math
from collections.abc import Mapping
from typing import NamedTuple

_SILENCE_S = 10.0
_FEWEST_BLANK, _FEWEST_SILENCED = 5, 2
_TOGETHER_S = 120.0
_SILENCE_HOLD_S = 1800.0  # the service may really have stopped
_CONFLICT_HOLD_S = 60.0


class Messages(NamedTuple):
    authentication_live_s: Mapping[str, float]  # the authentication field held something
    authentication_blank_s: Mapping[str, float]  # it was zero
    contradicted_s: Mapping[str, float]  # two different sets came under one issue number


class Silence:
    """Only some satellites send authentication data at a time, but they do not all stop together.

    The data are not verified. A signal generator just has none to send.
    """

    def __init__(self) -> None:
        self.found = False
        self.recovered_s = -math.inf

    def look(self, messages: Messages, gps_s: float, time_s: float) -> None:
        live_s, blank_s = messages.authentication_live_s, messages.authentication_blank_s
        last_s = max(live_s.values(), default=-math.inf)
        if not _SILENCE_S <= gps_s - last_s <= _SILENCE_HOLD_S:
            if self.found and gps_s - last_s < _SILENCE_S:
                self.recovered_s = time_s
            self.found = False
        elif not self.found:
            blank = [name for name, seen_s in blank_s.items() if seen_s - last_s >= _SILENCE_S / 2]
            silenced = [name for name in blank if last_s - live_s.get(name, -math.inf) <= _TOGETHER_S]
            self.found = len(blank) >= _FEWEST_BLANK and len(silenced) >= _FEWEST_SILENCED


def has_conflict(messages: Messages, gps_s: float) -> bool:
    return 0 <= gps_s - max(messages.contradicted_s.values(), default=-math.inf) <= _CONFLICT_HOLD_S
