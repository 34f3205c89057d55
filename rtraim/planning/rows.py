"""The engine's rows for satellites that nobody has measured: each sends two bands, and smoothing has settled."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from rtraim.gnss.arrays import Floats, Ints
from rtraim.gnss.constellations import CONSTELLATIONS, Pair, Signal
from rtraim.gnss.frames import Geodetic
from rtraim.gnss.ionosphere import Klobuchar, Slants, slants
from rtraim.integrity.records import CLOCK, LOS_ENU, SKY_COLUMNS, VAR_ACC_M2, VAR_INT_M2, Unaimed, with_clock_states
from rtraim.ranging.error_model import SETTLED_S, ErrorModel
from rtraim.ranging.roster import PAIR_NUMBERS, SIGNAL_NUMBERS
from rtraim.ranging.rows import BandDesign, Members

_TABLE_STEPS = 4000  # of elevation; interpolation is then good to a part in a million
_QUIET_IONOSPHERE = Klobuchar((0.0, 0.0, 0.0, 0.0), (0.0, 0.0, 0.0, 0.0))  # only its sigma matters here


def usual_pair(letter: str) -> Pair:
    """The first that needs no P code."""
    return next(pair for pair in CONSTELLATIONS[letter].pairs if pair.first is not Signal.L1P)


class PairRows:
    """One iono-free range for each satellite. `trust` is as in `Members`, with a row for each of `letters`."""

    def __init__(self, letters: Sequence[str], trust: Floats, model: ErrorModel, channel_biases: bool) -> None:
        self._local_m2 = _local_variances_m2(model)
        self._constants = np.zeros((len(letters), SKY_COLUMNS))
        self._constants[:, VAR_INT_M2 : VAR_INT_M2 + 4] = trust
        for row, letter in zip(self._constants, letters, strict=True):
            constellation, pair = CONSTELLATIONS[letter], usual_pair(letter)
            row[CLOCK] = PAIR_NUMBERS[pair]
            gain = channel_biases * (pair.first_gain**2 + pair.second_gain**2)
            row[[VAR_INT_M2, VAR_ACC_M2]] += gain * constellation.channel_bias_m**2

    def __call__(self, los_enu: Floats, satellites: Ints, places: Floats) -> Floats:
        rows = np.empty((*los_enu.shape[:-1], SKY_COLUMNS))
        rows[...] = self._constants[satellites]
        rows[..., LOS_ENU] = los_enu
        rows[..., VAR_INT_M2 : VAR_ACC_M2 + 1] += np.interp(los_enu[..., 2], *self._local_m2)[..., None]
        return with_clock_states(rows)

    def unaimed(self, places: Sequence[int]) -> Unaimed:
        return Unaimed(with_clock_states(self._constants), bytes(places), self._local_m2)


class BandRows:
    """Uncombined ranges, by the monitor's own design."""

    def __init__(self, letters: Sequence[str], trust: Floats, model: ErrorModel) -> None:
        self._trust, self._model = trust, model
        pairs = [usual_pair(letter) for letter in letters]
        self._clocks = np.array([(SIGNAL_NUMBERS[pair.first], SIGNAL_NUMBERS[pair.second]) for pair in pairs]).T
        self._channel_bias_m2 = np.square([CONSTELLATIONS[letter].channel_bias_m for letter in letters])

    def __call__(self, los_enu: Floats, satellites: Ints, places: Floats) -> Floats:
        clocks, sin_elevation = self._clocks[:, satellites], los_enu[..., 2]
        no_biases_m, everyone = np.zeros(clocks.shape), range(len(satellites))
        members = Members(self._trust[satellites], clocks, no_biases_m, self._channel_bias_m2[satellites], everyone)
        design, zeros = BandDesign(members, self._model), np.zeros((*los_enu.shape[:-2], *clocks.shape))
        aim = design.aim(sin_elevation, _slants(los_enu, places))
        noise_m2 = zeros + self._model.typical_noise_m2(sin_elevation)[..., None, :]
        return design.rows(aim, los_enu, zeros, noise_m2, zeros + SETTLED_S, zeros)


def _slants(los_enu: Floats, places: Floats) -> Slants:
    """With no delays, since the residuals are to be zero."""
    found = slants(_QUIET_IONOSPHERE, Geodetic(*np.moveaxis(places, -1, 0)[..., None]), los_enu, 0.0)
    return found._replace(delay_m=0 * found.delay_m)


@lru_cache(maxsize=8)
def _local_variances_m2(model: ErrorModel) -> Floats:
    sines = np.sin(np.linspace(0, np.pi / 2, _TABLE_STEPS))
    return np.array([sines, model.typical_variance_m2(sines)])
