"""A kernel, its settings, and a cache of fault models."""

from functools import lru_cache, partial

import numpy as np

from rtraim.integrity.fault_model import FaultModel
from rtraim.integrity.fault_modes import Priors
from rtraim.integrity.kernel import Kernel, select_kernel
from rtraim.integrity.records import Evaluation, Floats, Levels
from rtraim.integrity.settings import Settings

MAX_CACHED_MODELS = 256


class Engine:
    def __init__(self, settings: Settings, kernel: Kernel | None = None) -> None:
        self.settings = settings
        self.kernel = kernel or select_kernel()
        self.fault_model = lru_cache(MAX_CACHED_MODELS)(partial(FaultModel, settings=settings))

    def all_in_view(self, sky: Floats, model: FaultModel) -> Evaluation | None:
        return self.kernel.evaluate(sky, 0, model.modes(), model.p_unlisted, model.share, self.settings)

    def after_exclusion(
        self, sky: Floats, model: FaultModel, excluded: int, all_in_view: Evaluation
    ) -> Evaluation | None:
        modes = model.modes(excluded)
        return self.kernel.evaluate(sky, excluded, modes, all_in_view.p_not_monitored, model.share, self.settings)

    def worst_levels(self, skies: Floats, priors: Priors, floors: Floats | None = None) -> Floats:
        """(HPL, VPL, EMT, σ_acc) for each of many skies: the largest over the exclusion options.

        A figure below its entry in `floors` comes back as that entry, which spares the solver.
        """
        levels = np.zeros((len(skies), 4)) if floors is None else np.array(floors, dtype=np.float64, order="C")
        if len(priors) < 4:
            return levels + np.inf
        self.kernel.worst_levels(np.ascontiguousarray(skies), self.fault_model(priors), self.settings, levels)
        return levels

    def levels(self, sky: Floats, priors: Priors) -> Levels:
        return Levels(*self.worst_levels(sky[None], priors)[0].tolist())
