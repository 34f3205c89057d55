"""Chooses between RAWX and MSM where a stream holds both, so that each epoch is reported once."""

import math
from dataclasses import replace

import numpy as np

from rtraim.gnss.arrays import Floats
from rtraim.gnss.observations import Epoch
from rtraim.gnss.time import nearest_time_s

_SAME_EPOCH_S = 0.02  # MSM are tagged with whole milliseconds, and some receivers move them to the whole second
_SILENCE_PERIODS = 2.5
_SAME_RECORDING_S = 60.0  # longer than corrections take to come from a base station
_SAME_CODE_M = 0.3  # two receivers differ by more than this, even on one antenna
_FEWEST_COMPARED = 6


class SourceChoice:
    """RAWX wins, since it says more. MSM stand in when it stops, unless they may be another receiver's:
    a rover's stream can carry its base station's, and the base's position must never pass for the rover's.
    """

    def __init__(self) -> None:
        self.joins_recordings = False
        self._rawx: Epoch | None = None
        self._msm: Epoch | None = None
        self._rawx_period_s = 1.0
        self._used: Epoch | None = None  # the last one passed on
        self._uses_msm: bool | None = None
        self._station = 0  # of the last MSM
        self._own_station: int | None = None  # whose ranges were those of RAWX when they were last compared
        self._overlapped = self._msm_came_last = False

    def rawx(self, epoch: Epoch) -> Epoch | None:
        if self._rawx and 0 < (step_s := _since_s(epoch, self._rawx)) <= _SAME_RECORDING_S:
            self._rawx_period_s = max(1.0, step_s)
            self._overlapped |= self._msm_came_last  # however late the MSM are
        self._rawx, self._msm_came_last = epoch, False
        if self._msm:
            self._compare(epoch, self._msm)
        if self._uses_msm and self._used and -self._rawx_period_s < _since_s(epoch, self._used) < _SAME_EPOCH_S:
            return None
        return self._use(epoch, is_msm=False)

    def msm(self, epoch: Epoch, station: int) -> Epoch | None:
        self._msm, self._station, self._msm_came_last = epoch, station, True
        if self._rawx:
            self._compare(self._rawx, epoch)
            has_stopped = (
                not -_SAME_RECORDING_S <= _since_s(epoch, self._rawx) <= _SILENCE_PERIODS * self._rawx_period_s
            )
            is_another_recording = self.joins_recordings and not self._overlapped
            if not (has_stopped and (station == self._own_station or is_another_recording)):
                return None
        return self._use(epoch, is_msm=True)

    def _use(self, epoch: Epoch, is_msm: bool) -> Epoch:
        """The two count a carrier's cycles from different starts, so a change of source is a loss of lock."""
        changed, self._uses_msm = self._uses_msm is (not is_msm), is_msm
        self._used = epoch
        return replace(epoch, lock_s=np.zeros_like(epoch.lock_s)) if changed else epoch

    def _compare(self, rawx: Epoch, msm: Epoch) -> None:
        apart_s = _since_s(rawx, msm)
        self._overlapped |= abs(apart_s) <= _SAME_RECORDING_S or rawx.time_s is None
        if abs(apart_s) < _SAME_EPOCH_S:
            _, in_rawx, in_msm = np.intersect1d(rawx.channels, msm.channels, assume_unique=True, return_indices=True)
            gaps_m = rawx.code_m[in_rawx] - msm.code_m[in_msm]
            if np.count_nonzero(np.isfinite(gaps_m)) >= _FEWEST_COMPARED:
                # A receiver that moves the tag either moves the ranges along their rates, or changes only its clock.
                agree = _are_alike(gaps_m) or _are_alike(gaps_m - apart_s * rawx.rate_m_s[in_rawx])
                self._own_station = self._station if agree else None


def _are_alike(gaps_m: Floats) -> bool:
    known_m = gaps_m[np.isfinite(gaps_m)].tolist()
    return len(known_m) >= _FEWEST_COMPARED and max(known_m) - min(known_m) < _SAME_CODE_M


def _since_s(epoch: Epoch, earlier: Epoch) -> float:
    """By the time of week, which both have even where the week is not known."""
    step_s = epoch.tow_s - earlier.tow_s
    return nearest_time_s(step_s, 0.0) if math.isfinite(step_s) else 0.0
