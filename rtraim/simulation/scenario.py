"""What to simulate."""

import math
from dataclasses import dataclass
from enum import StrEnum

from rtraim.errors import ConfigError, require_count, require_range
from rtraim.gnss.constellations import CONSTELLATIONS
from rtraim.gnss.frames import Geodetic
from rtraim.gnss.time import PLAUSIBLE_WEEKS, WEEK_S
from rtraim.simulation.faults import Injection

_DEFAULT_PLACE = Geodetic(47.0, 8.0, 500.0)


class SignalSet(StrEnum):
    L1_L2 = "l1-l2"  # L1 C/A and L2C, E1 and E5b, G1 and G2, B1I and B2I, as on the usual ZED-F9P
    L1_L5 = "l1-l5"  # L1 C/A and L5, E1 and E5a, G1, B1I and B2a
    L1 = "l1"


@dataclass(frozen=True)
class Scenario:
    duration_s: float = 600.0
    rate_hz: float = 1.0
    start_s: float = 2408 * WEEK_S + 129_600.0  # noon on 2 March 2026; fixed, so that a seed gives one log
    place: Geodetic = _DEFAULT_PLACE
    speed_m_s: float = 0.0  # round a circle that starts at `place`, eastward and turning left
    signals: SignalSet = SignalSet.L1_L2
    faults: tuple[Injection, ...] = ()
    seed: int = 0
    unhealthy_l5: bool = False  # flag GPS L5 as the real satellites do today
    hot_start: bool = False  # send every satellite's navigation data before the first epoch
    constellations: str = "".join(CONSTELLATIONS)  # their letters
    single_band: tuple[str, ...] = ()  # satellites, or constellations' letters, of which only the first band is tracked
    ionosphere_gain: float = 1.2  # the true delay over the one that the broadcast coefficients describe
    storm_m: float = 0.0  # the vertical delay on L1 that a storm adds behind its front

    def __post_init__(self) -> None:
        require_range("duration (in seconds, up to 366 days)", self.duration_s, 0.01, 366 * 86_400)
        require_range("rate", self.rate_hz, 0.01, 100)
        require_range("velocity", self.speed_m_s, 0, 500)
        require_range("the start's GPS week", self.start_s // WEEK_S, PLAUSIBLE_WEEKS.start, 5000)
        require_range("ionosphere", self.ionosphere_gain, 0, 100)
        require_range("storm", self.storm_m, 0, 1000)
        require_count("seed", self.seed, 0, 2**63)
        if not self.constellations or not set(self.constellations) <= set(CONSTELLATIONS):
            raise ConfigError(f"constellations must be some of {','.join(CONSTELLATIONS)}, not {self.constellations!r}")

    @property
    def epochs(self) -> int:
        return math.ceil(self.duration_s * self.rate_hz - 1e-9)
