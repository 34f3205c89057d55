"""The broadcast model of the ionosphere, and DO-229's bound on what it leaves."""

from typing import NamedTuple


class Klobuchar(NamedTuple):
    """In seconds and semicircles, as broadcast."""

    alpha: tuple[float, float, float, float]
    beta: tuple[float, float, float, float]
    beidou_form: bool = False  # BeiDou's coefficients are for a model of their own
