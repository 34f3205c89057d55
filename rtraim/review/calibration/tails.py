"""The tails of error over sigma, for each scale of the ground terms, in constant memory."""

import math
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from scipy.special import ndtr

from rtraim.gnss.arrays import Floats, Ints

SCALES = 2 ** (np.arange(-16, 41) / 8)  # from 1/4 to 32, 9 % apart
UNSCALED, MONITORED = int(SCALES.searchsorted(1)), len(SCALES)  # rows of the counts; the last is for the levels' sigmas
STEPS_PER_SIGMA = 16
SIGMAS = np.arange(10 * STEPS_PER_SIGMA + 1) / STEPS_PER_SIGMA
GAUSSIAN: Floats = 2 * ndtr(-SIGMAS)  # the share beyond each
FEWEST_BEYOND = 10  # ranges; a tail with fewer says nothing


@dataclass
class Tails:
    counts: Ints = field(default_factory=lambda: np.zeros((MONITORED + 1, len(SIGMAS)), np.intp))
    sum_m2: float = 0.0

    def add(self, error_m: Floats, ground_m2: Floats, other_m2: Floats, monitored_m2: Floats) -> None:
        variances_m2 = np.vstack([other_m2 + np.square(SCALES)[:, None] * ground_m2, monitored_m2])
        steps = np.minimum(STEPS_PER_SIGMA * np.abs(error_m) / np.sqrt(variances_m2), len(SIGMAS) - 1).astype(np.intp)
        cells = steps + len(SIGMAS) * np.arange(len(steps))[:, None]
        self.counts += np.bincount(cells.ravel(), minlength=self.counts.size).reshape(self.counts.shape)
        self.sum_m2 += float(error_m @ error_m)

    def __add__(self, other: Self) -> Self:
        return type(self)(self.counts + other.counts, self.sum_m2 + other.sum_m2)

    @property
    def ranges(self) -> int:
        return int(self.counts[0].sum())

    @property
    def rms_m(self) -> float:
        return float(np.sqrt(self.sum_m2 / self.ranges))

    def beyond(self, row: int) -> Ints:
        """How many errors are at or beyond each of SIGMAS."""
        return np.asarray(self.counts[row, ::-1].cumsum()[::-1])

    def shares(self, row: int) -> Floats:
        return self.beyond(row) / self.ranges

    def is_bounded(self, row: int) -> bool:
        """From one sigma on, as far out as there are ranges, the tail lies under the Gaussian's."""
        beyond = self.beyond(row)
        return bool(((beyond <= self.ranges * GAUSSIAN) | (beyond < FEWEST_BEYOND))[STEPS_PER_SIGMA:].all())

    @property
    def least_scale(self) -> float:
        """Infinite if none bounds the errors."""
        return next((scale for row, scale in enumerate(SCALES.tolist()) if self.is_bounded(row)), math.inf)
