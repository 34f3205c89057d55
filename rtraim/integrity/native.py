"""firmware_models/kernel, through the extension module."""

from array import array
from dataclasses import astuple
from functools import lru_cache

import numpy as np

from rtraim.integrity import _native
from rtraim.integrity.fault_model import MAX_CACHED_MODELS, FaultModel
from rtraim.integrity.records import DISC_COLUMNS, Decision, Evaluation, Fit, Floats, Levels, Memory, Sky, Step, Unaimed
from rtraim.integrity.settings import Settings

_LONG_NAMES = 128  # the codes from here on are for constellations that are not named by a letter


class NativeKernel:
    name = "c"

    def fit(self, rows: Floats, excluded: int) -> Fit | None:
        return _fit(found) if (found := _native.fit(rows, excluded)) else None

    def evaluate(self, rows: Floats, model: FaultModel, option: int) -> Evaluation | None:
        if (found := _native.evaluate(rows, _packed_model(model), option)) is None:
            return None
        fit, figures, discs = found
        return Evaluation(_fit(fit), *figures, _discs(discs))

    def decide(self, sky: Sky, model: FaultModel, memory: Memory, time_s: float) -> Decision | None:
        if (
            found := _native.decide(sky.rows, _packed_model(model), bytes(list(sky.satellites)), memory, time_s)
        ) is None:
            return None
        (fit, figures, discs), excluded, consistent, test_ratio, likeliest, p_unlisted, shed, trials_capped, after = (
            found
        )
        hpl_m, vpl_m, emt_m, _, p_not_monitored, fault_modes, solver_capped, limited_by, _ = figures
        shed = shed if model.full_sky else model.listed.shed  # the C is handed the ADD's list ready made
        return Decision(
            excluded, consistent, test_ratio, _fit(fit), Step(*likeliest), hpl_m, vpl_m, emt_m, p_not_monitored,
            p_unlisted, fault_modes, limited_by, shed, solver_capped, trials_capped, after, _discs(discs),
        )  # fmt: skip

    def worst_levels(self, skies: Floats, model: FaultModel, levels: Floats) -> None:
        _native.predict(skies, _packed_model(model), levels)

    def levels_from_angles(self, sky: Unaimed, model: FaultModel, angles_deg: Floats) -> Levels:
        return Levels(*_native.predict_from_angles(*sky, _packed_model(model), angles_deg))


def _fit(found: "_native.Fit") -> Fit:
    figures, states, residuals_m = found
    return Fit(*figures, np.frombuffer(states), np.frombuffer(residuals_m))


def _discs(table: bytearray) -> Floats | None:
    return np.frombuffer(table).reshape(-1, DISC_COLUMNS) if table else None


@lru_cache(MAX_CACHED_MODELS)
def _packed_model(model: FaultModel) -> "_native.Model":
    names = dict.fromkeys(prior.constellation for prior in model.priors)
    codes = {name: ord(name) if len(name) == 1 and name.isascii() else _LONG_NAMES + n for n, name in enumerate(names)}
    priors = array("d", [number for prior in model.priors for number in (codes[prior.constellation], *prior[1:])])
    modes, p_unlisted = (None, 0.0) if model.full_sky else (model.modes().tobytes(), model.p_unlisted)
    return _packed_settings(model.settings), priors.tobytes(), array("Q", model.groups).tobytes(), modes, p_unlisted


@lru_cache(8)
def _packed_settings(settings: Settings) -> bytes:
    """In the order of take_policy in _native.c."""
    budget, limits = settings.budget, settings.limits
    hpl, estimator, exclusion, continuity = (
        list(type(choice)).index(choice)
        for choice in (settings.hpl, settings.estimator, settings.exclusion, settings.continuity)
    )
    numbers = (
        *(*astuple(budget)[:10], limits.hal_m, limits.val_m, limits.emt_m),
        *(hpl, estimator, settings.exposure_bound, settings.max_solver_iterations),
        *(budget.p_thres, budget.t_exp_h, settings.hold_s, exclusion, continuity),
        *(settings.max_fault_modes, settings.max_exclusion_trials),
    )
    return array("d", numbers).tobytes()
