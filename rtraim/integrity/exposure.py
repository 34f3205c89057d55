"""What goes unmonitored over a whole exposure time, while satellites come and go.

The ledger holds every satellite seen and every fault left unmonitored in the last exposure time. The
levels are always charged P_THRES, and are given only while the ledger adds up to no more.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from rtraim.integrity.fault_modes import constellation_priors
from rtraim.integrity.full_sky import (
    Candidate,
    Kind,
    block_priors,
    constellation_exposure,
    is_block,
    satellite_exposure,
)
from rtraim.integrity.records import Priors
from rtraim.integrity.settings import Budget

MAX_ENTRIES = 256  # RTRAIM_MAX_UNMONITORED
# Weak modes may fill this much of P_THRES and of the entries. The rest is for satellites that
# have yet to rise, and for modes that a poorer sky cannot observe.
_BY_CHOICE, _ENTRIES_BY_CHOICE = 0.75, MAX_ENTRIES // 2

Unit = tuple[Kind, int | str]  # a satellite's number, or a constellation
Fault = frozenset[Unit]


class Sighting(NamedTuple):
    until_s: float
    constellation: str
    prior_exposure: float


class History(NamedTuple):
    satellites: Mapping[int, Sighting] = {}
    constellations: Mapping[str, tuple[float, bool]] = {}  # P̄_const, and whether it is a block
    unmonitored_until_s: Mapping[Fault, float] = {}


class Ledger:
    """One epoch's entries, on top of what is left of the history."""

    def __init__(self, past: History, satellites: Sequence[int], priors: Priors, time_s: float, budget: Budget) -> None:
        self._satellites, self._budget, self._until_s = satellites, budget, time_s + 3600 * budget.t_exp_h
        self._seen = {number: seen for number, seen in past.satellites.items() if seen.until_s >= time_s}
        for number, prior in zip(satellites, priors, strict=True):
            self._seen[number] = Sighting(self._until_s, prior.constellation, satellite_exposure(prior, budget))
        self._constellations = dict(past.constellations)
        for name, prior in constellation_priors(priors).items():
            self._constellations[name] = constellation_exposure(prior, budget), is_block(prior, budget)
        self._entries = {fault: until_s for fault, until_s in past.unmonitored_until_s.items() if until_s >= time_s}

        self._chances: dict[Unit, float] = {(Kind.SATELLITE, n): seen.prior_exposure for n, seen in self._seen.items()}
        self.total = self._never_listed()
        self.total += sum(map(self._chance, self._entries))

    @property
    def history(self) -> History:
        return History(self._seen, self._constellations, self._entries)

    @property
    def p_not_monitored(self) -> float:
        """What the levels are charged: past P_THRES, all of the budget."""
        budget = self._budget
        return budget.p_thres if self.total <= budget.p_thres else max(self.total, budget.phmi)

    def choose(self, candidates: Sequence[Candidate], cap: int) -> list[Candidate]:
        """The modes to monitor. The weakest are left out, as far as they fit."""
        for candidate in candidates[cap:]:
            self.enter(candidate)
        kept = dict(enumerate(candidates[:cap]))
        for place, candidate in sorted((pair for pair in kept.items() if pair[1].weak), key=lambda p: p[1].strength):
            fault, needed = self._fault(candidate), candidate.strength == 0
            limit = self._budget.p_thres * (1 if needed else _BY_CHOICE)
            has_room = len(self._entries) < (MAX_ENTRIES if needed else _ENTRIES_BY_CHOICE)
            if fault in self._entries or (has_room and self.total + self._chance(fault) <= limit):
                self.enter(kept.pop(place))
        return list(kept.values())

    def enter(self, candidate: Candidate) -> None:
        fault = self._fault(candidate)
        if fault not in self._entries:
            if len(self._entries) == MAX_ENTRIES:  # what cannot be remembered cannot be paid for
                self.total = 1.0
                return
            self.total += self._chance(fault)
        self._entries[fault] = self._until_s

    def _never_listed(self) -> float:
        """Three faulty blocks, or a constellation that is no block; eq. (26). Also fills in the blocks' chances."""
        blocks, rare = [], 0.0
        for name, (p_const, block) in self._constellations.items():
            members = [seen.prior_exposure for seen in self._seen.values() if seen.constellation == name]
            wide, any_fault = block_priors(p_const, members)
            self._chances[Kind.WIDE, name], self._chances[Kind.ANY, name] = wide, any_fault
            if members:
                blocks += [any_fault] if block else members
                rare += 0.0 if block else p_const
        singles = pairs = triples = 0.0
        for chance in blocks:
            triples += pairs * chance
            pairs += singles * chance
            singles += chance
        return rare + triples

    def _fault(self, candidate: Candidate) -> Fault:
        return frozenset(
            (cause.kind, self._satellites[cause.seat] if cause.kind is Kind.SATELLITE else cause.constellation)
            for cause in candidate.causes
        )

    def _chance(self, fault: Fault) -> float:
        chance = 1.0
        for unit in fault:
            chance *= self._chances[unit]
        return chance
