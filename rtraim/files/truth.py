"""Where the antenna really was, and how far a position lies from there."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from rtraim.gnss.almanac import Floats
from rtraim.gnss.frames import Geodetic, position_error_m
from rtraim.gnss.time import WEEK_S, leap_seconds

MAX_GAP_S = 5.0  # a straight line over it is up to 3 m off for each m/s² of acceleration
_SAME_TIME_S = 0.02  # a receiver's time tags are some milliseconds off the whole second


@dataclass(frozen=True)
class Track:
    times_s: Floats  # rising
    places: Floats  # latitude, longitude and height


@dataclass(frozen=True)
class Truth(Track):
    """A height is NaN where only the horizontal position is known. One place whose time is NaN holds at all times."""

    period_s: float = math.inf  # a week of GPS time, or a day of UTC, if the times do not say which
    notes: tuple[str, ...] = ()  # what was passed over, or makes it doubtful: to be shown to the user

    @classmethod
    def fixed(cls, place: Geodetic) -> Self:
        return cls(np.array([math.nan]), np.array([place], dtype=float))

    @property
    def is_fixed(self) -> bool:
        return math.isnan(self.times_s[0])

    def without_heights(self) -> Self:
        return replace(self, places=self.places * (1, 1, math.nan))

    def at(self, times_s: Floats) -> Floats:
        """[time, latitude or longitude or height] at these GPS times; NaN outside the track and in its long gaps."""
        if self.is_fixed:
            return np.tile(self.places[0], (len(times_s), 1))
        times_s = self._on_own_scale(np.asarray(times_s, dtype=float))
        after = np.searchsorted(self.times_s, times_s)
        before, after = np.maximum(after - 1, 0), np.minimum(after, len(self.times_s) - 1)
        since_s, until_s = times_s - self.times_s[before], self.times_s[after] - times_s
        nearest = np.where(np.abs(since_s) <= np.abs(until_s), before, after)
        close = np.abs(self.times_s[nearest] - times_s) <= _SAME_TIME_S
        places = np.where(close[:, None], self.places[nearest], np.nan)

        between = (since_s > 0) & (until_s > 0) & (since_s + until_s <= MAX_GAP_S + _SAME_TIME_S)
        start, share = self.places[before[between]], since_s[between] / (since_s + until_s)[between]
        steps = self.places[after[between]] - start
        steps[:, 1] = _wrapped_deg(steps[:, 1])
        found = start + share[:, None] * steps
        found[:, 1] = _wrapped_deg(found[:, 1])
        places[between] = np.where(np.isnan(found), places[between], found)
        return places

    def errors_m(self, times_s: Floats, positions: Floats) -> Floats:
        """[time, horizontal or vertical]; NaN without a position or a truth."""
        truths = self.at(times_s)
        flat = np.isnan(truths[:, 2])
        truths[flat, 2] = positions[flat, 2]
        errors_m = np.full((len(positions), 2), np.nan)
        for index in np.flatnonzero(np.isfinite(positions + truths).all(axis=1)):
            errors_m[index] = position_error_m(Geodetic(*positions[index].tolist()), Geodetic(*truths[index].tolist()))
        errors_m[flat, 1] = np.nan
        return errors_m

    def _on_own_scale(self, times_s: Floats) -> Floats:
        if math.isinf(self.period_s):
            return times_s
        if self.period_s != WEEK_S:
            times_s = times_s - [leap_seconds(time_s) for time_s in times_s.tolist()]
        middle_s = (self.times_s[0] + self.times_s[-1]) / 2
        return np.asarray(times_s - self.period_s * np.round((times_s - middle_s) / self.period_s))


def _wrapped_deg(angles_deg: Floats) -> Floats:
    return np.asarray(angles_deg - 360 * np.round(angles_deg / 360))
