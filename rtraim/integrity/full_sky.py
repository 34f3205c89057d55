"""The full-sky list of fault modes: few modes where the sky is strong, and finer ones where it is weak.

A block is a constellation that may fail as a whole, or one satellite of any other. The list holds
every fault of one or two blocks. Which of them go unmonitored is for exposure.py to say.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

from rtraim.integrity.fault_modes import constellation_masks, constellation_priors
from rtraim.integrity.records import Prior, Priors
from rtraim.integrity.settings import Budget

RARE_CONSTELLATION = 1e-7  # one that is no likelier to fail is no block, and gets no share of the budget
_LOCAL_VARIANCE_M2 = 16.0  # stands for all that the URA leaves out
# A pair is weak if it leaves less than this fraction of what the worst single fault leaves.
_WEAK_WITH_SATELLITE, _WEAK_CONSTELLATIONS = 0.9, 0.7
_PRECISION_STEPS = 1024  # so that rounding does not decide between equal subsets

# For sets of satellites, the variance of the position without each; infinite if there is none.
Variances = Callable[[Sequence[int]], Sequence[float]]


class Kind(IntEnum):
    SATELLITE = 0
    WIDE = 1  # the constellation as a whole, or two or more of its satellites
    ANY = 2  # any fault in the constellation


class Cause(NamedTuple):
    kind: Kind
    constellation: str
    seat: int  # the index of the satellite in the sky
    removed: int
    prior: float
    prior_exposure: float


class Candidate(NamedTuple):
    causes: tuple[Cause, ...]
    removed: int
    prior: float
    prior_exposure: float
    strength: float  # of the satellites that it leaves
    weak: bool


def satellite_exposure(prior: Prior, budget: Budget) -> float:
    return prior.p_sat * (1 + budget.t_exp_h / prior.mfd_sat_h)


def constellation_exposure(prior: Prior, budget: Budget) -> float:
    return prior.p_const * (1 + budget.t_exp_h / prior.mfd_const_h)


def is_block(prior: Prior, budget: Budget) -> bool:
    return prior.p_const > RARE_CONSTELLATION or constellation_exposure(prior, budget) > budget.p_thres / 2


def block_priors(p_const: float, p_satellites: list[float]) -> tuple[float, float]:
    """The probabilities of WIDE and of ANY; eq. (24)."""
    singles = pairs = 0.0
    for p in p_satellites:
        pairs += singles * p
        singles += p
    return p_const + pairs, p_const + singles


class Candidates:
    """`variances` come from the geometry, and never from residuals. Without them, counts stand for it."""

    def __init__(self, priors: Priors, budget: Budget, variances: Variances | None = None) -> None:
        self._satellites = [
            Cause(
                Kind.SATELLITE, prior.constellation, index, 1 << index, prior.p_sat, satellite_exposure(prior, budget)
            )
            for index, prior in enumerate(priors)
        ]
        self._weights: list[tuple[int, float]] = []
        self._parts: dict[str, list[Cause]] = {}  # of each constellation that is a block
        self._blocks, self._loose = list[Cause](), list[Cause]()
        masks = constellation_masks(priors)
        for name, whole in constellation_priors(priors).items():
            members = [cause for cause in self._satellites if cause.constellation == name]
            weight = sum(1 / (priors[cause.seat].sigma_ura_m ** 2 + _LOCAL_VARIANCE_M2) for cause in members)
            self._weights.append((masks[name], weight / len(members)))
            if not is_block(whole, budget):
                self._loose += members
                continue
            now = block_priors(whole.p_const, [cause.prior for cause in members])
            ever = block_priors(constellation_exposure(whole, budget), [cause.prior_exposure for cause in members])
            self._parts[name] = [Cause(Kind.WIDE, name, 0, masks[name], now[0], ever[0]), *members]
            self._blocks.append(Cause(Kind.ANY, name, 0, masks[name], now[1], ever[1]))
        self._singles = self._satellites + [parts[0] for parts in self._parts.values()]
        self._worst_single = min((self._strength(cause.removed) for cause in self._singles), default=0.0)
        self._surveyed = self._survey_mainstay(variances) if variances and self._blocks else {}

    def __iter__(self) -> Iterator[Candidate]:
        """Roughly the likeliest first, for a cap cuts the list off at its end."""
        for cause in self._singles:
            yield Candidate((cause,), cause.removed, cause.prior, cause.prior_exposure, 0.0, weak=False)
        for place, one in enumerate(self._blocks):
            for other in self._blocks[place + 1 :]:
                yield from self._split(one, other)
        for one in self._blocks:
            for other in self._loose:
                yield from self._split(one, other)
        for place, one in enumerate(self._loose):
            for other in self._loose[place + 1 :]:
                yield self._pair(one, other)

    def _split(self, one: Cause, other: Cause) -> Iterator[Candidate]:
        """A weak pair is taken apart, so that little of its probability is charged to its weak subset."""
        for first in self._parts[one.constellation] if self._pair(one, other).weak else [one]:
            splits = other.kind is Kind.ANY and self._pair(first, other).weak
            for second in self._parts[other.constellation] if splits else [other]:
                yield self._pair(first, second)

    def _pair(self, one: Cause, other: Cause) -> Candidate:
        removed = one.removed | other.removed
        strength = self._surveyed[removed] if removed in self._surveyed else self._strength(removed)
        fraction = _WEAK_WITH_SATELLITE if Kind.SATELLITE in (one.kind, other.kind) else _WEAK_CONSTELLATIONS
        weak = strength == 0 or strength < fraction * self._worst_single
        exposure = one.prior_exposure * other.prior_exposure
        return Candidate((one, other), removed, one.prior * other.prior, exposure, strength, weak)

    def _survey_mainstay(self, variances: Variances) -> dict[int, float]:
        """The strengths without the block whose loss leaves least, and one satellite more.

        Where the sky is weakest, counts are not enough: one satellite may be all that holds a direction.
        """
        mainstay = min((block.removed for block in self._blocks), key=self._strength)
        pairs = [mainstay | cause.removed for cause in self._satellites if not cause.removed & mainstay]
        before, *after = variances([mainstay, *pairs])
        steps = [math.floor(before / one * _PRECISION_STEPS + 0.5) if before < math.inf else 0 for one in after]
        return {pair: self._strength(mainstay) * (n / _PRECISION_STEPS) for pair, n in zip(pairs, steps, strict=True)}

    def _strength(self, removed: int) -> float:
        """About 1/σ² of the position, from counts and URAs alone; eq. (25)."""
        differences, weight = 0, 0.0
        for mask, mean_weight in self._weights:
            left = max(0, (mask & ~removed).bit_count() - 1)
            differences += left
            weight += left * mean_weight
        return weight * (differences - 2) / differences if differences > 2 else 0.0
