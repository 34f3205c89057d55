"""A kernel, its settings, and a cache of fault models."""

from functools import lru_cache

import numpy as np

from rtraim.integrity.fault_model import MAX_CACHED_MODELS, FaultModel, modes_without
from rtraim.integrity.kernel import Kernel, select_kernel
from rtraim.integrity.records import Decision, Evaluation, Fit, Floats, Levels, Memory, Modes, Priors, Sky
from rtraim.integrity.settings import Settings


class Engine:
    """No call changes its arguments, or depends on an earlier call."""

    def __init__(self, settings: Settings, kernel: Kernel | None = None) -> None:
        self.settings = settings
        self.kernel = kernel or select_kernel()
        self._models = lru_cache(MAX_CACHED_MODELS)(lambda priors, groups: FaultModel(priors, groups, settings))

    def fault_model(self, priors: Priors, groups: tuple[int, ...] = ()) -> FaultModel:
        return self._models(priors, groups)

    def fit(self, sky: Sky, excluded: int = 0) -> Fit | None:
        """Weighted least squares, with no tests and no levels."""
        return self.kernel.fit(sky.rows, excluded)

    def decide(self, sky: Sky, memory: Memory, time_s: float) -> Decision | None:
        """The whole decision of an epoch, or None if all in view have no solution.

        `memory` is that of the last decision that was used, or None. It is forgotten if time runs backward.
        """
        return self.kernel.decide(sky, self._models(sky.priors, sky.groups), memory, time_s)

    def evaluate(self, rows: Floats, model: FaultModel, excluded: int = 0) -> Evaluation | None:
        """One of `model.options` as a first epoch would test it, or None if it has no solution."""
        return self.kernel.evaluate(rows, model, model.options.index(excluded))

    def modes(self, rows: Floats, model: FaultModel, excluded: int = 0) -> Modes:
        """The list that `evaluate` starts from, with the unobservable modes still in it. For checks: it is slow."""
        from rtraim.integrity.reference.epoch import Epoch
        from rtraim.integrity.reference.subsets import Geometry

        return modes_without(Epoch(Geometry(rows), model).modes, excluded) if model.full_sky else model.modes(excluded)

    def worst_levels(
        self, skies: Floats, priors: Priors, floors: Floats | None = None, groups: tuple[int, ...] = ()
    ) -> Floats:
        """(HPL, VPL, EMT, σ_acc) for each of many skies' rows: the largest over the exclusion options.

        With `disc` these are the predicted levels. A figure below its entry in `floors` comes back as
        that entry, which spares the solver.
        """
        levels = np.zeros((len(skies), 4)) if floors is None else np.array(floors, dtype=np.float64, order="C")
        if len(priors) < 4:
            return levels + np.inf
        self.kernel.worst_levels(skies, self._models(priors, groups), levels)
        return levels

    def levels(self, rows: Floats, priors: Priors, groups: tuple[int, ...] = ()) -> Levels:
        return Levels(*self.worst_levels(rows[None], priors, None, groups)[0].tolist())
