import pytest

from rtraim.gnss.geoid import geoid_height_m

# The check points that NGA publishes with its EGM96 interpolation program (OUTINTPT.DAT).
NGA = [
    (38.628155, 269.779155, -31.628),
    (-14.621217, 305.021114, -2.969),
    (46.874319, 102.448729, -43.575),
    (-23.617446, 133.874712, 15.871),
    (38.625473, 359.9995, 50.066),
    (-0.466744, 0.0023, 17.329),
]


@pytest.mark.parametrize(("lat_deg", "lon_deg", "height_m"), NGA)
def test_ngas_check_points_within_three_times_the_grids_rms_error(lat_deg, lon_deg, height_m):
    assert geoid_height_m(lat_deg, lon_deg) == pytest.approx(height_m, abs=0.4)
    assert geoid_height_m(lat_deg, lon_deg - 360) == pytest.approx(geoid_height_m(lat_deg, lon_deg))


def test_it_has_no_seam_at_the_date_line_or_the_poles():
    for lat_deg in (-90, -33.3, 0, 71.1, 90):
        heights_m = [geoid_height_m(lat_deg, lon_deg) for lon_deg in (179.999999, 180, -180, -180 - 1e-14, -179.999999)]
        assert max(heights_m) - min(heights_m) < 1e-3
    for pole_deg in (-90, 90):
        assert len({round(geoid_height_m(pole_deg, lon_deg), 6) for lon_deg in range(-180, 180, 7)}) == 1
