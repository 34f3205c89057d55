"""From ranges to the independent rows that the integrity engine takes. docs/error-models.md has the formulas.

The last axis of an array counts satellites, and the one before it their ranges. Further axes may come before those,
for many skies with the same satellites.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rtraim.gnss.arrays import Floats, Ints
from rtraim.gnss.ionosphere import SIGNAL_DELAY_RATIOS, Slants
from rtraim.integrity.records import (
    B_CONT_M,
    B_NOM_M,
    FIXED_COLUMNS,
    LOS_ENU,
    PRIOR_ROW,
    RESIDUAL_M,
    SATELLITE,
    VAR_ACC_M2,
    VAR_INT_M2,
)
from rtraim.ranging.error_model import ErrorModel
from rtraim.ranging.roster import PAIRS

IONOSPHERE_STATES = 3  # the last ones: the model's vertical error and its two gradients, in units of their sigma
_VARIANCES, _BIASES = slice(VAR_INT_M2, VAR_ACC_M2 + 1), slice(B_NOM_M, B_CONT_M + 1)
_TRUSTED = slice(VAR_INT_M2, B_CONT_M + 1)
_PAIR_GAINS = np.array([pair.first_gain**2 + pair.second_gain**2 for pair in PAIRS])
_AIRBORNE_SHARE = 1 / 8  # one band's part of an iono-free variance
_OWN_SHARE = 0.5  # of the ionosphere's sigma, for what the three states leave of each satellite; 0.35 has misled
_GROUP_DELAY_M = 0.5  # the sigma of a broadcast group delay, which acts like ionosphere
_DIVERGENCE_M_S = 2 * 0.004  # twice the vertical ionosphere's rate: it delays the code and advances the carrier


class Members(NamedTuple):
    """What stays the same about the satellites of a sky."""

    trust: Floats  # a row for each: the variances for integrity and for accuracy, and the two bias bounds
    clocks: Ints  # as in a roster: a lone band has the same in both places
    biases_m: Floats  # likewise
    channel_bias_m2: Floats
    seated: Sequence[int]  # those that get rows


class Aim(NamedTuple):
    """What changes only as the satellites move across the sky."""

    table: Floats  # the rows, as far as that settles them
    airborne_m2: Floats
    multipath_m2: Floats
    bands: tuple[Floats, ...] = ()


class Design(ABC):
    first_rows = second_rows = np.empty(0, np.intp)

    def __init__(self, members: Members, model: ErrorModel, more_states: int) -> None:
        self._members, self._model, self._seated = members, model, np.array(members.seated, np.intp)
        seated = members.clocks.take(self._seated, axis=1)
        self.clocks: list[int] = list(dict.fromkeys(seated.T.ravel().tolist()))  # the first states
        self._on_clock = members.clocks[..., None] == self.clocks
        self._first = np.zeros((len(members.trust), FIXED_COLUMNS + len(self.clocks) + more_states))
        self._first[:, _TRUSTED] = members.trust
        self._first[:, FIXED_COLUMNS : FIXED_COLUMNS + len(self.clocks)] = self._on_clock[0]

    @property
    def first_clocks(self) -> Floats:
        """For each seated satellite, its row over the clocks."""
        return self._first[self._seated, FIXED_COLUMNS : FIXED_COLUMNS + len(self.clocks)]

    @abstractmethod
    def aim(self, sin_elevation: Floats, slants: Slants | None = None) -> Aim:
        """For elevations above the horizon. Uncombined ranges need the `slants`."""

    @abstractmethod
    def rows(
        self, aim: Aim, los_enu: Floats, residual_m: Floats, code_variance_m2: Floats, age_s: Floats, lag_s: Floats
    ) -> Floats:
        """`residual_m` is measured less predicted, with the ionosphere still in it."""


class PairDesign(Design):
    """One row for each satellite, and a clock for each pair: two pairs have different delays in the receiver."""

    def __init__(self, members: Members, model: ErrorModel) -> None:
        super().__init__(members, model, more_states=0)
        self._gains = _PAIR_GAINS.take(members.clocks[0])
        self.first_rows = np.arange(len(members.seated))
        self._first[:, _VARIANCES] += (self._gains * members.channel_bias_m2)[:, None]
        self._first[:, _BIASES] += members.biases_m.T
        self._first[self._seated, SATELLITE] = self.first_rows

    def aim(self, sin_elevation: Floats, slants: Slants | None = None) -> Aim:
        atmosphere_m2, airborne_m2, multipath_m2 = self._model.by_elevation(sin_elevation)
        return Aim(self._first + atmosphere_m2[..., None] * self._is_variance, airborne_m2, self._gains * multipath_m2)

    def rows(
        self, aim: Aim, los_enu: Floats, residual_m: Floats, code_variance_m2: Floats, age_s: Floats, lag_s: Floats
    ) -> Floats:
        table = aim.table.copy()
        ground_m2 = aim.multipath_m2 + code_variance_m2[..., 0, :]
        table[..., _VARIANCES] += self._model.smoothed_m2(aim.airborne_m2, ground_m2, age_s[..., 0, :])[..., None]
        table[..., LOS_ENU], table[..., RESIDUAL_M] = los_enu, residual_m[..., 0, :]
        return table.take(self._seated, axis=-2)

    @property
    def _is_variance(self) -> Floats:
        return _IS_VARIANCE[: self._first.shape[1]]


_IS_VARIANCE = np.zeros(FIXED_COLUMNS + len(PAIRS))
_IS_VARIANCE[_VARIANCES] = 1.0


class BandDesign(Design):
    """A clock for each signal, and the ionosphere as three states with a prior.

    Two bands y₁ and y₂ give two independent rows: y₁ + k(y₂ − y₁), and y₂ − y₁, which has no position in it.
    """

    def __init__(self, members: Members, model: ErrorModel) -> None:
        super().__init__(members, model, IONOSPHERE_STATES)
        count, columns = self._first.shape
        self._mu = SIGNAL_DELAY_RATIOS.take(members.clocks)
        self._is_dual = (members.clocks[0] != members.clocks[1]) * 1.0
        self._has_biases = bool(np.count_nonzero(members.biases_m))
        self._table = np.zeros((2 * count + IONOSPHERE_STATES, columns))
        self._table[:count] = self._first
        second = self._table[count : 2 * count]
        second[:, FIXED_COLUMNS:-IONOSPHERE_STATES] = (
            self._on_clock[1] - self._first[:, FIXED_COLUMNS:-IONOSPHERE_STATES]
        )
        second[:, _BIASES] = (members.biases_m[0] + members.biases_m[1])[:, None]
        self._table[2 * count :, _VARIANCES], self._table[2 * count :, -IONOSPHERE_STATES:] = 1.0, _PRIOR_STATES

        order, owners, is_dual = list[int](), list[int](), self._is_dual.tolist()
        for owner, column in enumerate(members.seated):
            order += (column, column + count) if is_dual[column] else (column,)
            owners += (owner, owner) if is_dual[column] else (owner,)
        self._order = np.array([*order, *range(2 * count, len(self._table))], np.intp)
        self._owners = np.array(owners + [PRIOR_ROW] * IONOSPHERE_STATES, np.float64)
        is_first = self._order[:-IONOSPHERE_STATES] < count
        self.first_rows, self.second_rows = is_first.nonzero()[0], (~is_first).nonzero()[0]

    def aim(self, sin_elevation: Floats, slants: Slants | None = None) -> Aim:
        assert slants is not None
        delay_m, obliquity, tau_m, east_mm, north_mm = slants
        atmosphere_m2, airborne_m2, multipath_m2 = self._model.by_elevation(sin_elevation)
        mu, count, seated = self._mu, len(self._is_dual), self._seated
        ranked_m = tau_m.take(seated, axis=-1)
        ranked_m.sort()
        common_m = obliquity * ranked_m[..., len(seated) // 2, None]
        states_m = np.empty((*common_m.shape, IONOSPHERE_STATES))
        states_m[..., 0], states_m[..., 1], states_m[..., 2] = common_m, common_m * east_mm, common_m * north_mm
        # With the states, no satellite's sigma is below DO-229's.
        whole_m2 = np.square(obliquity * tau_m)
        own_m2 = np.maximum(_OWN_SHARE**2 * whole_m2, whole_m2 - np.vecdot(states_m, states_m)) + _GROUP_DELAY_M**2

        table, gap = np.empty((*sin_elevation.shape[:-1], *self._table.shape)), mu[1] - mu[0]
        table[...] = self._table
        table[..., :count, _VARIANCES] += (atmosphere_m2 + mu[0] * mu[0] * own_m2)[..., None]
        table[..., :count, -IONOSPHERE_STATES:] = mu[0, :, None] * states_m
        table[..., count : 2 * count, -IONOSPHERE_STATES:] = gap[:, None] * states_m
        divergence_m2_s2 = np.square(_DIVERGENCE_M_S * mu * obliquity[..., None, :])
        gap_own_m2 = gap * own_m2
        bands = mu * delay_m[..., None, :], divergence_m2_s2, gap * gap_own_m2, mu[0] * gap_own_m2
        return Aim(table, _AIRBORNE_SHARE * airborne_m2[..., None, :], multipath_m2[..., None, :], bands)

    def rows(
        self, aim: Aim, los_enu: Floats, residual_m: Floats, code_variance_m2: Floats, age_s: Floats, lag_s: Floats
    ) -> Floats:
        delay_m, divergence_m2_s2, gap_m2, lean_m2 = aim.bands
        noise_m2 = self._model.smoothed_m2(aim.airborne_m2, aim.multipath_m2 + code_variance_m2, age_s)
        noise_m2 += divergence_m2_s2 * lag_s * lag_s + self._members.channel_bias_m2
        first_m2, left_m = noise_m2[..., 0, :], residual_m - delay_m
        table, count = aim.table.copy(), len(self._is_dual)
        first, second = table[..., :count, :], table[..., count : 2 * count, :]
        first[..., LOS_ENU] = los_enu
        first[..., RESIDUAL_M] = left_m[..., 0, :]
        k = self._is_dual
        if len(self.second_rows):
            gap_m2 = gap_m2 + first_m2 + noise_m2[..., 1, :]  # the variance of y₂ − y₁
            lean_m2 = first_m2 - lean_m2  # less its covariance with y₁
            k = lean_m2 / gap_m2 * self._is_dual
            first_m2 = first_m2 - k * lean_m2
            second[..., RESIDUAL_M] = left_m[..., 1, :] - left_m[..., 0, :]
            second[..., VAR_INT_M2] = second[..., VAR_ACC_M2] = gap_m2
            first[..., RESIDUAL_M:] += k[..., None] * second[..., RESIDUAL_M:]
        first[..., _VARIANCES] += first_m2[..., None]
        if self._has_biases:
            first_m, second_m = self._members.biases_m
            first[..., _BIASES] += (np.abs(1 - k) * first_m + np.abs(k) * second_m)[..., None]
        rows = table.take(self._order, axis=-2)
        rows[..., SATELLITE] = self._owners
        return rows


_PRIOR_STATES = np.eye(IONOSPHERE_STATES)
