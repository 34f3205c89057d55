"""The uncombined rows against the errors of the bands that they are made from.

The row builder is a black box. How it mixes the bands is read off its answers to unit residuals, and the bands'
covariance is written out in full, from docs/error-models.md. The other audits take the rows as independent.
"""

import numpy as np
from scipy.linalg import eigvalsh

from rtraim.gnss.constellations import CONSTELLATIONS, FREQUENCY_HZ, L1_HZ, Signal
from rtraim.gnss.frames import Geodetic
from rtraim.gnss.ionosphere import slants
from rtraim.integrity.records import (
    B_NOM_M,
    LOS_ENU,
    PRIOR_ROW,
    RESIDUAL_M,
    SATELLITE,
    STATES,
    VAR_INT_M2,
    Sky,
    line_of_sight_enu,
)
from rtraim.integrity.support_data import SupportData
from rtraim.ranging.error_model import ErrorModel
from rtraim.ranging.rows import BandDesign, Members
from rtraim.ranging.seating import exclusion_groups
from tools.audit.gaussian import Floats

_USUAL_SHARES = {"G": 0.26, "E": 0.23, "R": 0.18, "C": 0.28, "J": 0.05}  # of the satellites in view
_SIGNALS = list(Signal)


class BandSky:
    """Random satellites with one band or two, of any age and strength, from a random place. Arrays are [band, sat]."""

    def __init__(self, random: np.random.Generator, count: int, data: SupportData, model: ErrorModel) -> None:
        drawn = np.sort(random.choice(len(_USUAL_SHARES), count, p=list(_USUAL_SHARES.values())))
        letters, self._model = [list(_USUAL_SHARES)[index] for index in drawn], model
        self._is_dual = random.random(count) < 0.7
        choices = [CONSTELLATIONS[letter].pairs[-2:] for letter in letters]
        pairs = [some[random.integers(len(some))] for some in choices]
        bands = [
            (pair.first, pair.second if dual else pair.first) for pair, dual in zip(pairs, self._is_dual, strict=True)
        ]
        self._clocks = np.array([[_SIGNALS.index(signal) for signal in both] for both in bands]).T
        self._mu = np.array([[(L1_HZ / FREQUENCY_HZ[signal]) ** 2 for signal in both] for both in bands]).T
        elevation_deg = np.degrees(np.arcsin(random.uniform(0.09, 1, count)))
        self._los_enu = line_of_sight_enu(random.uniform(0, 360, count), elevation_deg)
        found = slants(None, Geodetic(random.uniform(-90, 90), random.uniform(-180, 180), 0), self._los_enu, 0.0)
        self._slants = found._replace(delay_m=np.zeros(count), tau_m=random.choice((0.5, 1)) * found.tau_m)

        def by_band(low: float, high: float) -> Floats:
            values = random.uniform(low, high, (2, count))
            return np.where(self._is_dual, values, values[0])

        self._code_m2, self._age_s = by_band(0.3, 2) ** 2, 10 ** by_band(0, 3)
        self._lag_s, self._biases_m = np.maximum(0, by_band(-100, 100)), np.maximum(0, by_band(-3, 1))
        supports = [data.of(letter) for letter in letters]
        self._trust = np.array([(s.sigma_ura_m**2, s.sigma_ure_m**2, s.b_nom_m, s.b_cont_m) for s in supports])
        self._channel_m2 = np.square([CONSTELLATIONS[letter].channel_bias_m for letter in letters])
        members = Members(self._trust, self._clocks, self._biases_m, self._channel_m2, range(count))
        self.design = BandDesign(members, model)
        priors = tuple(support.prior(letter) for support, letter in zip(supports, letters, strict=True))
        groups = exclusion_groups(letters, self._is_dual.tolist())
        self.sky = Sky(self._rows(np.zeros((2, count))), range(count), priors, groups)

    def true_over_stated(self) -> float:
        """The most that any sum of the rows errs, in variance or in bias, over what the rows say that it does."""
        count, rows = len(self._is_dual), self.sky.rows
        units = np.eye(2 * count).reshape(-1, 2, count)
        units[:count, 1] += np.diag(~self._is_dual)  # a lone band stands in both places
        is_sent = np.append(np.ones(count, np.bool_), self._is_dual)
        owners, is_range = np.tile(np.arange(count), 2)[is_sent], rows[:, SATELLITE] != PRIOR_ROW
        mix = np.array([self._rows(unit)[is_range, RESIDUAL_M] for unit in units[is_sent]]).T
        ranges, priors = rows[is_range], rows[~is_range]
        if mix[ranges[:, SATELLITE, None] != owners].any():
            raise AssertionError("a satellite's fault reaches another's rows")
        on_clock = self._clocks.ravel()[is_sent, None] == self.design.clocks
        columns = np.hstack([ranges[:, LOS_ENU], ranges[:, STATES][:, : on_clock.shape[1]]])
        if not np.allclose(mix @ np.hstack([self._los_enu[owners], on_clock]), columns):
            raise AssertionError("the rows' position and clocks are not those of their bands")

        shared = ranges[:, STATES] @ priors[:, STATES].T  # the states that have priors are errors like any other
        stated_m2 = np.diag(ranges[:, VAR_INT_M2]) + (shared * priors[:, VAR_INT_M2]) @ shared.T
        true_m2 = mix @ self._covariance_m2()[np.ix_(is_sent, is_sent)] @ mix.T
        biases_m = np.abs(mix) @ self._biases_m.ravel()[is_sent]
        biases_m += np.abs(mix.sum(axis=1)) * self._trust[ranges[:, SATELLITE].astype(int), 2]
        worst_bias = (biases_m / np.maximum(ranges[:, B_NOM_M], 1e-6)).max()
        return float(max(eigvalsh(true_m2, stated_m2).max(), worst_bias))

    def _covariance_m2(self) -> Floats:
        """Of all first bands, then all second ones."""
        _, obliquity, tau_m, east_mm, north_mm = self._slants
        common_m = obliquity * np.sort(tau_m)[len(tau_m) // 2]
        plane_m = np.column_stack([common_m, common_m * east_mm, common_m * north_mm])
        do229_m2 = (obliquity * tau_m) ** 2
        own_m2 = np.maximum(do229_m2 / 4, do229_m2 - (plane_m**2).sum(axis=1)) + 0.5**2
        mu, both = self._mu.ravel(), np.ones((2, 2))
        ionosphere_m2 = np.outer(mu, mu) * np.kron(both, plane_m @ plane_m.T + np.diag(own_m2))

        slope = self._model.by_elevation(self._los_enu[:, 2])
        noise_m2 = self._model.smoothed_m2(slope.airborne_m2 / 8, slope.multipath_m2 + self._code_m2, self._age_s)
        noise_m2 += self._channel_m2 + (2 * 0.004 * obliquity * self._mu * self._lag_s) ** 2
        satellite_m2 = np.kron(both, np.diag(self._trust[:, 0] + slope.atmosphere_m2))
        return np.asarray(satellite_m2 + ionosphere_m2 + np.diag(noise_m2.ravel()))

    def _rows(self, residuals_m: Floats) -> Floats:
        aim = self.design.aim(self._los_enu[:, 2], self._slants)
        return self.design.rows(aim, self._los_enu, residuals_m, self._code_m2, self._age_s, self._lag_s)
