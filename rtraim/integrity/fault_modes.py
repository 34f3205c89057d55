"""The ADD's list of fault modes. The list depends on the priors alone, never on the directions."""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from rtraim.integrity.records import MODE, Floats, Modes, Prior, Priors
from rtraim.integrity.settings import Budget, ModeOrder, Settings

ALWAYS_MONITORED = 1e-7  # a mode more likely than this over the exposure time is always in the list
MAX_CANDIDATES = 50_000  # combinations past this are not listed, so they count as not monitored

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class ModeList:
    modes: Modes  # without the fault-free mode
    p_unlisted: float  # the probability, over the exposure time, of a fault outside the list
    shed: bool  # the cap on modes shortened the list


def constellation_masks(priors: Priors) -> dict[str, int]:
    masks: dict[str, int] = {}
    for index, prior in enumerate(priors):
        masks[prior.constellation] = masks.get(prior.constellation, 0) | 1 << index
    return masks


def constellation_priors(priors: Priors) -> dict[str, Prior]:
    """If the satellites of a constellation disagree about it, the highest probability and the shortest duration hold.

    At a given probability, shorter faults are more frequent ones.
    """
    worst: dict[str, Prior] = {}
    for prior in priors:
        known = worst.setdefault(prior.constellation, prior)
        if prior.p_const > known.p_const or prior.mfd_const_h < known.mfd_const_h:
            worst[prior.constellation] = known._replace(
                p_const=max(known.p_const, prior.p_const), mfd_const_h=min(known.mfd_const_h, prior.mfd_const_h)
            )
    return worst


def list_fault_modes(priors: Priors, settings: Settings, all_pairs: bool = False) -> ModeList:
    """`all_pairs` adds every other fault of one or two satellites."""
    budget = settings.budget
    candidates, event_counts = _candidates(priors, budget)
    # Candidate 0 is fault-free; then come the single satellites, then the single constellations.
    constellations = len(priors) + 1 + np.arange(len(constellation_masks(priors)))
    remaining = np.arange(len(candidates))
    if settings.mode_order is ModeOrder.SIZE:
        remaining = _consolidate(candidates, remaining, constellations, budget.f_c)
        remaining = remaining[np.argsort(np.bitwise_count(candidates["removed"][remaining]), kind="stable")]
        folded = remaining
        likely = remaining[candidates["prior_exposure"][remaining] > ALWAYS_MONITORED]
        others = remaining[candidates["prior_exposure"][remaining] <= ALWAYS_MONITORED]
        barred = _barred(candidates, remaining, others, len(priors), budget.p_exc_thres)
        remaining = np.concatenate([likely, others[~barred], others[barred & settings.barred_modes_last]])
        taken = remaining[_needed(candidates["prior_exposure"][remaining], budget.p_thres)]
    else:
        remaining = np.lexsort((-candidates["prior_exposure"], event_counts))
        taken = remaining[_needed(candidates["prior_exposure"][remaining], budget.p_thres)]
        consolidated = _consolidate(candidates, taken, np.intersect1d(constellations, taken), budget.f_c)
        remaining = np.concatenate([consolidated, remaining[~np.isin(remaining, taken)]])
        taken, folded = consolidated, remaining

    if all_pairs:
        removed = candidates["removed"][folded]
        taken = np.concatenate(
            [taken, folded[(np.bitwise_count(removed) <= 2) & ~np.isin(removed, candidates["removed"][taken])]]
        )
    modes = merge_equal_modes(candidates[taken[taken != 0]])
    shed = len(modes) > settings.max_fault_modes
    if shed:
        modes = merge_equal_modes(candidates[remaining[remaining != 0]])
        modes = modes[np.argsort(-modes["prior_exposure"], kind="stable")[: settings.max_fault_modes]]
    p_unlisted = 1.0 - math.fsum([candidates["prior_exposure"][0], *modes["prior_exposure"].tolist()])
    return ModeList(modes, max(0.0, p_unlisted), shed)


def merge_equal_modes(modes: Modes) -> Modes:
    """Modes that remove the same satellites become one, in the place of the first."""
    removed, first, group = np.unique(modes["removed"], return_index=True, return_inverse=True)
    merged = np.empty(len(removed), MODE)
    merged["removed"] = removed
    for field in ("prior", "prior_exposure"):
        merged[field] = np.bincount(group, modes[field], len(removed))
    return merged[np.argsort(first)]


def _candidates(priors: Priors, budget: Budget) -> tuple[Modes, Indices]:
    """Every combination of up to `depth` independent events, and how many events each holds; eq. (2)."""
    constellations = constellation_priors(priors).values()
    p = np.array([s.p_sat for s in priors] + [c.p_const for c in constellations])
    mfd_h = np.array([s.mfd_sat_h for s in priors] + [c.mfd_const_h for c in constellations])
    p_exposure = np.minimum(p * (1 + budget.t_exp_h / mfd_h), 1 - 1e-9)
    masks = [1 << index for index in range(len(priors))] + list(constellation_masks(priors).values())
    removes = np.array(masks, dtype=np.uint64)

    blocks = []
    for size in range(_depth(p_exposure, budget.p_thres) + 1):
        events = np.array(list(combinations(range(len(p)), size)), dtype=np.intp)
        block = np.empty(len(events), MODE)
        block["removed"] = np.bitwise_or.reduce(removes[events], axis=1)
        for field, event_p in (("prior", p), ("prior_exposure", p_exposure)):
            block[field] = np.prod(1 - event_p) * np.prod((event_p / (1 - event_p))[events], axis=1)
        blocks.append(block)
    blocks[0]["prior"] = 1.0
    return np.concatenate(blocks), np.repeat(np.arange(len(blocks)), [len(block) for block in blocks])


def _depth(p_exposure: Floats, p_thres: float) -> int:
    """The most simultaneous events worth listing: more than that are less likely than P_THRES."""
    odds = p_exposure / (1 - p_exposure)
    up_to_two = np.prod(1 - p_exposure) * (1 + odds.sum() + (odds.sum() ** 2 - (odds**2).sum()) / 2)
    depth, p_deeper, events = 2, 1 - up_to_two, len(p_exposure)
    while p_deeper > p_thres and depth < events:
        if sum(math.comb(events, size) for size in range(depth + 2)) > MAX_CANDIDATES:
            break
        depth += 1
        p_deeper = p_exposure.sum() ** (depth + 1) / math.factorial(depth + 1)
    return min(depth, events)


def _consolidate(candidates: Modes, among: Indices, constellations: Indices, fraction: float) -> Indices:
    """Fold unlikely faults within one constellation into its own mode, in place. Returns who is left."""
    for whole in constellations:
        removed = candidates["removed"][among]
        inside = (removed != 0) & (removed & ~candidates["removed"][whole] == 0)
        folded = inside & (candidates["prior"][among] < fraction * candidates["prior"][whole])
        for field in ("prior", "prior_exposure"):
            candidates[field][whole] += candidates[field][among[folded]].sum()
        among = among[~folded]
    return among


def _barred(
    candidates: Modes, among: Indices, asked: Indices, satellites: int, p_exc_thres: float
) -> NDArray[np.bool_]:
    """Modes that would leave nothing once a likely fault has been excluded."""
    likely = candidates["removed"][among[candidates["prior"][among] > p_exc_thres]]
    barred = np.zeros(len(asked), dtype=np.bool_)
    if len(likely) >= 2:
        removed = candidates["removed"][asked]
        for mask in set(likely):  # np.unique would load numpy.ma in the first solution
            barred |= removed | mask == np.uint64((1 << satellites) - 1)
    return barred


def _needed(prior_exposure: Floats, p_thres: float) -> NDArray[np.bool_]:
    """Take modes in order until what is left is below P_THRES, and every likely one in any case."""
    left_before = 1 - (np.cumsum(prior_exposure) - prior_exposure)
    return ((left_before > p_thres) & (prior_exposure > 0)) | (prior_exposure > ALWAYS_MONITORED)
