"""A made-up receiver in front of the guard alone, quick enough to run for hours."""

import numpy as np

from rtraim.gnss.constellations import CHANNELS, CONSTELLATIONS, SATELLITES, SLOTS, UPPER_BAND
from rtraim.gnss.observations import Epoch
from rtraim.interference.guard import Guard
from rtraim.interference.messages import Messages
from rtraim.interference.records import Direction, Fix

WEEK = 2408
UP, EAST = np.array([1.0, 0, 0]), np.array([0, 1.0, 0])  # at 0° N, 0° E


class Bench:
    """Eight satellites of each system, on two bands. Tests change the attributes between calls of `run`."""

    def __init__(self, letters="GERC", seed=0, noise_db=0.5, settle_s=60):
        self.guard, self.random, self.noise_db = Guard(), np.random.default_rng(seed), noise_db
        names = [
            (f"{letter}{number:02d}", signal)
            for letter in letters
            for number in range(1, 9)
            for signal in list(CONSTELLATIONS[letter].signals)[:2]
        ]
        self.channels = np.array([CHANNELS[name] for name in names])
        self.letters = np.array([satellite[0] for satellite, _ in names])
        self.upper = np.array([signal in UPPER_BAND for _, signal in names])
        self.elevations_deg = np.resize(np.linspace(10, 80, 8), len(SATELLITES))
        azimuths_deg = self.random.uniform(0, 360, len(SATELLITES))
        self.directions = list(map(Direction, azimuths_deg, self.elevations_deg))
        self.azimuths_deg = azimuths_deg[self.channels // SLOTS]
        self.natural_dbhz = 35 + 13 * np.sin(np.radians(self.elevations_deg[self.channels // SLOTS]))
        self.gain_db = np.zeros(len(names))  # NaN loses the signal
        self.tow_s, self.clock_reset = 1000.0, False
        self.position_m, self.velocity_m_s, self.doppler_error_m_s = 6_378_137 * UP, np.zeros(3), np.zeros(3)
        self.clock_m, self.drift_m_s, self.clock_id = 0.0, 60.0, 0
        self.hpl_m, self.has_fix, self.has_doppler = 30.0, True, True
        self.messages, self.authenticated = Messages({}, {}, {}), {}
        self.jamming = self.spoofing = None
        self.run(settle_s)

    @property
    def gps_s(self):
        return WEEK * 604_800 + self.tow_s

    def of(self, letters):
        return np.isin(self.letters, list(letters))

    def change(self, letters, gain_db):
        self.gain_db[self.of(letters)] = gain_db

    def step(self, step_s=1.0):
        self.tow_s += step_s
        self.position_m = self.position_m + self.velocity_m_s * step_s
        self.clock_m += self.drift_m_s * step_s
        if self.tow_s % 2 < step_s:
            for name, live in self.authenticated.items():
                self.messages[0 if live else 1][name] = self.gps_s
        cn0_dbhz = np.round(self.natural_dbhz + self.gain_db + self.random.normal(0, self.noise_db, len(self.channels)))
        tracked = cn0_dbhz > 10
        unread = np.zeros(tracked.sum())
        epoch = Epoch(
            WEEK,
            self.tow_s,
            self.channels[tracked],
            unread,
            unread,
            cn0_dbhz[tracked],
            *[unread] * 4,
            clock_reset=self.clock_reset,
        )
        velocity_m_s = tuple((self.velocity_m_s + self.doppler_error_m_s).tolist()) if self.has_doppler else None
        drift_m_s = self.drift_m_s if self.has_doppler else None
        fix = Fix(
            tuple(self.position_m.tolist()),
            velocity_m_s,
            self.hpl_m,
            1.5 * self.hpl_m,
            self.clock_m,
            drift_m_s,
            self.clock_id,
        )
        self.clock_reset, flags = False, (self.jamming, self.spoofing)
        fix = fix if self.has_fix and tracked.any() else None
        return self.guard.check(epoch, self.gps_s, fix, self.directions.__getitem__, self.messages, flags)

    def run(self, duration_s, step_s=1.0):
        return [self.step(step_s) for _ in range(round(duration_s / step_s))]

    def alerts(self, duration_s, step_s=1.0):
        return [bool(finding.spoofing) for finding in self.run(duration_s, step_s)]

    def words(self, after_s=1):
        return set(self.run(after_s)[-1].spoofing)

    def clears_after_s(self, step_s=1.0, limit_s=8 * 3600):
        """And stays clear."""
        start_s = self.tow_s
        while self.step(step_s).spoofing:
            assert self.tow_s - start_s < limit_s
        taken_s = self.tow_s - start_s
        assert not any(self.alerts(90 * step_s, step_s))
        return taken_s
