"""A last check on an exclusion: does a fault that is not an option explain the measurements as well?

Faulty satellites can agree with each other, and make the healthy ones look wrong. The budget allows
for that, since it is rare unless someone intends it; but where the data show it, an alert is the better answer.
"""

from collections.abc import Iterable
from itertools import combinations, combinations_with_replacement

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
_CHI_SQUARE_WITHOUT_SPARE = 18.0  # four satellites always agree: that is as good as excluding three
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
    if rest_is_worse and _elsewhere(geometry, alone, found)[0]:
        return True
    if _has_second_opinion(epoch, excluded, found) or _is_split(epoch, excluded, found):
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
    witnesses = [excluded, *(part for part in parts if _have_one_to_spare(part, masks))]
    alone = geometry.solve([geometry.everything & ~witness for witness in witnesses])
    joined = geometry.solve([excluded & ~witness for witness in witnesses])
    differ = joined.chi_square - alone.chi_square - found.fit.chi_square > _DISAGREEMENT
    return bool((_agree(alone) & differ & joined.observable & _elsewhere(geometry, alone, found)).any())


def _is_split(epoch: Epoch, excluded: int, found: Evaluation) -> bool:
    """Do one or two constellations agree on one position, and the others on another?

    If the majority is counterfeit, dropping the true satellite that protests most can quieten the tests.
    A split scores as one exclusion.
    """
    geometry, masks = epoch.geometry, constellation_masks(epoch.model.priors).values()
    splits = [(a | b, geometry.everything & ~(a | b)) for a, b in combinations_with_replacement(masks, 2)]
    without_spare = np.array([sum(not _have_one_to_spare(side, masks) for side in split) for split in splits])
    one, other = (geometry.solve(removed) for removed in zip(*splits, strict=True))
    together = float(geometry.solve([0]).chi_square[0])
    to_beat = min(implausibility(found.fit.chi_square, excluded.bit_count() - 1), together - _DISAGREEMENT)
    scores = one.chi_square + other.chi_square + _CHI_SQUARE_WITHOUT_SPARE * without_spare
    explain = _agree(one) & _agree(other) & (scores < to_beat)
    return bool((explain & (_elsewhere(geometry, one, found) | _elsewhere(geometry, other, found))).any())


def _have_one_to_spare(satellites: int, constellations: Iterable[int]) -> bool:
    """Some of the satellites can always be found to agree, unless they do."""
    return sum(max(0, (satellites & mask).bit_count() - 1) for mask in constellations) > 3


def _agree(subsets: Subsets) -> NDArray[np.bool_]:
    most = subsets.freedom + _AGREEMENT_SIGMAS * np.sqrt(2 * np.maximum(subsets.freedom, 1))
    return np.asarray(subsets.observable & (subsets.chi_square <= most))


def _elsewhere(geometry: Geometry, rivals: Subsets, found: Evaluation) -> NDArray[np.bool_]:
    """Half the level is left for the rival solution's own error."""
    east_m, north_m, up_m = (geometry.step_m + rivals.steps_m - found.fit[:3]).T
    far = (np.hypot(east_m, north_m) > found.hpl_m / 2) | (np.abs(up_m) > found.vpl_m / 2)
    return np.asarray(rivals.observable & far)
