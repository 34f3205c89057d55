"""A simulated u-blox receiver: a scenario in, UBX frames and the true position out."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rtraim.gnss.arrays import Floats
from rtraim.gnss.constellations import SATELLITE_IDS, SLOTS
from rtraim.gnss.frames import Geodetic, LocalFrame, Vector, to_ecef, to_geodetic
from rtraim.gnss.geoid import geoid_height_m
from rtraim.gnss.observations import Epoch
from rtraim.gnss.receiver import ReceiverFix
from rtraim.simulation.attacks import Sight
from rtraim.simulation.injection import Injector
from rtraim.simulation.ionosphere import Ionosphere
from rtraim.simulation.measuring import Channels, receiver_clock_s
from rtraim.simulation.messages import pvt_frame, rawx_frame
from rtraim.simulation.propagation import Propagation
from rtraim.simulation.scenario import Scenario
from rtraim.simulation.schedule import LONGEST_CYCLE_S, Schedule
from rtraim.simulation.space import Space

_CIRCLE_RADIUS_M = 500.0
# The receiver's own fix is the truth, with an error that swings east, north and up.
_FIX_ERROR_M, _FIX_ERROR_PERIOD_S = (0.6, 0.6, 1.2), (170.0, 230.0, 310.0)


class SimulatedEpoch(NamedTuple):
    week: int
    tow_s: float
    truth: Geodetic
    pages: bytes  # the SFRBX frames since the epoch before
    rawx: bytes
    pvt: bytes

    @property
    def frames(self) -> bytes:
        return self.pages + self.rawx + self.pvt


class SimulatedReceiver:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._space = Space(scenario)
        self._ids = np.array([SATELLITE_IDS[one.name] for one in self._space.satellites])
        self._schedule = Schedule(self._space, scenario)
        self._propagation = Propagation(self._space, Ionosphere(scenario))
        self._channels = Channels(self._space, scenario)
        self._injector = Injector(scenario.faults)
        self._start = LocalFrame(to_ecef(scenario.place))
        self._geoid_m = geoid_height_m(scenario.place.lat_deg, scenario.place.lon_deg)
        self.faults_felt = self._injector.felt

    def __iter__(self) -> Iterator[SimulatedEpoch]:
        scenario = self._scenario
        next_second = math.floor(scenario.start_s) + 1 - LONGEST_CYCLE_S * scenario.hot_start
        for count in range(scenario.epochs):
            elapsed_s = count / scenario.rate_hz
            user, velocity_m_s = self._user(elapsed_s)
            epoch = self._measure(elapsed_s, user, velocity_m_s)
            seconds = range(next_second, math.floor(scenario.start_s + elapsed_s) + 1)
            next_second = seconds.stop
            yield SimulatedEpoch(
                epoch.week,
                epoch.tow_s,
                user.origin,
                self._pages(epoch, seconds, in_a_hurry=count == 0),
                rawx_frame(epoch, self._channels.frequency_numbers),
                self._pvt(epoch, elapsed_s, user, velocity_m_s),
            )

    def _user(self, elapsed_s: float) -> tuple[LocalFrame, Floats]:
        """The antenna's place, and its ECEF velocity."""
        speed_m_s = self._scenario.speed_m_s
        if not speed_m_s:
            return self._start, np.zeros(3)
        turn = speed_m_s * elapsed_s / _CIRCLE_RADIUS_M
        place_m = self._start.from_enu(_CIRCLE_RADIUS_M * math.sin(turn), _CIRCLE_RADIUS_M * (1 - math.cos(turn)), 0)
        return LocalFrame(place_m), speed_m_s * np.array([math.cos(turn), math.sin(turn), 0]) @ self._start.axes

    def _measure(self, elapsed_s: float, user: LocalFrame, velocity_m_s: Floats) -> Epoch:
        time_s = self._scenario.start_s + elapsed_s - receiver_clock_s(elapsed_s)
        paths = self._propagation.paths(time_s, user, velocity_m_s)

        def sight(epoch: Epoch) -> Sight:
            rows = np.searchsorted(self._ids, epoch.channels // SLOTS)
            axes = np.transpose(user.axes)
            return Sight(paths.line_ecef_m[rows] @ axes, paths.line_rate_ecef_m_s[rows] @ axes)

        return self._injector.epoch(self._channels.measure(paths, elapsed_s), elapsed_s, sight)

    def _pages(self, epoch: Epoch, seconds: range, in_a_hurry: bool) -> bytes:
        if not seconds:
            return b""
        rows = dict.fromkeys(np.searchsorted(self._ids, epoch.channels // SLOTS).tolist())
        tracked = [self._space.satellites[row] for row in rows]
        return b"".join(
            frame
            for second in seconds
            for one in tracked
            for frame in self._schedule.frames(one, second, in_a_hurry, self._injector.forges(one.name))
        )

    def _pvt(self, epoch: Epoch, elapsed_s: float, user: LocalFrame, velocity_m_s: Floats) -> bytes:
        swings = zip(_FIX_ERROR_M, _FIX_ERROR_PERIOD_S, strict=True)
        place_m = user.from_enu(*(size_m * math.cos(math.tau * elapsed_s / period_s) for size_m, period_s in swings))
        velocity_enu_m_s: Vector = tuple((user.axes @ velocity_m_s).tolist())
        fix = self._injector.fix(ReceiverFix(epoch.tow_s, to_geodetic(place_m), velocity_enu_m_s))
        return pvt_frame(epoch, fix.position or user.origin, self._geoid_m, fix.velocity_enu_m_s)
