"""Some receivers let the code of every satellite on a signal run away from its carrier, by up to a metre a second."""

import math

import numpy as np

from rtraim.gnss.arrays import Floats, Ints
from rtraim.gnss.constellations import CHANNEL_COUNT, MILLISECOND_M, Signal
from rtraim.gnss.observations import Epoch
from rtraim.ranging.roster import CHANNEL_SIGNALS
from rtraim.ranging.smoothing import SMOOTHING_S

_SAMPLE_S = 4.5
_FEWEST_SATELLITES = 3  # so that a median is not one faulty satellite's
_IONOSPHERE_M_S, _CODE_NOISE_M = 0.05, 2.0  # a rate that these could explain is left alone


class Divergence:
    """Averages each signal's median rate, so that the smoothing can follow it."""

    def __init__(self) -> None:
        self.rates_m_s: Floats | None = None  # by signal; None while all are zero
        self._mean_m_s, self._span_s = np.zeros((2, len(Signal)))
        self._code_less_phase_m = np.full(CHANNEL_COUNT, np.nan)
        self._time_s = -math.inf

    def is_due(self, time_s: float) -> bool:
        return time_s - self._time_s >= _SAMPLE_S

    def update(self, epoch: Epoch, observed: Ints, age_s: Floats, time_s: float) -> None:
        """`observed` indexes the epoch, and `age_s` is for how long each of those carriers has been continuous."""
        step_s = time_s - self._time_s
        channels, now_m = epoch.channels[observed], epoch.code_m[observed] - epoch.phase_m[observed]
        change_m = now_m - self._code_less_phase_m[channels]
        change_m -= MILLISECOND_M * np.rint(change_m / MILLISECOND_M)
        self._code_less_phase_m.fill(np.nan)
        self._code_less_phase_m[channels], self._time_s = now_m, time_s

        known = np.isfinite(change_m) & (age_s > step_s - 0.01)
        changes_m: dict[int, list[float]] = {}
        for signal, one_m in zip(CHANNEL_SIGNALS[channels[known]].tolist(), change_m[known].tolist(), strict=True):
            changes_m.setdefault(signal, []).append(one_m)
        for signal, some_m in changes_m.items():
            if len(some_m) >= _FEWEST_SATELLITES:
                span_s = self._span_s[signal] = min(SMOOTHING_S, self._span_s[signal] + step_s)
                self._mean_m_s[signal] += (_median(some_m) - self._mean_m_s[signal] * step_s) / span_s
        size_m_s = np.abs(self._mean_m_s)
        is_real = (size_m_s > _IONOSPHERE_M_S) & (size_m_s * self._span_s > _CODE_NOISE_M)
        self.rates_m_s = self._mean_m_s * is_real if is_real.any() else None


def _median(values: list[float]) -> float:
    ranked, middle = sorted(values), len(values) // 2
    return (ranked[middle] + ranked[~middle]) / 2
