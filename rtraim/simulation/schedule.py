"""Which navigation page each simulated satellite finishes sending in each second."""

from collections.abc import Iterator

from rtraim.gnss.constellations import E1_E5A, Signal
from rtraim.gnss.time import WEEK_S
from rtraim.simulation.encoding import (
    cnav_words,
    fnav_words,
    inav_word,
    inav_words,
    lnav_words,
    orbit_values,
    sfrbx_frame,
)
from rtraim.simulation.scenario import Scenario, SignalSet
from rtraim.simulation.space import Space

LONGEST_CYCLE_S = 50  # F/NAV's; every message repeats within it
# By the second of the 30 s subframe at which a word ends. The others are sent as spare words.
_E1_WORDS = {3: 2, 5: 4, 7: 6, 23: 1, 25: 3, 27: 5}
_E5B_WORDS = {2: 1, 4: 3, 6: 5, 22: 2, 24: 4}
_CNAV_TYPES = (10, 11, 30)
_NOMINAL_SISA = 107


class Schedule:
    def __init__(self, space: Space, scenario: Scenario) -> None:
        self._space, self._signals, self._unhealthy_l5 = space, scenario.signals, scenario.unhealthy_l5

    def frames(self, index: int, second: int, spare_words: bool = True) -> Iterator[bytes]:
        satellite = self._space.almanac.satellites[index]
        pages = self._gps(index, second) if satellite[0] == "G" else self._galileo(index, second, spare_words)
        return (sfrbx_frame(satellite, signal_id, words) for signal_id, words in pages)

    def _gps(self, index: int, second: int) -> Iterator[tuple[int, list[int]]]:
        if second % 6:
            return
        orbit = self._space.broadcast_orbit(index, second - 6)
        delays_s = self._space.delays_s[orbit.satellite]
        values = orbit_values(orbit, second - 6) | {
            "tow_s": second % WEEK_S,  # of the start of the next page
            "issue": orbit.toe_s // 7200 % 240,
            "tgd_s": delays_s[Signal.L1P],
            "isc_l1ca_s": delays_s[Signal.L1P] - delays_s[Signal.L1CA],
            "isc_l2c_s": delays_s[Signal.L1P] - delays_s[Signal.L2C],
            "isc_l5q_s": delays_s[Signal.L1P] - delays_s[Signal.L5Q],
            "top_s": (orbit.toe_s - 7200) % WEEK_S,
            "l5_health": self._unhealthy_l5,
            "ura_ed": -3,
            "ura_ned0": -5,
            "ura_ned1": 2,
            "ura_ned2": 7,
        }
        yield 0, lnav_words((second // 6 - 1) % 5 + 1, values)
        if self._signals is SignalSet.L1_L5:
            yield 6, cnav_words(_CNAV_TYPES[second // 6 % 3], values)
        elif self._signals is SignalSet.L1_L2 and second % 12 == 0:
            yield 4, cnav_words(_CNAV_TYPES[second // 12 % 3], values)

    def _galileo(self, index: int, second: int, spare_words: bool) -> Iterator[tuple[int, list[int]]]:
        on_e1 = second % 2 == 1
        kind = (_E1_WORDS if on_e1 else _E5B_WORDS).get(second % 30, 0)
        sends_inav = (on_e1 or self._signals is SignalSet.L1_L2) and (kind or spare_words)
        sends_fnav = self._signals is SignalSet.L1_L5 and second % 10 == 0
        if not (sends_inav or sends_fnav):
            return
        orbit = self._space.broadcast_orbit(index, second - 2)
        delays_s = self._space.delays_s[orbit.satellite]
        # How much later the E1+E5a combination leaves than the E1+E5b one, to which I/NAV's clock refers.
        later_s = E1_E5A.first_gain * delays_s[Signal.E1] - E1_E5A.second_gain * delays_s[Signal.E5A]
        values = orbit_values(orbit, second - 2) | {
            "issue": orbit.toe_s // 600 % 128,
            "inav_sisa": _NOMINAL_SISA,
            "fnav_sisa": _NOMINAL_SISA,
            "bgd_e5b_s": delays_s[Signal.E1],
            "bgd_e5a_s": delays_s[Signal.E1] - later_s,
        }
        if sends_inav:  # in nine words, as older firmware sends it and as older RTKLIB needs it
            yield 1 if on_e1 else 5, [*inav_words(inav_word(kind, values)), 0]
        if sends_fnav:
            yield 3, fnav_words((second // 10 - 1) % 5 + 1, values | {"af0": orbit.af0 - later_s})
