"""Which navigation pages each simulated satellite finishes sending in each second."""

from collections.abc import Iterator

from rtraim.simulation.broadcast.beidou import beidou_pages
from rtraim.simulation.broadcast.common import Moment
from rtraim.simulation.broadcast.galileo import galileo_pages
from rtraim.simulation.broadcast.glonass import glonass_pages
from rtraim.simulation.broadcast.gps import gps_pages, qzss_pages
from rtraim.simulation.measuring import tracked_signals
from rtraim.simulation.messages import sfrbx_frame
from rtraim.simulation.scenario import Scenario
from rtraim.simulation.space import Satellite, Space

LONGEST_CYCLE_S = 50  # F/NAV's; every orbit and clock repeats within it
_PAGES = {"G": gps_pages, "E": galileo_pages, "R": glonass_pages, "C": beidou_pages, "J": qzss_pages}


class Schedule:
    def __init__(self, space: Space, scenario: Scenario) -> None:
        self._unhealthy_l5 = scenario.unhealthy_l5
        self._tracked = {one: tracked_signals(one, scenario) for one in space.satellites}

    def frames(self, satellite: Satellite, second: int, in_a_hurry: bool, forged: bool) -> Iterator[bytes]:
        moment = Moment(satellite, second, self._tracked[satellite], in_a_hurry, forged, self._unhealthy_l5)
        for signal_id, words in _PAGES[satellite.name[0]](moment):
            yield sfrbx_frame(satellite.name, signal_id, words, satellite.frequency_number)
