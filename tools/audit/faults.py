"""Every way in which a sky can be faulty, one by one. No list of modes and no grouping enters."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from rtraim.integrity.records import Priors
from tools.audit.gaussian import Floats

_MOST_EVENTS = 3  # more at once always count as unmonitored


class Faults:
    """An event is the failure of a satellite or a constellation, and a fault is a set of events.

    The first is the empty set. `chance` holds at an instant, and `exposure_chance` over the exposure time.
    """

    def __init__(self, priors: Priors, t_exp_h: float) -> None:
        events = [(1 << index, prior.p_sat, prior.mfd_sat_h) for index, prior in enumerate(priors)]
        for name in dict.fromkeys(prior.constellation for prior in priors):
            members = {index: prior for index, prior in enumerate(priors) if prior.constellation == name}
            p_const, durations_h = zip(*((prior.p_const, prior.mfd_const_h) for prior in members.values()), strict=True)
            events.append((sum(1 << index for index in members), max(p_const), min(durations_h)))
        masks = np.array([mask for mask, _, _ in events], np.uint64)
        now, duration_h = np.array([event[1:] for event in events]).T
        ever = now * (1 + t_exp_h / duration_h)
        chosen = [np.array(list(combinations(range(len(events)), size)), np.intp) for size in range(_MOST_EVENTS + 1)]
        self.faulty = np.concatenate([np.bitwise_or.reduce(masks[some], axis=1) for some in chosen])
        self.chance, self.exposure_chance = (
            np.prod(1 - p) * np.concatenate([(p / (1 - p))[some].prod(axis=1) for some in chosen]) for p in (now, ever)
        )
        self._deeper = _more_than(_MOST_EVENTS, ever)
        self._chosen, self._now, self._duration_h = chosen, now, duration_h

    def inside(self, modes: Sequence[int], visible: int = 2**64 - 1) -> NDArray[np.bool_]:
        """[fault, mode]: whether the mode removes every faulty satellite that is in use."""
        return np.asarray((self.faulty & np.uint64(visible))[:, None] & ~np.array(modes, np.uint64) == 0)

    def chance_of_others(self, monitored: NDArray[np.bool_]) -> float:
        """Over the exposure time."""
        return self._deeper + float(self.exposure_chance[~monitored].sum())

    def chance_within(self, spans_h: Floats) -> float:
        """That any fault is there at some time of its own span; a negative one is empty."""
        total, parts = self._deeper, np.split(spans_h, np.cumsum([len(some) for some in self._chosen[:-1]]))
        for some, span_h in zip(self._chosen, parts, strict=True):
            chances = (self._now[some] * (1 + span_h[:, None] / self._duration_h[some])).prod(axis=1)
            total += float(chances[span_h >= 0].sum())
        return total


@lru_cache(maxsize=8)
def faults_of(priors: Priors, t_exp_h: float) -> Faults:
    return Faults(priors, t_exp_h)


def _more_than(count: int, chances: Floats) -> float:
    exactly = np.ones(1)
    for chance in chances:
        exactly = np.convolve(exactly, [1 - chance, chance])
    return float(exactly[count + 1 :].sum())
