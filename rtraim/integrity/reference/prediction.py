"""Levels ahead of the measurements: the worst over the exclusion options."""

import math

import numpy as np

from rtraim.integrity.records import Floats
from rtraim.integrity.reference.epoch import Epoch
from rtraim.integrity.reference.option import Option
from rtraim.integrity.reference.terms import DISC_TESTS_SHARE
from rtraim.integrity.settings import Continuity, HplMethod


def worst_levels(epoch: Epoch) -> Floats:
    """HPL, VPL, EMT and σ_acc."""
    options = [option for index in range(len(epoch.model.options)) if (option := epoch.option(index))]
    if len(options) < len(epoch.model.options):
        return np.full(4, np.inf)
    found = [option.evaluate(measured=False) for option in options]
    levels = np.array([(one.hpl_m, one.vpl_m, one.emt_m, one.sigma_acc_m) for one in found])
    if epoch.settings.hpl is not HplMethod.DISC:
        return np.asarray(levels.max(axis=0))

    budget, hal_m = epoch.settings.budget, epoch.settings.limits.hal_m
    horizontal, vertical = ((1 - DISC_TESTS_SHARE) * p / budget.n_es_cont for p in (budget.pfa_hor, budget.pfa_vert))
    levels[:, :2] = [(o.discs[0].predicted_m(horizontal), o.discs[1].predicted_m(vertical)) for o in options]
    worst: Floats = levels.max(axis=0)
    if hal_m < worst[0] < math.inf and _keeps_within_hal(epoch, options, horizontal):
        worst[0] = hal_m
    return worst


def _keeps_within_hal(epoch: Epoch, options: list[Option], allowed: float) -> bool:
    """Eq. (28). `allowed` is per sample."""
    settings = epoch.settings
    chances = np.array([option.discs[0].chance_above(settings.limits.hal_m, option.reach) for option in options])
    if settings.continuity is Continuity.EACH:
        return bool(chances.max() <= allowed)
    per_sample = np.minimum(chances, 1 / settings.budget.n_es_cont)
    return bool(per_sample @ epoch.model.option_exposures <= allowed)
