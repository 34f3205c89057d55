"""What the options of one epoch have in common: the list of modes, the unmonitored risk and the shares."""

from collections.abc import Sequence

import numpy as np

from rtraim.integrity.exposure import History, Ledger
from rtraim.integrity.fault_model import FaultModel, mode_table, modes_without
from rtraim.integrity.full_sky import Candidates
from rtraim.integrity.records import VAR_INT_M2
from rtraim.integrity.reference.option import Option, Solutions
from rtraim.integrity.reference.shares import disc_shares
from rtraim.integrity.reference.subsets import Geometry
from rtraim.integrity.settings import HplMethod


class Epoch:
    def __init__(
        self,
        geometry: Geometry,
        model: FaultModel,
        satellites: Sequence[int] | None = None,
        past: History | None = None,
        time_s: float = 0.0,
    ) -> None:
        self.geometry, self.model, self.history = geometry, model, past or History()
        self.settings = settings = model.settings
        budget, count = settings.budget, len(model.priors)
        if model.full_sky:
            ledger = Ledger(
                self.history, range(count) if satellites is None else satellites, model.priors, time_s, budget
            )
            candidates = list(Candidates(model.priors, budget, self._variances_m2))
            chosen = ledger.choose(candidates, settings.max_fault_modes)
            self.modes, self.p_unlisted = mode_table(chosen), ledger.p_not_monitored
            self.modes_shed = len(candidates) > settings.max_fault_modes
            solutions = Solutions(geometry, 0, self.modes)
            for candidate, observable in zip(chosen, solutions.observable.tolist(), strict=True):
                if not observable:
                    ledger.enter(candidate)
            self.p_not_monitored, self.history = ledger.p_not_monitored, ledger.history
        else:
            self.modes, self.p_unlisted, self.modes_shed = model.modes(), model.p_unlisted, model.listed.shed
            solutions = Solutions(geometry, 0, self.modes)
            self.p_not_monitored = self.p_unlisted + float(solutions.lost_modes["prior_exposure"].sum())

        self._shares = [(share, share) for share in model.shares]
        if settings.hpl is HplMethod.DISC:
            whole_budget = budget.phmi_hor * (1 - self.p_not_monitored / budget.phmi) / budget.n_es_int
            self._shares = disc_shares(geometry, model, settings.limits.hal_m, whole_budget)
        self.all_in_view = Option(solutions, settings, self.p_not_monitored, self._shares[0])

    def option(self, index: int) -> Option | None:
        """None if it has no solution."""
        if not index:
            return self.all_in_view
        excluded = self.model.options[index]
        solutions = Solutions(self.geometry, excluded, modes_without(self.modes, excluded))
        if not solutions.has_solution:
            return None
        return Option(solutions, self.settings, self.p_not_monitored, self._shares[index])

    def _variances_m2(self, removed: Sequence[int]) -> list[float]:
        """Of the position, with each axis weighted by its budget."""
        subsets, budget = self.geometry.solve(removed), self.settings.budget
        by_axis_m2 = subsets.estimators**2 @ self.geometry.rows[:, VAR_INT_M2]
        weighted_m2 = by_axis_m2 @ (budget.phmi_hor, budget.phmi_hor, budget.phmi_vert)
        return list(np.where(subsets.observable, weighted_m2, np.inf).tolist())
