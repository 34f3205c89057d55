"""Runs the monitor over a recording, and finds the scale of the ground terms that its errors call for."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict, replace
from typing import NamedTuple

import numpy as np

from rtraim.files.truth import Truth
from rtraim.gnss.frames import Geodetic, LocalFrame, to_ecef
from rtraim.gnss.geoid import geoid_height_m
from rtraim.monitor.pipeline import Pipeline
from rtraim.monitor.report import Note, Report
from rtraim.monitor.settings import Config, Position, error_model
from rtraim.monitor.solution import Solution
from rtraim.outputs.formats.wording import is_spoofed
from rtraim.ranging.error_model import ErrorModel
from rtraim.review.calibration.range_errors import GROUND_TERMS, ErrorMeter, RangeErrors, scaled
from rtraim.review.calibration.tails import FEWEST_BEYOND, MONITORED, Tails

ENOUGH_H = 12  # in less, most of the satellites' tracks have not been seen
FEWEST_RANGES = 20 * FEWEST_BEYOND  # for a group to be judged
_LONGEST_STEP_S = 60.0  # a longer one is a gap, and does not count as recorded time
_BLOCK_EPOCHS = 256


class Group(NamedTuple):
    letter: str
    is_dual: bool


class Outlier(NamedTuple):
    sigmas: float  # as monitored
    error_m: float
    satellite: str
    time_s: float


class Calibration:
    def __init__(self, config: Config) -> None:
        self.config, self.model = config, error_model(config)
        self.groups = defaultdict[Group, Tails](Tails)
        self.epochs = self.without_position = self.without_truth = self.spoofed = 0  # the first are those measured
        self.jammed = 0  # of those measured
        self.recorded_s = 0.0
        self.worst = Outlier(0.0, 0.0, "", math.nan)
        self.knows_height = False
        self.geoid_m = math.nan
        self._offsets_m = np.zeros(3)
        self._meter, self._block = ErrorMeter(config), list[RangeErrors]()
        self._time_s = -math.inf

    @property
    def pooled(self) -> Tails:
        return sum(self.groups.values(), Tails())

    @property
    def offset_enu_m(self) -> list[float]:
        """Of the monitor's positions from the truth, on average."""
        return list((self._offsets_m / max(1, self.epochs)).tolist())

    @property
    def judged(self) -> dict[Group, Tails]:
        """Each on its own, or a group with wide sigmas would thin out the tails of the others."""
        return {group: tails for group, tails in self.groups.items() if tails.ranges >= FEWEST_RANGES}

    @property
    def is_covered(self) -> bool:
        return bool(self.judged) and self.least_scale() <= 1

    @property
    def is_covered_as_monitored(self) -> bool:
        """With the margin of the support data thrown in."""
        return bool(self.judged) and all(tails.is_bounded(MONITORED) for tails in self.judged.values())

    def least_scale(self, without: str = "") -> float:
        """The smallest that bounds the errors of all but that constellation; infinite if there is none."""
        scales = [tails.least_scale for group, tails in self.judged.items() if group.letter != without]
        return max(scales, default=math.inf)

    @property
    def has_ground_terms(self) -> bool:
        return scaled(self.model, 0.0) != self.model

    @property
    def is_long_enough(self) -> bool:
        return self.recorded_s >= 0.99 * 3600 * ENOUGH_H  # a file of 12 hours ends one step short of them

    @property
    def is_mostly_dual(self) -> bool:
        return 2 * sum(tails.ranges for group, tails in self.groups.items() if group.is_dual) > self.pooled.ranges

    @property
    def advised_scale(self) -> float | None:
        """Never below 1 on a short recording, or where the ionosphere's margin may hide the antenna's errors."""
        if math.isinf(scale := self.least_scale()):
            return None
        return scale if self.is_long_enough and self.is_mostly_dual and self.has_ground_terms else max(scale, 1.0)

    @property
    def advised_model(self) -> ErrorModel | None:
        if (scale := self.advised_scale) is None:
            return None
        if scale == 1:
            return self.model
        terms = asdict(scaled(self.model, scale))
        return replace(self.model, **{term: math.ceil(round(1000 * terms[term], 6)) / 1000 for term in GROUND_TERMS})

    def add(self, solution: Solution, truth: Geodetic) -> None:
        """A height that is not known is NaN."""
        knows_height, time_s = math.isfinite(truth.height_m), solution.view.time_s
        frame = LocalFrame(to_ecef(truth if knows_height else truth._replace(height_m=solution.position.height_m)))
        self.epochs += 1
        self.knows_height |= knows_height
        self._offsets_m += frame.to_enu(solution.position_ecef_m)
        if self.epochs == 1:
            self.geoid_m = geoid_height_m(truth.lat_deg, truth.lon_deg)
        if 0 < (step_s := time_s - self._time_s) <= _LONGEST_STEP_S:
            self.recorded_s += step_s
        self._time_s = max(self._time_s, time_s)  # time that comes twice counts once
        if (errors := self._meter.errors(solution.view, frame, knows_height)) and errors.names:
            sizes = np.abs(errors.error_m) / np.sqrt(errors.monitored_m2)
            if sizes[at := int(sizes.argmax())] > self.worst.sigmas:
                self.worst = Outlier(sizes.item(at), errors.error_m.item(at), errors.names[at], time_s)
            self._block.append(errors)
        if len(self._block) >= _BLOCK_EPOCHS:
            self.fold()

    def fold(self) -> None:
        """Counts the ranges that are waiting."""
        block, self._block = self._block, []
        if not block:
            return
        names, is_dual, *figures = map(np.concatenate, zip(*block, strict=True))
        letters = names.astype("U1")
        for letter, dual in set(zip(letters.tolist(), is_dual.tolist(), strict=True)):
            chosen = (letters == letter) & (is_dual == dual)
            self.groups[Group(letter, dual)].add(*(figure[chosen] for figure in figures))


def calibrate(monitor: Pipeline, reports: Iterable[Report], truth: Truth) -> Calibration:
    """`reports` are the monitor's, each as it is made: so of its own position, or one would wait for the receiver's."""
    assert monitor.config.position == Position.OWN
    found = Calibration(monitor.config)
    for report in reports:
        if is_spoofed(report):
            found.spoofed += 1
        elif (solution := monitor.solution) is None:
            found.without_position += 1
        elif math.isnan((place := Geodetic(*truth.at(np.array([solution.view.time_s]))[0].tolist())).lat_deg):
            found.without_truth += 1
        else:
            found.add(solution, place)
            found.jammed += Note.JAMMING_SUSPECTED in report.notes
    found.fold()
    return found
