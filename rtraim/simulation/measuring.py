"""What the simulated receiver's channels make of the signals: biases, multipath, noise and lock times."""

import math

import numpy as np

from rtraim.gnss.arrays import Floats
from rtraim.gnss.constellations import (
    CHANNEL_COUNT,
    CHANNELS,
    CONSTELLATIONS,
    FREQUENCY_HZ,
    FREQUENCY_STEP_HZ,
    L1_HZ,
    SPEED_OF_LIGHT_M_S,
    UPPER_BAND,
    Signal,
)
from rtraim.gnss.observations import Epoch
from rtraim.gnss.time import WEEK_S, leap_seconds
from rtraim.simulation.fleets import FLEETS
from rtraim.simulation.propagation import Paths
from rtraim.simulation.scenario import Scenario, SignalSet
from rtraim.simulation.space import Satellite, Space

_FIRST_BANDS = (Signal.L1CA, Signal.E1, Signal.G1, Signal.B1I)
_SECOND_BANDS = {
    SignalSet.L1: (),
    SignalSet.L1_L2: (Signal.L2C, Signal.E5B, Signal.G2, Signal.B2I),
    SignalSet.L1_L5: (Signal.L5Q, Signal.E5A, Signal.B2A),
}
# The receiver's delay of each code, with the offset between the systems' times.
_CODE_BIAS_M = {
    Signal.L1CA: 0.0,
    Signal.L2C: 2.5,
    Signal.L5Q: -3.0,
    Signal.E1: 6.0,
    Signal.E5B: 4.0,
    Signal.E5A: 3.5,
    Signal.G1: -9.0,
    Signal.G2: -5.0,
    Signal.B1I: 12.0,
    Signal.B2I: 7.0,
    Signal.B2A: 8.0,
}
_BIAS_PER_FREQUENCY_NUMBER_M = 0.3
_CLOCK_BIAS_S, _CLOCK_DRIFT = 2e-4, 1e-9
_TRACKING_MASK = math.sin(math.radians(3))
_SIGNAL_IN_SPACE_S, _MULTIPATH_S = 7200.0, 30.0  # correlation times
_PHASE_NOISE_M = 0.002
_HORIZON_CN0_DBHZ, _ZENITH_CN0_DBHZ = 35.0, 48.0  # as through a patch antenna
_REFERENCE_CN0_DBHZ, _CODE_SIGMA_M, _RATE_SIGMA_M_S = 45.0, 0.32, 0.01  # the sigmas double with every 6 dB less


def receiver_clock_s(elapsed_s: float) -> float:
    return _CLOCK_BIAS_S + _CLOCK_DRIFT * elapsed_s


def tracked_signals(satellite: Satellite, scenario: Scenario) -> list[Signal]:
    signals = [*_FIRST_BANDS, *_SECOND_BANDS[scenario.signals]]
    single = satellite.name.startswith(scenario.single_band)
    return [
        signal
        for signal in CONSTELLATIONS[satellite.name[0]].signals
        if signal in signals and (satellite.name, signal) in CHANNELS and (signal in UPPER_BAND or not single)
    ]


class Channels:
    """One for each signal that the receiver would track, were the satellite up."""

    def __init__(self, space: Space, scenario: Scenario) -> None:
        self._scenario = scenario
        self._random = np.random.default_rng([scenario.seed, 2])
        rows = [
            (index, one, signal)
            for index, one in enumerate(space.satellites)
            for signal in tracked_signals(one, scenario)
        ]
        self._owners = np.array([index for index, _, _ in rows])
        self._channels = np.array([CHANNELS[one.name, signal] for _, one, signal in rows], np.intp)
        numbers = np.array([one.frequency_number or 0 for _, one, _ in rows])
        frequency_hz = np.array([FREQUENCY_HZ[signal] for _, _, signal in rows])
        frequency_hz += numbers * [FREQUENCY_STEP_HZ.get(signal, 0.0) for _, _, signal in rows]
        self._dispersion = (L1_HZ / frequency_hz) ** 2
        self._code_bias_m = _BIAS_PER_FREQUENCY_NUMBER_M * numbers + [
            _CODE_BIAS_M[signal] + SPEED_OF_LIGHT_M_S * one.delays_s[signal] for _, one, signal in rows
        ]
        self._ambiguity_m = self._random.integers(-1000, 1000, len(rows)) * SPEED_OF_LIGHT_M_S / frequency_hz
        self._signal_in_space_m = np.array([FLEETS[one.name[0]].signal_in_space_m for one in space.satellites])
        self._signal_in_space = self._random.standard_normal(len(space.satellites))
        self._multipath = self._random.standard_normal(len(rows))
        self._locked_s = np.full(len(rows), -1.0)
        self.frequency_numbers = np.zeros(CHANNEL_COUNT, np.intp)  # by channel
        self.frequency_numbers[self._channels] = numbers

    def measure(self, paths: Paths, elapsed_s: float) -> Epoch:
        """To be called once for each epoch, in order."""
        self._signal_in_space = self._wandered(self._signal_in_space, _SIGNAL_IN_SPACE_S)
        self._multipath = self._wandered(self._multipath, _MULTIPATH_S)
        up = paths.sin_elevation[self._owners] > _TRACKING_MASK
        self._locked_s[~up] = elapsed_s
        owners = self._owners[up]

        range_m = (paths.range_m + self._signal_in_space_m * self._signal_in_space)[owners]
        range_m += SPEED_OF_LIGHT_M_S * receiver_clock_s(elapsed_s)
        ionosphere_m = paths.ionosphere_l1_m[owners] * self._dispersion[up]
        cn0_dbhz = _HORIZON_CN0_DBHZ + (_ZENITH_CN0_DBHZ - _HORIZON_CN0_DBHZ) * paths.sin_elevation[owners]
        weakness = 10 ** ((_REFERENCE_CN0_DBHZ - cn0_dbhz) / 20)
        code_noise, phase_noise, rate_noise = self._random.standard_normal((3, len(owners)))
        code_error_m = self._code_bias_m[up] + _CODE_SIGMA_M * weakness * (self._multipath[up] + code_noise)
        rate_error_m_s = SPEED_OF_LIGHT_M_S * _CLOCK_DRIFT + _RATE_SIGMA_M_S * weakness * rate_noise

        first_week, first_tow_s = divmod(self._scenario.start_s, WEEK_S)
        weeks, tow_s = divmod(first_tow_s + elapsed_s, WEEK_S)
        return Epoch(
            int(first_week + weeks),
            tow_s,
            self._channels[up],
            code_m=range_m + ionosphere_m + code_error_m,
            phase_m=range_m - ionosphere_m + self._ambiguity_m[up] + _PHASE_NOISE_M * phase_noise,
            cn0_dbhz=cn0_dbhz,
            code_sigma_m=_CODE_SIGMA_M * weakness,
            lock_s=elapsed_s - self._locked_s[up],
            half_cycle=np.zeros(len(owners)),
            rate_m_s=paths.rate_m_s[owners] + rate_error_m_s,
            leap_s=leap_seconds(self._scenario.start_s + elapsed_s),
        )

    def _wandered(self, state: Floats, correlation_s: float) -> Floats:
        """One step of a Gauss-Markov process of unit variance."""
        kept = math.exp(-1 / (self._scenario.rate_hz * correlation_s))
        return kept * state + math.sqrt(1 - kept * kept) * self._random.standard_normal(state.shape)
