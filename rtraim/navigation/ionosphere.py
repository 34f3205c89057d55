"""Klobuchar's coefficients: their layout in a page, and the choice among those that have been heard."""

import math
from bisect import bisect_right, insort

from rtraim.gnss.ionosphere import Klobuchar
from rtraim.navigation.bits import Layout, signed

MAX_FILED = 10_000  # sets of coefficients of one rank
_POWERS = {
    "alpha0": -30,
    "alpha1": -27,
    "alpha2": -24,
    "alpha3": -24,
    "beta0": 11,
    "beta1": 14,
    "beta2": 16,
    "beta3": 16,
}
_LIFETIME_S = 86_400.0
_FILED_LIFETIME_S = 7 * 86_400.0  # a file of several days has one set in its header
# Satellites are uploaded one by one, and so disagree. A set stays until it has missed a whole cycle of LNAV pages.
_HOLD_S = 900.0


def klobuchar_layout(size: int, offset: int) -> Layout:
    return Layout(size, **{name: signed(offset + 8 * at, 8, power) for at, (name, power) in enumerate(_POWERS.items())})


def decode_klobuchar(layout: Layout, bits: int, rank: int, beidou_form: bool = False) -> tuple[int, Klobuchar] | None:
    a0, a1, a2, a3, b0, b1, b2, b3 = layout.decode(bits).values()
    model = Klobuchar((a0, a1, a2, a3), (b0, b1, b2, b3), beidou_form)
    return (rank, model) if is_plausible(model) else None


def is_plausible(model: Klobuchar) -> bool:
    """Zeros stand for none, and a file may hold what no page could."""
    values = zip((*model.alpha, *model.beta), _POWERS.values(), strict=True)
    return any(model.alpha) and any(model.beta) and all(abs(value) <= 129 * 2.0**power for value, power in values)


class Coefficients:
    def __init__(self) -> None:
        self.current: Klobuchar | None = None
        self.due_s = math.inf  # from when `current` needs a review
        self._heard: dict[int, tuple[Klobuchar, float]] = {}  # by rank
        self._filed: dict[int, list[tuple[float, float, Klobuchar]]] = {}  # from when, and until when

    def hear(self, rank: int, model: Klobuchar, time_s: float) -> None:
        known, heard_s = self._heard.get(rank, (None, -math.inf))
        if model == known or time_s - heard_s > _HOLD_S:
            self._heard[rank] = model, time_s
            if time_s - heard_s > _HOLD_S:
                self.due_s = -math.inf

    def file(self, rank: int, model: Klobuchar, date_s: float, holds_before: bool) -> None:
        """With no finite date, nothing tells that the set is old."""
        from_s = date_s - _FILED_LIFETIME_S * holds_before
        until_s = date_s + _FILED_LIFETIME_S if math.isfinite(date_s) else math.inf
        filed = self._filed.setdefault(rank, [])
        if is_plausible(model) and len(filed) < MAX_FILED:
            insort(filed, (from_s, until_s, model), key=lambda entry: entry[0])
            self.due_s = -math.inf

    def forget_pages(self) -> None:
        self._heard.clear()
        self.due_s = -math.inf

    def review(self, time_s: float) -> None:
        """The best rank wins, and within it a page over a file."""
        found, self.due_s = dict[int, Klobuchar](), math.inf
        for rank, filed in self._filed.items():
            sent = bisect_right(filed, time_s, key=lambda entry: entry[0])
            if sent and time_s < (until_s := filed[sent - 1][1]):
                found[rank], self.due_s = filed[sent - 1][2], min(self.due_s, until_s)
            if sent < len(filed):
                self.due_s = min(self.due_s, filed[sent][0])
        for rank, (model, heard_s) in self._heard.items():
            if time_s < heard_s + _LIFETIME_S:
                found[rank], self.due_s = model, min(self.due_s, heard_s + _LIFETIME_S)
        self.current = found[min(found)] if found else None
