"""The rows of a sky, against least squares with the full covariance of the ranges."""

import numpy as np
import pytest

from rtraim import Config
from rtraim.gnss.constellations import L1_L2C, Signal
from rtraim.gnss.frames import Geodetic
from rtraim.gnss.ionosphere import SIGNAL_DELAY_RATIOS, Klobuchar, slants
from rtraim.integrity.records import RESIDUAL_M, VAR_INT_M2, line_of_sight_enu, weighted_design
from rtraim.monitor.settings import error_model
from rtraim.ranging.roster import PAIR_NUMBERS, SIGNAL_NUMBERS
from rtraim.ranging.rows import BandDesign, Members, PairDesign

MODEL = error_model(Config())
L1, L2 = SIGNAL_NUMBERS[Signal.L1CA], SIGNAL_NUMBERS[Signal.L2C]
KLOBUCHAR = Klobuchar((2.5e-8, 7.5e-9, -1.2e-7, 6e-8), (1.3e5, 0.0, -2.6e5, 2.6e5))
COUNT, URA_M2 = 10, 2.4**2


def random_sky(seed, lat_deg=45.0):
    random = np.random.default_rng(seed)
    los_enu = line_of_sight_enu(random.uniform(0, 360, COUNT), random.uniform(5, 90, COUNT))
    found = slants(KLOBUCHAR, Geodetic(lat_deg, 10, 0), los_enu, random.uniform(0, 86_400))
    return los_enu, found, random.normal(0, 5, (2, COUNT)), random.uniform(0.1, 9, (2, COUNT))


def members(clocks):
    return Members(np.tile([URA_M2, URA_M2, 0, 0], (COUNT, 1)), clocks, 0.0 * clocks, np.zeros(COUNT), range(COUNT))


def band_rows(is_dual, los_enu, found, residual_m, code_m2):
    design = BandDesign(members(np.array([[L1] * COUNT, np.where(is_dual, L2, L1)])), MODEL)
    aim, zeros = design.aim(los_enu[:, 2], found), np.zeros((2, COUNT))
    return design, design.rows(aim, los_enu, residual_m, code_m2, zeros + 50, zeros)


def position_and_covariance(rows):
    estimator = np.linalg.pinv(weighted_design(rows))[:3]
    return estimator @ (rows[:, RESIDUAL_M] / np.sqrt(rows[:, VAR_INT_M2])), estimator @ estimator.T


@pytest.mark.parametrize("seed", range(10))
def test_independent_rows_give_what_the_correlated_ranges_do(seed):
    los_enu, found, residual_m, code_m2 = random_sky(seed)
    found = found._replace(tau_m=np.full(COUNT, 4.5))
    is_dual = np.arange(COUNT) < 6
    band, satellite = np.nonzero([[True] * COUNT, is_dual])
    mu, same = SIGNAL_DELAY_RATIOS[np.array([L1, L2])[band]], satellite[:, None] == satellite
    atmosphere_m2, airborne_m2, multipath_m2 = MODEL.by_elevation(los_enu[:, 2])
    noise_m2 = MODEL.smoothed_m2(airborne_m2 / 8, multipath_m2 + code_m2, np.array(50.0))[band, satellite]
    sigma_m = 4.5 * found.obliquity
    shared_m = (sigma_m * [np.ones(COUNT), found.east_mm, found.north_mm]).T[satellite]
    ionosphere_m2 = shared_m @ shared_m.T + same * ((0.5 * sigma_m) ** 2 + 0.5**2)[satellite]
    covariance_m2 = same * (URA_M2 + atmosphere_m2)[satellite] + np.diag(noise_m2) + np.outer(mu, mu) * ionosphere_m2
    geometry, weights = np.column_stack([-los_enu[satellite], band == 0, band == 1]), np.linalg.inv(covariance_m2)
    expected_m2 = np.linalg.inv(geometry.T @ weights @ geometry)
    expected_m = expected_m2 @ geometry.T @ weights @ (residual_m[band, satellite] - mu * found.delay_m[satellite])

    position_m, position_m2 = position_and_covariance(band_rows(is_dual, los_enu, found, residual_m, code_m2)[1])
    assert position_m == pytest.approx(expected_m[:3], abs=1e-8) and position_m2 == pytest.approx(expected_m2[:3, :3])


@pytest.mark.parametrize("seed", range(5))
def test_an_unknown_ionosphere_leaves_the_iono_free_solution(seed):
    los_enu, found, residual_m, code_m2 = random_sky(seed)
    _, rows = band_rows([True] * COUNT, los_enu, found._replace(tau_m=1e3 * found.tau_m), residual_m, code_m2)
    gains = np.array([[L1_L2C.first_gain, -L1_L2C.second_gain]])
    design, ages_s = PairDesign(members(np.full((1, COUNT), PAIR_NUMBERS[L1_L2C])), MODEL), np.full((1, COUNT), 50.0)
    aim = design.aim(los_enu[:, 2])
    aim = aim._replace(airborne_m2=aim.airborne_m2 * np.sum(gains**2) / 8)  # a band's is taken as an eighth
    pairs = design.rows(aim, los_enu, gains @ residual_m, gains**2 @ code_m2, ages_s, 0 * ages_s)
    for one, other in zip(position_and_covariance(rows), position_and_covariance(pairs), strict=True):
        assert one == pytest.approx(other, abs=0.002)


@pytest.mark.parametrize("lat_deg", [0, 18, 22, 45, 55, 80])
def test_no_single_band_has_less_ionosphere_than_do_229_gives_it(lat_deg):
    for seed in range(10):
        los_enu, found, residual_m, code_m2 = random_sky(seed, lat_deg)
        variances_m2 = []
        for gain in (0, 1):
            scaled = found._replace(tau_m=gain * found.tau_m)
            rows = band_rows([False] * COUNT, los_enu, scaled, residual_m, code_m2)[1][:COUNT]
            variances_m2.append(rows[:, VAR_INT_M2] + np.square(rows[:, -3:]).sum(axis=1))
        assert np.all(variances_m2[1] - variances_m2[0] >= np.square(found.obliquity * found.tau_m) - 1e-9)
