"""What both kinds of ranging share: an epoch in, smoothed and corrected ranges out."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection

import numpy as np

from rtraim.gnss.arrays import Floats
from rtraim.gnss.constellations import SPEED_OF_LIGHT_M_S
from rtraim.gnss.observations import Epoch
from rtraim.navigation.store import NavigationStore
from rtraim.ranging.arcs import Arcs
from rtraim.ranging.carriers import Carriers
from rtraim.ranging.error_model import ErrorModel
from rtraim.ranging.roster import Ranges, Roster
from rtraim.ranging.smoothing import Smoothed

MAX_CACHED_LAYOUTS = 32
_LONGEST_RATE_STEP_S = 1.5  # without Doppler, the carrier gives the mean rate over a step this short


class Ranger(ABC):
    """Which signals go together changes seldom, so it is worked out in plain Python and cached; the rest is arrays."""

    def __init__(self, navigation: NavigationStore, model: ErrorModel, letters: str) -> None:
        self._navigation, self._model, self._letters = navigation, model, letters
        self._arcs = Arcs()
        self._time_s = math.inf

    def ranges(self, epoch: Epoch, time_s: float, with_news: Collection[str]) -> Ranges:
        """`with_news` names the satellites whose navigation data have changed."""
        if time_s <= self._time_s:
            self._carriers, self._time_s = Carriers(), -math.inf
            self._start_again()
        if with_news:
            self._forget(with_news)
        step_s, self._time_s = time_s - self._time_s, time_s
        with np.errstate(all="ignore"):  # a measurement may be any number; what is not finite fails the screening
            steps_m = self._carriers.steps_m(epoch, time_s)
            roster, smoothed = self._smooth(epoch, steps_m, time_s, step_s)
            range_m, variance_m2, age_s, lag_s = [values.take(roster.sources) for values in smoothed[:4]]
            state = self._arcs.at(roster, time_s - range_m[0] / SPEED_OF_LIGHT_M_S)
        rate_m_s = epoch.rate_m_s.take(roster.observed)
        if step_s <= _LONGEST_RATE_STEP_S and rate_m_s.size and math.isnan(rate_m_s[0]) and np.isnan(rate_m_s).all():
            rate_m_s = steps_m.take(roster.observed) / step_s
        return Ranges(
            roster,
            position_m=state[:, :3],
            velocity_m_s=state[:, 4:7],
            rate_m_s=rate_m_s + state[:, 7],
            cn0_dbhz=epoch.cn0_dbhz.take(roster.observed),
            range_m=range_m + state[:, 3] + roster.offsets_m,
            code_variance_m2=variance_m2,
            age_s=age_s,
            lag_s=lag_s,
        )

    @abstractmethod
    def _start_again(self) -> None:
        """At the first epoch, and when time has gone back."""

    @abstractmethod
    def _forget(self, satellites: Collection[str]) -> None: ...

    @abstractmethod
    def _smooth(self, epoch: Epoch, steps_m: Floats, time_s: float, step_s: float) -> tuple[Roster, Smoothed]: ...
