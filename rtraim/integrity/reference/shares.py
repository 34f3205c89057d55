"""How the disc method divides the budget among the exclusion options; eq. (27). Only geometry enters."""

import numpy as np

from rtraim.integrity.fault_model import FaultModel
from rtraim.integrity.fault_modes import constellation_masks, constellation_priors
from rtraim.integrity.full_sky import RARE_CONSTELLATION
from rtraim.integrity.records import B_NOM_M, VAR_INT_M2
from rtraim.integrity.reference.discs import spread
from rtraim.integrity.reference.subsets import Geometry

_BEYOND_SAVING = 2.0  # an option that needs more whole budgets than this gets no more than the others
_LEAST_NEED = 1e-5
_AMPLE, _SMALL_SHARE = 1e-6, 0.01
_LARGE_SHARE = 0.75  # for all in view, in a full sky where no exclusion is short of budget


def disc_shares(geometry: Geometry, model: FaultModel, hal_m: float, whole_budget: float) -> list[tuple[float, float]]:
    """The horizontal and the vertical share of each option."""
    others = len(model.options) - 1
    if not others:
        return [(1.0, 1.0)]
    needs, rows, masks = np.zeros(others + 1), geometry.rows, constellation_masks(model.priors)
    for name, prior in constellation_priors(model.priors).items():
        if prior.p_const > RARE_CONSTELLATION and whole_budget > 0:
            subsets = geometry.solve([option | masks[name] for option in model.options])
            error = spread(subsets.estimators, rows[:, VAR_INT_M2], rows[:, B_NOM_M], horizontal=True)
            needs += prior.p_const * np.where(subsets.observable, error.tail(hal_m - error.bias_m), 1) / whole_budget
    claims = np.where(needs[1:] > _BEYOND_SAVING, 0.0, needs[1:])
    first = _LARGE_SHARE if model.full_sky else 0.5
    if claims.max() > _SMALL_SHARE:
        first = _SMALL_SHARE if needs[0] < _AMPLE else 0.5
    horizontal = (1 - first) * (claims + _LEAST_NEED) / (claims + _LEAST_NEED).sum()
    return [(first, 0.5), *((share, 0.5 / others) for share in horizontal.tolist())]
