"""A last check on an exclusion: does a fault that is not an option explain the measurements as well?

Faulty satellites can agree with each other, and make the healthy ones look wrong. The budget allows
for that, since it is rare unless someone intends it; but where the data show it, an alert is the better answer.
"""

from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from rtraim.integrity.fault_modes import constellation_masks
from rtraim.integrity.records import Evaluation
from rtraim.integrity.reference.epoch import Epoch
from rtraim.integrity.reference.subsets import Geometry, Subsets

# Removing a healthy satellite lowers χ² by about 1. Asking for 9 puts one satellite ahead of its
# whole constellation whenever both explain the residuals.
_CHI_SQUARE_PER_EXCLUDED = 9.0
_CHI_SQUARE_PER_CONSTELLATION = 20.0  # 2·ln of the odds between the default priors of Galileo and GPS
_DISAGREEMENT = 16.0  # two healthy groups differ by more χ² once in a thousand times
_AGREEMENT_SIGMAS = 3.0  # of χ², above its mean


def implausibility(chi_square: float, satellites_excluded: int) -> float:
    return chi_square + _CHI_SQUARE_PER_EXCLUDED * satellites_excluded


def has_rival(epoch: Epoch, excluded: int, found: Evaluation) -> bool:
    """A rival must put the position elsewhere."""
    geometry = epoch.geometry
    alone = geometry.solve([geometry.everything & ~excluded])
    their_chi_square = float(alone.chi_square[0]) if alone.observable[0] else 0.0
    rest_is_worse = their_chi_square + _CHI_SQUARE_PER_CONSTELLATION < found.fit.chi_square
    if (rest_is_worse and _elsewhere(geometry, alone, found)[0]) or _has_second_opinion(epoch, excluded, found):
        return True
    to_beat = implausibility(found.fit.chi_square, excluded.bit_count() - 2)
    if to_beat <= their_chi_square:  # every pair keeps those satellites, so none can do better
        return False
    kept = [1 << index for index in range(len(epoch.model.priors)) if not excluded >> index & 1]
    pairs = geometry.solve([one | other for one, other in combinations(kept, 2)])
    return bool(((pairs.chi_square < to_beat) & _elsewhere(geometry, pairs, found)).any())


def _has_second_opinion(epoch: Epoch, excluded: int, found: Evaluation) -> bool:
    """Do excluded satellites agree on a position of their own? Then numbers do not tell which side is true.

    The witnesses are all of them, those of each constellation, and those of all constellations but one.
    """
    geometry, masks = epoch.geometry, constellation_masks(epoch.model.priors).values()
    parts = {part for mask in masks for part in (excluded & mask, excluded & ~mask)}
    # Some of the satellites can always be found to agree, unless they have one to spare.
    witnesses = [excluded, *(part for part in parts if sum(max(0, (part & m).bit_count() - 1) for m in masks) > 3)]
    alone = geometry.solve([geometry.everything & ~witness for witness in witnesses])
    joined = geometry.solve([excluded & ~witness for witness in witnesses])
    agree = alone.chi_square <= alone.freedom + _AGREEMENT_SIGMAS * np.sqrt(2 * np.maximum(alone.freedom, 1))
    differ = joined.chi_square - alone.chi_square - found.fit.chi_square > _DISAGREEMENT
    return bool((agree & differ & joined.observable & _elsewhere(geometry, alone, found)).any())


def _elsewhere(geometry: Geometry, rivals: Subsets, found: Evaluation) -> NDArray[np.bool_]:
    """Half the level is left for the rival solution's own error."""
    east_m, north_m, up_m = (geometry.step_m + rivals.steps_m - found.fit[:3]).T
    far = (np.hypot(east_m, north_m) > found.hpl_m / 2) | (np.abs(up_m) > found.vpl_m / 2)
    return np.asarray(rivals.observable & far)
