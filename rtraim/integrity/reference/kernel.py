"""One exclusion option from end to end, in NumPy."""

import math

import numpy as np

from rtraim.integrity.fault_model import FaultModel
from rtraim.integrity.records import B_CONT_M, B_NOM_M, VAR_ACC_M2, VAR_INT_M2, Evaluation, Fit, Floats, Modes
from rtraim.integrity.reference.estimator import full_shift, polish_fractions, search_fractions
from rtraim.integrity.reference.levels import LevelSolver
from rtraim.integrity.reference.subsets import OBSERVABILITY_LIMIT, describe_fit, subset_estimators
from rtraim.integrity.reference.terms import EAST, NORTH, UP, Terms, build_terms, mode_caps
from rtraim.integrity.settings import Estimator, Limits, Settings

_LARGEST_INPUT = 1e12
_SMALLEST_VARIANCE_M2 = 1e-12


class ReferenceKernel:
    name = "numpy"

    def fit(self, sky: Floats, excluded: int) -> Fit | None:
        least_squares = _least_squares(sky, excluded)
        return None if least_squares is None else describe_fit(sky, excluded, least_squares, least_squares)

    def evaluate(
        self, sky: Floats, excluded: int, modes: Modes, p_not_monitored: float, share: float, settings: Settings
    ) -> Evaluation | None:
        least_squares = _least_squares(sky, excluded)
        if least_squares is None:
            return None
        subsets, condition = subset_estimators(sky, modes["removed"])
        observable = condition < OBSERVABILITY_LIMIT
        lost_risk = 0.0
        if excluded:
            lost_risk = float(mode_caps(modes[~observable], settings).sum())
        else:
            p_not_monitored += float(modes["prior_exposure"][~observable].sum())
        subsets, modes = subsets[observable], modes[observable]
        solver = LevelSolver(settings, share, p_not_monitored, lost_risk)

        def evaluate_with(estimator: Floats) -> Evaluation:
            terms = build_terms(sky, estimator, subsets, modes, settings)
            hpl_m, vpl_m = solver.hpl_m(terms, settings.hpl), solver.axis_level_m(terms, UP)
            fit = describe_fit(sky, excluded, least_squares, estimator)
            return Evaluation(
                fit, hpl_m, vpl_m, terms.emt_m, terms.test_ratio, p_not_monitored, len(modes), solver.capped
            )

        if settings.estimator is Estimator.LEAST_SQUARES:
            return evaluate_with(least_squares)
        shift = full_shift(sky, least_squares, subsets, modes, settings.budget)
        if settings.estimator is Estimator.OPTIMISED:
            return evaluate_with(least_squares + shift)

        # Everything that decides the estimator below comes from geometry, never from a test.
        limits, plain = settings.limits, evaluate_with(least_squares)
        horizontal = limits.hal_m < plain.hpl_m < math.inf
        vertical = 1 < _vertical_cost(plain.vpl_m, plain.emt_m, limits) < math.inf
        if not (horizontal or vertical):
            return plain
        shift *= np.array([[horizontal], [horizontal], [vertical]])

        def terms_at(fractions: Floats) -> Terms:
            return build_terms(sky, least_squares + fractions[:, None] * shift, subsets, modes, settings)

        best = search_fractions(lambda tried: _axis_costs(terms_at(tried), solver, limits, horizontal, vertical))
        if horizontal:
            best = polish_fractions(lambda tried: solver.hpl_m(terms_at(tried), settings.hpl), best)
        return evaluate_with(least_squares + best[:, None] * shift)

    def worst_levels(self, skies: Floats, model: FaultModel, settings: Settings, levels: Floats) -> None:
        for sky, worst in zip(skies, levels, strict=True):
            p_not_monitored = model.p_unlisted
            for excluded in model.options:
                found = self.evaluate(sky, excluded, model.modes(excluded), p_not_monitored, model.share, settings)
                if found is None:
                    worst[:] = math.inf
                    break
                p_not_monitored = found.p_not_monitored
                worst[:] = np.maximum(worst, (found.hpl_m, found.vpl_m, found.emt_m, found.sigma_acc_m))


def _least_squares(sky: Floats, excluded: int) -> Floats | None:
    valid = (
        len(sky) >= 4
        and (np.abs(sky) <= _LARGEST_INPUT).all()
        and (sky[:, [VAR_INT_M2, VAR_ACC_M2]] >= _SMALLEST_VARIANCE_M2).all()
        and (sky[:, [B_NOM_M, B_CONT_M]] >= 0).all()
    )
    if not valid:
        return None
    estimators, condition = subset_estimators(sky, np.array([excluded], dtype=np.uint64))
    return estimators[0] if condition[0] < OBSERVABILITY_LIMIT else None


def _vertical_cost(vpl_m: float, emt_m: float, limits: Limits) -> float:
    return math.inf if vpl_m == math.inf else max(vpl_m / limits.val_m, emt_m / limits.emt_m)


def _axis_costs(terms: Terms, solver: LevelSolver, limits: Limits, horizontal: bool, vertical: bool) -> Floats:
    costs = np.zeros(3)
    if horizontal:
        costs[:UP] = solver.axis_level_m(terms, EAST), solver.axis_level_m(terms, NORTH)
    if vertical:
        costs[UP] = _vertical_cost(solver.axis_level_m(terms, UP), terms.emt_m, limits)
    return costs
