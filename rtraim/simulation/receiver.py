"""A simulated u-blox receiver: a scenario in, UBX frames and the true position out."""

import math
import struct
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rtraim.gnss.almanac import Floats
from rtraim.gnss.constellations import SPEED_OF_LIGHT_M_S, WAVELENGTH_M, Signal
from rtraim.gnss.frames import Geodetic, LocalFrame, to_ecef
from rtraim.gnss.time import WEEK_S, leap_seconds
from rtraim.protocols.ubx import rawx
from rtraim.protocols.ubx.framing import RXM_RAWX, encode_frame
from rtraim.ranging.error_model import typical_signal
from rtraim.simulation.faults import Fault, total_error_m
from rtraim.simulation.propagation import Paths, Propagation
from rtraim.simulation.scenario import Scenario, SignalSet
from rtraim.simulation.schedule import LONGEST_CYCLE_S, Schedule
from rtraim.simulation.space import Space

# The signals of each constellation, with the ids of their pilots.
_CHANNELS: dict[SignalSet, dict[str, tuple[tuple[Signal, int], ...]]] = {
    SignalSet.L1: {"G": ((Signal.L1CA, 0),), "E": ((Signal.E1, 0),)},
    SignalSet.L1_L2: {"G": ((Signal.L1CA, 0), (Signal.L2C, 3)), "E": ((Signal.E1, 0), (Signal.E5B, 6))},
    SignalSet.L1_L5: {"G": ((Signal.L1CA, 0), (Signal.L5Q, 7)), "E": ((Signal.E1, 0), (Signal.E5A, 4))},
}
_TRACKING_MASK = math.sin(math.radians(3))
_CIRCLE_RADIUS_M = 500.0
_CLOCK_BIAS_S, _CLOCK_DRIFT, _GALILEO_OFFSET_M = 2e-4, 1e-9, 6.0
_SIGNAL_IN_SPACE_M, _SIGNAL_IN_SPACE_S = 0.5, 7200.0  # sigma and correlation time
_MULTIPATH_S = 30.0
_PHASE_NOISE_M = 0.002
_LONGEST_LOCK_MS = 64_500
_TRACKED = rawx.CODE_VALID | rawx.PHASE_VALID | rawx.HALF_CYCLE_RESOLVED
_BLOCK = struct.Struct("<ddfBBBxHBBBxBx")  # as rawx.BLOCK


class SimulatedEpoch(NamedTuple):
    week: int
    tow_s: float
    truth: Geodetic
    pages: bytes  # the SFRBX frames since the epoch before
    rawx: bytes


class SimulatedReceiver:
    def __init__(self, scenario: Scenario) -> None:
        self.faults_felt: set[Fault] = set()
        self._scenario = scenario
        self._random = np.random.default_rng(scenario.seed)
        self._space = Space(scenario.start_s, self._random)
        self._schedule = Schedule(self._space, scenario)
        self._propagation = Propagation(self._space.almanac)
        self._start = LocalFrame(to_ecef(scenario.place))
        count = len(self._space.almanac.satellites)
        self._signal_in_space = self._random.standard_normal(count)
        self._multipath = self._random.standard_normal((count, 2))
        self._ambiguities = self._random.integers(-1000, 1000, (count, 2)).tolist()
        self._risen_s: dict[int, float] = {}

    def __iter__(self) -> Iterator[SimulatedEpoch]:
        scenario = self._scenario
        first_week, first_tow_s = divmod(scenario.start_s, WEEK_S)
        next_second = math.floor(scenario.start_s) + 1 - LONGEST_CYCLE_S * scenario.hot_start
        for count in range(scenario.epochs):
            elapsed_s = count / scenario.rate_hz
            clock_s = _CLOCK_BIAS_S + _CLOCK_DRIFT * elapsed_s
            user, velocity_m_s = self._user(elapsed_s)
            paths = self._propagation.paths(scenario.start_s + elapsed_s - clock_s, user, velocity_m_s)
            visible = np.flatnonzero(paths.sin_elevation > _TRACKING_MASK).tolist()
            self._risen_s = {index: self._risen_s.get(index, elapsed_s - 1) for index in visible}

            seconds = range(next_second, math.floor(scenario.start_s + elapsed_s) + 1)
            next_second = seconds.stop
            pages = b"".join(
                frame
                for second in seconds
                for index in visible
                for frame in self._schedule.frames(index, second, count > 0)
            )
            weeks, tow_s = divmod(first_tow_s + elapsed_s, WEEK_S)
            week, blocks = int(first_week + weeks), self._blocks(paths, elapsed_s, clock_s)
            header = rawx.HEADER.pack(tow_s, week, leap_seconds(week * WEEK_S + tow_s), len(blocks), rawx.LEAP_KNOWN, 1)
            yield SimulatedEpoch(week, tow_s, user.origin, pages, encode_frame(RXM_RAWX, header + b"".join(blocks)))

    def _user(self, elapsed_s: float) -> tuple[LocalFrame, Floats]:
        speed_m_s = self._scenario.speed_m_s
        if not speed_m_s:
            return self._start, np.zeros(3)
        turn = speed_m_s * elapsed_s / _CIRCLE_RADIUS_M
        place_m = self._start.from_enu(_CIRCLE_RADIUS_M * math.sin(turn), _CIRCLE_RADIUS_M * (1 - math.cos(turn)), 0)
        return LocalFrame(place_m), speed_m_s * np.array([math.cos(turn), math.sin(turn), 0]) @ self._start.axes

    def _wandered(self, state: Floats, correlation_s: float) -> Floats:
        """One step of a Gauss-Markov process of unit variance."""
        kept = math.exp(-1 / (self._scenario.rate_hz * correlation_s))
        return kept * state + math.sqrt(1 - kept * kept) * self._random.standard_normal(state.shape)

    def _blocks(self, paths: Paths, elapsed_s: float, clock_s: float) -> list[bytes]:
        self._signal_in_space = self._wandered(self._signal_in_space, _SIGNAL_IN_SPACE_S)
        self._multipath = self._wandered(self._multipath, _MULTIPATH_S)
        code_noise = (self._multipath + self._random.standard_normal(self._multipath.shape)).tolist()
        phase_noise_m = (_PHASE_NOISE_M * self._random.standard_normal(self._multipath.shape)).tolist()
        common_m = (paths.range_m + SPEED_OF_LIGHT_M_S * clock_s + _SIGNAL_IN_SPACE_M * self._signal_in_space).tolist()
        blocks = []
        for index, risen_s in self._risen_s.items():
            name = self._space.almanac.satellites[index]
            range_m = common_m[index] + _GALILEO_OFFSET_M * (name[0] == "E")
            range_m += total_error_m(self._scenario.faults, name, elapsed_s, self.faults_felt)
            quality = typical_signal(float(paths.sin_elevation[index]))
            for band, (signal, signal_id) in enumerate(_CHANNELS[self._scenario.signals][name[0]]):
                wavelength_m = WAVELENGTH_M[signal]
                ionosphere_m = paths.ionosphere_l1_m[index] * (wavelength_m / WAVELENGTH_M[Signal.E1]) ** 2
                delay_m = SPEED_OF_LIGHT_M_S * self._space.delays_s[name][signal]
                block = _BLOCK.pack(
                    range_m + ionosphere_m + delay_m + quality.code_sigma_m * code_noise[index][band],
                    (range_m - ionosphere_m + phase_noise_m[index][band]) / wavelength_m
                    + self._ambiguities[index][band],
                    -paths.rate_m_s[index] / wavelength_m,
                    rawx.GNSS_IDS[name[0]],
                    int(name[1:]),
                    signal_id,
                    min(_LONGEST_LOCK_MS, round(1000 * (elapsed_s - risen_s))),
                    round(quality.cn0_dbhz),
                    round(math.log2(100 * quality.code_sigma_m)),
                    1,
                    _TRACKED,
                )
                blocks.append(block)
        return blocks
