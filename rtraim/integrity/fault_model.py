"""The exclusion options of a set of satellites, and the table of fault modes that goes with each."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from rtraim.integrity.fault_modes import (
    ModeList,
    constellation_masks,
    constellation_priors,
    list_fault_modes,
    merge_equal_modes,
)
from rtraim.integrity.full_sky import (
    RARE_CONSTELLATION,
    Candidate,
    constellation_exposure,
    satellite_exposure,
)
from rtraim.integrity.records import MODE, Modes, Priors
from rtraim.integrity.settings import Exclusion, HplMethod, Settings

MAX_CACHED_MODELS = 256

# The disc method pays little for a further mode, unless the sky is small. These are the least
# numbers of satellites, and of constellations with four or more of them, for each longer list.
_FOR_FULL_SKY, _FOR_ALL_PAIRS = (24, 3), (13, 2)


class FaultModel:
    """All that depends on the priors alone, worked out when first asked for. It serves every sky with those priors."""

    def __init__(self, priors: Priors, groups: tuple[int, ...], settings: Settings) -> None:
        self.priors, self.groups, self.settings = priors, groups, settings
        self.full_sky = settings.full_sky or self._disc_on_at_least(*_FOR_FULL_SKY)

    @cached_property
    def options(self) -> list[int]:
        """Masks. The first excludes nothing."""
        return [mask for mask, _ in self._options]

    @property
    def option_exposures(self) -> list[float]:
        """For each option, p̄ of the fault that it is there for. A group stands for none."""
        return [prior_exposure for _, prior_exposure in self._options]

    @property
    def shares(self) -> list[float]:
        """Each option's ρ, for every method but `disc`: their risks must add up to the budget."""
        others = len(self.options) - 1
        if self.full_sky and others:  # it has many options, all rarely taken
            return [0.25] + [0.75 / others] * others
        return [1 / len(self.options)] * len(self.options)

    @cached_property
    def listed(self) -> ModeList:
        """The ADD's list. The full-sky list depends on the geometry and the past as well; see Engine.modes."""
        return list_fault_modes(self.priors, self.settings, all_pairs=self._disc_on_at_least(*_FOR_ALL_PAIRS))

    @property
    def p_unlisted(self) -> float:
        return self.listed.p_unlisted

    def modes(self, excluded: int = 0) -> Modes:
        return modes_without(self.listed.modes, excluded)

    @cached_property
    def _options(self) -> list[tuple[int, float]]:
        budget, exclusion = self.settings.budget, self.settings.exclusion
        options = [(0, 1.0)]
        if exclusion is not Exclusion.NONE:
            options += [(1 << index, satellite_exposure(prior, budget)) for index, prior in enumerate(self.priors)]
        if exclusion is Exclusion.ALL:
            masks = constellation_masks(self.priors)
            for name, prior in constellation_priors(self.priors).items():
                if prior.p_const > RARE_CONSTELLATION:
                    options.append((masks[name], constellation_exposure(prior, budget)))
            everything = (1 << len(self.priors)) - 1
            for group in self.groups:
                if group & everything not in (everything, *(mask for mask, _ in options)):
                    options.append((group & everything, 0.0))
        return options

    def _disc_on_at_least(self, satellites: int, constellations: int) -> bool:
        if self.settings.hpl is not HplMethod.DISC or len(self.priors) < satellites:
            return False
        return sum(mask.bit_count() >= 4 for mask in constellation_masks(self.priors).values()) >= constellations


def mode_table(candidates: Sequence[Candidate]) -> Modes:
    return np.array([(mode.removed, mode.prior, mode.prior_exposure) for mode in candidates], dtype=MODE)


def modes_without(modes: Modes, excluded: int) -> Modes:
    """The all-in-view modes as they look once the satellites in the mask `excluded` are gone."""
    if not excluded:
        return modes
    table = modes.copy()
    table["removed"] |= np.uint64(excluded)
    return merge_equal_modes(table[table["removed"] != np.uint64(excluded)])
