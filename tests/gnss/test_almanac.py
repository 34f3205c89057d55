"""Every system's broadcast orbits as one kind of ellipse."""

import math

from rtraim.gnss.almanac import Almanac, kepler_orbit
from rtraim.navigation.records import NavigationRecord
from rtraim.protocols.stream import Stream


def test_a_day_ahead_the_ellipse_is_within_a_fiftieth_of_a_degree(data):
    events = Stream().feed((data / "rtcm" / "hiroshima_msm7.rtcm3").read_bytes())
    orbits = {one.ephemeris.orbit for one in events if isinstance(one, NavigationRecord) and one.ephemeris}
    assert len({type(orbit) for orbit in orbits}) == 4  # those of GPS, GLONASS and BeiDou, and the geostationary
    for orbit in orbits:
        almanac = Almanac([kepler_orbit(orbit)])
        for time_s in (orbit.toe_s + since_s for since_s in (-15_000, 0, 3600, 86_400)):
            assert math.dist(almanac.positions_ecef_m(time_s)[0], orbit.state(time_s)[:3]) < math.radians(0.02) * 2e7
