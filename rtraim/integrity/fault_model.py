"""The exclusion options of a set of satellites, and the table of fault modes that goes with each."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rtraim.integrity.fault_modes import (
    Priors,
    constellation_masks,
    constellation_priors,
    list_fault_modes,
    merge_equal_modes,
)
from rtraim.integrity.records import Modes
from rtraim.integrity.settings import Exclusion, Settings

EXCLUDABLE_CONSTELLATION = 1e-7  # a constellation less likely to fail gets no share of the budget


class FaultModel:
    """All that depends on the priors alone. Build it once and use it for every sky with those priors."""

    def __init__(self, priors: Priors, settings: Settings) -> None:
        listed = list_fault_modes(priors, settings)
        self.p_unlisted = listed.p_unlisted
        self.modes_shed = listed.shed
        self.options = _options(priors, settings.exclusion)  # masks; the first excludes nothing
        self.share = 1 / len(self.options)  # ρ: the options' risks must add up to the budget
        self._tables = {0: listed.modes}

    def modes(self, excluded: int = 0) -> Modes:
        """The all-in-view modes as they look once the satellites in the mask `excluded` are gone."""
        table = self._tables.get(excluded)
        if table is None:
            table = self._tables[0].copy()
            table["removed"] |= np.uint64(excluded)
            table = merge_equal_modes(table[table["removed"] != np.uint64(excluded)])
            self._tables[excluded] = table
        return table

    @cached_property
    def packed(self) -> tuple[Modes, NDArray[np.uint64]]:
        """Every option's table end to end, and an (excluded, number of modes) row for each."""
        tables = [self.modes(option) for option in self.options]
        index = [(option, len(table)) for option, table in zip(self.options, tables, strict=True)]
        return np.concatenate(tables), np.array(index, dtype=np.uint64)


def _options(priors: Priors, exclusion: Exclusion) -> list[int]:
    options = [0]
    if exclusion is not Exclusion.NONE:
        options += [1 << index for index in range(len(priors))]
    if exclusion is Exclusion.ALL:
        masks, whole = constellation_masks(priors), constellation_priors(priors)
        options += [mask for name, mask in masks.items() if whole[name].p_const > EXCLUDABLE_CONSTELLATION]
    return options
