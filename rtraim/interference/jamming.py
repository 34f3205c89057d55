"""Noise in a band takes from all its signals, where an obstruction leaves those of some direction alone."""

import math

from rtraim.interference.census import BAND_GROUPS, Census, Counts

_FEWEST = 5.0  # usual signals, for a band to be judged
_FALLEN, _BACK = 0.15, 0.35  # shares of the usual count that are as strong as usual
_HOLD_S = 1800.0  # then what is left is taken as usual: the band may have been switched off
_SILENCE_S = 60.0  # a jammed receiver keeps finding faint signals, and one without an antenna does not


class Jamming:
    def __init__(self, census: Census) -> None:
        self.bands: list[int] = []
        self._census = census
        self._since_s: dict[int, float] = {}  # by band
        self._tracked_s = -math.inf

    def is_likely(self, time_s: float) -> bool:
        return bool(self.bands) and time_s - self._tracked_s <= _SILENCE_S

    def look(self, counts: Counts, time_s: float) -> None:
        steady, since_s = counts.steady, self._since_s
        self.bands = []
        if any(counts.tracked):
            self._tracked_s = time_s
        for band, expected in enumerate(self._census.usual_by_band):
            share = _BACK if band in since_s else _FALLEN
            if expected < _FEWEST or sum(steady[BAND_GROUPS[band]]) > share * expected:
                since_s.pop(band, None)
            # Silence from the first moment is as likely an unplugged antenna.
            elif (band in since_s or self._tracked_s == time_s) and time_s - since_s.setdefault(
                band, time_s
            ) <= _HOLD_S:
                self.bands.append(band)
