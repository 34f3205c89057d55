"""Carrier smoothing of the iono-free code, and the checks that restart it."""

from math import inf, isfinite, nan, sqrt

from rtraim.gnss.constellations import PAIRS, SPEED_OF_LIGHT_M_S, Pair
from rtraim.gnss.observations import Epoch, Observation, Unused
from rtraim.ranging.error_model import ErrorModel

SMOOTHING_S = 100.0
_BAND_MEMORY_S = 300.0
_SHORTEST_CODE_M, _LONGEST_CODE_M = 1.0e7, 4.0e7  # the receiver's clock may be tens of milliseconds off
_MAX_BAND_DIFFERENCE_M = 1000.0
_MAX_PHASE_M = 1e10
_SLIP_M, _SLIP_M_PER_S = 0.10, 0.005  # on the phase difference: under one cycle, over the ionosphere's drift
_GAP_PERIODS = 2.5
_MISMATCH_PAUSE_S = 5.0
_MILLISECOND_M = SPEED_OF_LIGHT_M_S / 1000
_WEIGHT_FLOOR_M2 = 1.0  # keeps the weights equal where the error model says nothing of signal quality


class Smoother:
    """One pair of one satellite. Each code sample is weighted by its inverse variance, so a fade does
    little harm; the variance is averaged along with it, and does not fall as 1/n, since multipath is slow.
    """

    def __init__(self, satellite: str, pair: Pair, first: Observation, second: Observation) -> None:
        self.satellite, self.pair = satellite, pair
        self.range_m = self.code_variance_m2 = self.age_s = self._weight = 0.0
        self._first, self._second = first, second
        self._code_less_phase_m = nan
        self._band_difference_m, self._band_weight = first.code_m - second.code_m, 0.0
        self._paused_until_s = self.time_s = -inf

    def restart(self) -> None:
        self._code_less_phase_m = nan

    def restart_variance(self) -> None:
        self.age_s = self._weight = 0.0

    def update(self, first: Observation, second: Observation, model: ErrorModel, time_s: float) -> bool:
        """False while the signal is taken out."""
        pair, step_s, self.time_s = self.pair, time_s - self.time_s, time_s
        code_m = pair.first_gain * first.code_m - pair.second_gain * second.code_m
        phase_m = pair.first_gain * first.phase_m - pair.second_gain * second.phase_m
        variance_m2 = model.code_variance_m2(pair, first, second)
        surprise_m = code_m - phase_m - self._code_less_phase_m
        continuous = isfinite(surprise_m) and abs(phase_m) < _MAX_PHASE_M and self._kept_lock(first, second, step_s)
        self._first, self._second = first, second

        if continuous and abs(surprise_m) > model.mismatch_floor_m:
            # Some receivers step the code by whole milliseconds and leave the phase. Follow the code.
            jump_m = _MILLISECOND_M * round(surprise_m / _MILLISECOND_M)
            self._code_less_phase_m += jump_m
            surprise_m -= jump_m
            limit_m = model.mismatch_sigmas * sqrt(variance_m2 + self.code_variance_m2)
            if abs(surprise_m) > max(limit_m, model.mismatch_floor_m):
                self._paused_until_s, continuous = time_s + _MISMATCH_PAUSE_S, False

        # The ionosphere moves the two codes apart slowly, so anything faster is the error of one of them.
        # This memory needs no carrier and outlives a restart, which is when a fade does most harm.
        drift_m = first.code_m - second.code_m - self._band_difference_m
        variance_m2 = max(variance_m2, (model.band_drift_gain * pair.first_gain * drift_m) ** 2)
        weight = 1 / (variance_m2 + _WEIGHT_FLOOR_M2)
        self._band_weight = weight + self._band_weight * max(0.0, 1 - step_s / _BAND_MEMORY_S)
        self._band_difference_m += drift_m * weight / self._band_weight

        if continuous and self._weight:
            self._weight = weight + self._weight * max(0.0, 1 - step_s / SMOOTHING_S)
            gain = weight / self._weight
            self._code_less_phase_m += gain * surprise_m
            self.code_variance_m2 += gain * (variance_m2 - self.code_variance_m2)
            self.age_s += step_s
        elif continuous:  # after a clock reset that left code and carrier in step
            self._weight, self.code_variance_m2 = weight, max(variance_m2, self.code_variance_m2)
        else:
            self._code_less_phase_m = code_m - phase_m
            self._weight, self.code_variance_m2, self.age_s = weight, variance_m2, 0.0
        self.range_m = phase_m + self._code_less_phase_m if continuous else code_m
        return time_s >= self._paused_until_s

    def _kept_lock(self, first: Observation, second: Observation, step_s: float) -> bool:
        old_first, old_second = self._first, self._second
        drift_m = (first.phase_m - second.phase_m) - (old_first.phase_m - old_second.phase_m)
        return (
            abs(drift_m) <= _SLIP_M + _SLIP_M_PER_S * step_s
            and 0 < first.lock_s >= old_first.lock_s
            and 0 < second.lock_s >= old_second.lock_s
            and first.half_cycle == old_first.half_cycle
            and second.half_cycle == old_second.half_cycle
        )


class SmootherBank:
    """A smoother for every pair that has been seen. One that misses an epoch starts again, but keeps its doubts."""

    def __init__(self, model: ErrorModel) -> None:
        self._model = model
        self._smoothers: dict[tuple[str, Pair], Smoother] = {}
        self._time_s = -inf
        self._period_s = inf

    def update(self, epoch: Epoch, time_s: float) -> tuple[list[Smoother], dict[str, Unused]]:
        """The smoothers that have a range, and why the other satellites have none."""
        before_s, self._time_s = self._time_s, time_s
        step_s = time_s - before_s
        is_gap = not 0 < step_s <= min(SMOOTHING_S, _GAP_PERIODS * max(1.0, self._period_s))
        if step_s > 0:  # the period follows a faster rate at once and a slower one gradually
            self._period_s = min(step_s, 1.5 * self._period_s)
        else:
            self._smoothers.clear()

        offered: list[Smoother] = []
        unused: dict[str, Unused] = {}
        single_frequency = Unused.SINGLE_FREQUENCY
        for satellite, signals in epoch.observations.items():
            offered_before, problem = len(offered), single_frequency
            for pair in PAIRS.get(satellite[0], ()):
                if pair.second not in signals or pair.first not in signals:
                    continue
                first, second, key = signals[pair.first], signals[pair.second], (satellite, pair)
                in_range = _SHORTEST_CODE_M < first.code_m < _LONGEST_CODE_M
                if not (in_range and abs(first.code_m - second.code_m) < _MAX_BAND_DIFFERENCE_M):
                    problem = Unused.INVALID_RANGE
                    continue
                smoother = self._smoothers.get(key)
                if smoother is None or time_s - smoother.time_s >= _BAND_MEMORY_S:
                    smoother = self._smoothers[key] = Smoother(satellite, pair, first, second)
                elif is_gap or smoother.time_s != before_s:
                    smoother.restart()
                if epoch.clock_reset:
                    smoother.restart_variance()
                if smoother.update(first, second, self._model, time_s):
                    offered.append(smoother)
                else:
                    problem = Unused.CODE_CARRIER_MISMATCH
            if len(offered) == offered_before:
                unused[satellite] = problem
        return offered, unused
