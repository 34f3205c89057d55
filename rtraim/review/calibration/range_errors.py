"""The errors of an epoch's ranges at the true position, beside the variances that the model gives them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rtraim.gnss.arrays import Bools, Floats
from rtraim.gnss.constellations import SATELLITES
from rtraim.gnss.frames import LocalFrame
from rtraim.integrity.records import B_NOM_M, LOS_ENU, RESIDUAL_M, STATES, VAR_INT_M2
from rtraim.monitor.settings import Config, error_model, support_data
from rtraim.ranging.error_model import ErrorModel
from rtraim.ranging.rows import IONOSPHERE_STATES
from rtraim.ranging.seating import Seating
from rtraim.ranging.sky import SkyBuilder, View
from rtraim.ranging.trust import TrustTable

GROUND_TERMS = ("noise_m", "receiver_sigma_gain", "multipath_m", "band_drift_gain")  # each in proportion to a sigma

# What is allowed for orbits and clocks. The support data's much larger sigma is a margin against the satellites'
# own errors, and must not be spent on hiding an antenna's.
USUAL_SIGNAL_IN_SPACE_M = 0.7

_UP = LOS_ENU.stop - 1
_LEAST_REDUNDANCY = 0.05  # a range of which the clocks and the ionosphere take up more says nothing


class RangeErrors(NamedTuple):
    """An entry for each satellite. With the ground terms times s, the variance is `other_m2 + s²·ground_m2`."""

    names: list[str]
    is_dual: Bools
    error_m: Floats
    ground_m2: Floats
    other_m2: Floats
    monitored_m2: Floats  # with the support data's sigma, as the levels have it


def scaled(model: ErrorModel, scale: float) -> ErrorModel:
    return replace(model, **{term: scale * getattr(model, term) for term in GROUND_TERMS})


class ErrorMeter:
    """Builds the monitor's own rows twice, with the ground terms and without, and so repeats none of its formulas."""

    def __init__(self, config: Config) -> None:
        model, self._trust = error_model(config), TrustTable(support_data(config), vertical=False)
        self._whole = SkyBuilder(model, self._trust, config.mask_deg, len(SATELLITES))
        self._bare = SkyBuilder(scaled(model, 0.0), self._trust, config.mask_deg, len(SATELLITES))

    def errors(self, seen: View, truth: LocalFrame, knows_height: bool = True) -> RangeErrors | None:
        """Of all the ranges of `seen`, the excluded ones too: a reflection is not the satellite's fault."""
        ranges = seen.ranges
        view = self._whole.view(ranges, truth, seen.time_s, seen.klobuchar)
        if not (seating := view.seating).names:
            return None
        noiseless = ranges._replace(code_variance_m2=np.zeros_like(ranges.code_variance_m2))
        bare_view = self._bare.view(noiseless, truth, seen.time_s, seen.klobuchar)
        rows = _one_for_each_satellite(self._whole.sky(view).rows, seating)
        bare_m2 = _one_for_each_satellite(self._bare.sky(bare_view).rows, bare_view.seating)[:, VAR_INT_M2]

        count, monitored_m2 = len(seating.names), rows[:, VAR_INT_M2]
        trusted = [self._trust.of(entry.satellite, entry.min_ura_m) for entry in seating.entries]
        missing_delays_m = rows[:count, B_NOM_M] - [trust.b_nom_m for trust in trusted]
        ground_m2, other_m2 = np.maximum(monitored_m2 - bare_m2, 0.0), bare_m2.copy()
        other_m2[:count] += USUAL_SIGNAL_IN_SPACE_M**2 + missing_delays_m**2 - [trust.var_ura_m2 for trust in trusted]

        unknowns = rows[:, STATES] if knows_height else np.column_stack([rows[:, STATES], rows[:, _UP]])
        leaves = _what_a_fit_leaves(unknowns, ground_m2 + other_m2)
        told = np.flatnonzero(leaves.diagonal()[:count] > _LEAST_REDUNDANCY)
        leaves = leaves[told]
        return RangeErrors(
            [seating.names[seat] for seat in told.tolist()],
            np.array([len(seating.entries[seat].signals) > 1 for seat in told.tolist()], dtype=bool),
            leaves @ rows[:, RESIDUAL_M],
            *np.array([ground_m2, other_m2, monitored_m2]) @ np.square(leaves).T,
        )


def _one_for_each_satellite(rows: Floats, seating: Seating) -> Floats:
    """Two bands become their iono-free range, where the ionosphere's margin can hide nothing. Prior rows follow."""
    if not seating.is_uncombined:
        return rows
    design, vertical = seating.design, -IONOSPHERE_STATES
    first, second = rows[design.second_rows - 1], rows[design.second_rows]
    gain = -first[:, vertical] / second[:, vertical]
    first[:, RESIDUAL_M] += gain * second[:, RESIDUAL_M]
    first[:, STATES] += gain[:, None] * second[:, STATES]
    first[:, VAR_INT_M2] += gain * gain * second[:, VAR_INT_M2]
    first[:, B_NOM_M] += np.abs(gain) * second[:, B_NOM_M]
    rows = rows.copy()
    rows[design.second_rows - 1] = first
    return np.delete(rows, design.second_rows, axis=0)


def _what_a_fit_leaves(unknowns: Floats, variances_m2: Floats) -> Floats:
    """I − A(AᵀWA)⁺AᵀW. A pair tells only one combination of its two clocks, so A need not have full rank."""
    weights = variances_m2**-0.5
    return np.asarray(np.eye(len(weights)) - unknowns @ np.linalg.pinv(unknowns * weights[:, None], 1e-9) * weights)
