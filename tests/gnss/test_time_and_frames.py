from datetime import UTC, datetime

import numpy as np
import pytest
from pynmeagps import llh2ecef

from rtraim.gnss.atmosphere import zenith_delay_m
from rtraim.gnss.frames import Geodetic, LocalFrame, to_ecef, to_geodetic
from rtraim.gnss.geoid import geoid_height_m
from rtraim.gnss.time import WEEK_S, from_calendar, from_utc, iso_8601, nearest_week, to_utc


@pytest.mark.parametrize(
    ("week", "tow_s", "utc"),
    [
        (1930, 18, "2017-01-01T00:00:00.000Z"),
        (1930, 16, "2016-12-31T23:59:59.000Z"),
        (2048, 0, "2019-04-06T23:59:42.000Z"),
        (1356, 14, "2006-01-01T00:00:00.000Z"),
    ],
)
def test_utc(week, tow_s, utc):
    assert iso_8601(to_utc(week * WEEK_S + tow_s)) == utc
    assert from_utc(datetime.fromisoformat(utc)) == week * WEEK_S + tow_s


def test_the_receivers_leap_seconds_outrank_the_table():
    assert to_utc(3000 * WEEK_S + 19, leap_s=19) == datetime(2037, 7, 5, tzinfo=UTC)


def test_truncated_weeks():
    assert [nearest_week(360, 1024, 2408), nearest_week(1023, 1024, 2048), nearest_week(0, 1024, 3071)] == [
        2408,
        2047,
        3072,
    ]


def test_coordinates_against_pynmeagps():
    random = np.random.default_rng(0)
    for place in [
        Geodetic(90, 0, 0),
        *(Geodetic(*random.uniform((-90, -180, -500), (90, 180, 1e5))) for _ in range(200)),
    ]:
        assert to_ecef(place) == pytest.approx(llh2ecef(*place), abs=1e-3)
        assert to_ecef(to_geodetic(to_ecef(place))) == pytest.approx(to_ecef(place), abs=1e-3)


def test_local_axes():
    frame = LocalFrame(to_ecef(Geodetic(-33, -70, 0)))
    moved = to_geodetic(frame.from_enu(100, 200, 30))
    assert moved.lon_deg > -70 and moved.lat_deg > -33 and moved.height_m == pytest.approx(30, abs=0.01)
    assert frame.to_enu(to_ecef(moved)) == pytest.approx((100, 200, 30), abs=1e-4)


def test_the_troposphere_thins_with_height():
    delays_m = [zenith_delay_m(Geodetic(45, 0, height_m), 100 * 86_400) for height_m in (5500, 11_000, 90_000)]
    assert delays_m == pytest.approx([1.16, 0.52, 0.0], abs=0.02)  # 2.277 mm for each hPa, and some vapour


@pytest.mark.parametrize(
    ("lat_deg", "winter_m", "summer_m"), [(0, 2.581, 2.581), (30, 2.463, 2.573), (45, 2.379, 2.494), (75, 2.323, 2.417)]
)
def test_the_troposphere_at_sea_level_is_that_of_do_229(lat_deg, winter_m, summer_m):
    def delay_m(lat_deg, month, day):
        place = Geodetic(lat_deg, 20, geoid_height_m(lat_deg, 20))
        return zenith_delay_m(place, from_calendar(2026, month, day, 0, 0, 0))

    assert (delay_m(lat_deg, 1, 28), delay_m(lat_deg, 7, 30)) == pytest.approx((winter_m, summer_m), abs=0.001)
    assert (delay_m(-lat_deg, 1, 28), delay_m(-lat_deg, 7, 30)) == pytest.approx((summer_m, winter_m), abs=0.001)
