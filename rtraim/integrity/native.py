"""firmware_models/kernel, through the extension module."""

import numpy as np

from rtraim.integrity import _native
from rtraim.integrity.fault_model import FaultModel
from rtraim.integrity.records import CLOCK, FIXED_COLUMNS, STATES, Floats
from rtraim.integrity.reference.kernel import ReferenceKernel
from rtraim.integrity.settings import HplMethod, Settings


class NativeKernel(ReferenceKernel):
    """The C code predicts for skies whose only states are clocks. The reference does the rest."""

    name = "c"

    def worst_levels(self, skies: Floats, model: FaultModel, settings: Settings, levels: Floats) -> None:
        states = skies[..., STATES]
        only_clocks = np.isin(states, (0, 1)).all() and (states.sum(axis=-1) == 1).all()
        if model.full_sky or settings.hpl is HplMethod.DISC or not only_clocks or skies.shape[1] != len(model.priors):
            super().worst_levels(skies, model, settings, levels)
            return
        plain = skies[..., :FIXED_COLUMNS].copy()
        plain[..., CLOCK] = states.argmax(axis=-1)
        tables = [model.modes(option) for option in model.options]
        index = np.array([(mask, len(table)) for mask, table in zip(model.options, tables, strict=True)], np.uint64)
        _native.worst_levels(plain, np.concatenate(tables), index, model.p_unlisted, settings.packed, levels)
