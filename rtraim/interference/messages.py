"""What navigation messages give away. Times are GPS seconds, and each mapping has the last one of a satellite."""

import math
from collections.abc import Mapping
from typing import NamedTuple

_SILENCE_S = 5.0  # three pages
_FEWEST_BLANK, _FEWEST_SILENCED = 5, 2
_TOGETHER_S = 120.0
_MEMORY_S = 1800.0  # in a longer gap, the satellites may have handed over the duty one by one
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
        self._accepted = False

    def look(self, messages: Messages, gps_s: float, time_s: float) -> None:
        live_s, blank_s = messages.authentication_live_s, messages.authentication_blank_s
        if len(live_s) < _FEWEST_SILENCED:
            return
        several_s, last_s = sorted(live_s.values())[-2:]
        if gps_s - last_s < _SILENCE_S:
            # One true signal that gets through does not clear the rest.
            if self.found and (
                gps_s - several_s < _SILENCE_S or len(_after(blank_s, gps_s - _SILENCE_S)) < _FEWEST_BLANK
            ):
                self.found, self.recovered_s = False, time_s
            self._accepted = False
        elif not (self.found or self._accepted) and gps_s - last_s <= _MEMORY_S:
            blank = _after(blank_s, last_s + _SILENCE_S)
            silenced = [name for name in blank if several_s - live_s.get(name, -math.inf) <= _TOGETHER_S]
            self.found = len(blank) >= _FEWEST_BLANK and len(silenced) >= _FEWEST_SILENCED

    def accept(self) -> None:
        """The service may really have stopped."""
        self.found, self._accepted = False, self._accepted or self.found


def count_contradicted(messages: Messages, gps_s: float, within_s: float) -> int:
    """The satellites that have lately sent two sets under one issue number."""
    return len(_after(messages.contradicted_s, gps_s - min(within_s, _CONFLICT_HOLD_S)))


def _after(times_s: Mapping[str, float], start_s: float) -> list[str]:
    return [name for name, seen_s in times_s.items() if seen_s >= start_s]
