"""Each of RINEX's time systems, as the observations' own."""

import pytest

from rtraim.protocols.rinex.observations import read_observations
from tests.support.cases import OBS


def times_s(text):
    return [epoch.time_s for epoch in read_observations("test", text.splitlines())]


@pytest.mark.parametrize(
    ("system", "lag_s"), [("GAL", 0), ("QZS", 0), ("IRN", 0), ("BDT", 14), ("GLO", 18), ("   ", 0)]
)
def test_it_is_turned_into_gps_time(system, lag_s):
    assert times_s(OBS.replace("GPS", system)) == [time_s + lag_s for time_s in times_s(OBS)]


@pytest.mark.parametrize(("letter", "lag_s"), [("C", 14), ("R", 18), ("E", 0)])
def test_a_file_of_one_system_is_in_its_time_unless_it_says_otherwise(letter, lag_s):
    own = OBS.replace("DATA    M", f"DATA    {letter}")
    assert times_s(own) == times_s(OBS)
    assert times_s(own.replace("GPS", "   ")) == [time_s + lag_s for time_s in times_s(OBS)]
