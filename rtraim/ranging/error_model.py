"""Local range errors: everything but the satellite's own orbit and clock. See docs/error-models.md."""

from dataclasses import dataclass, fields
from enum import StrEnum
from math import asin, degrees, exp, radians, sin

from rtraim.errors import require_range
from rtraim.gnss.atmosphere import obliquity
from rtraim.gnss.constellations import E1_E5B, Pair
from rtraim.gnss.observations import Observation

REFERENCE_CN0_DBHZ = 45.0
_TROPOSPHERE_SIGMA_M = 0.12
# The ADD's airborne figures are for a settled 100 s filter. A new one starts at three times their sigma.
_UNSETTLED_EXCESS, _UNSETTLED_TIME_S = 8.0, 33.0


class Environment(StrEnum):
    OPEN_SKY = "open-sky"
    URBAN = "urban"
    AIRBORNE = "airborne"


@dataclass(frozen=True)
class ErrorModel:
    """What a ground antenna adds to the airborne model. Sigmas are for one band, before smoothing."""

    noise_m: float  # at 45 dB-Hz; it doubles with every 6 dB less
    receiver_sigma_gain: float  # times the receiver's own code sigma
    multipath_m: float  # at the zenith; it grows toward the horizon
    band_drift_gain: float  # times the error implied by the two codes drifting apart; a floor on the sigma
    settled_fraction: float  # the part of the variance that smoothing never removes
    settling_s: float  # the age at which half of the rest is gone
    mismatch_sigmas: float = 6.0  # a code this far from its carrier is taken out
    mismatch_floor_m: float = 10.0  # but never for less than this

    def __post_init__(self) -> None:
        for field in fields(self):
            low, high = {"settled_fraction": (0, 1), "settling_s": (1, 1e4)}.get(field.name, (0, 1e4))
            require_range(f"error_model.{field.name}", getattr(self, field.name), low, high)

    def code_variance_m2(self, pair: Pair, first: Observation, second: Observation) -> float:
        """Of the raw iono-free code, from what the receiver says of the two signals."""
        noise_m2, gain = self.noise_m * self.noise_m, self.receiver_sigma_gain
        first_m2 = noise_m2 * 10 ** (0.1 * (REFERENCE_CN0_DBHZ - first.cn0_dbhz)) + (gain * first.code_sigma_m) ** 2
        second_m2 = noise_m2 * 10 ** (0.1 * (REFERENCE_CN0_DBHZ - second.cn0_dbhz)) + (gain * second.code_sigma_m) ** 2
        return float(pair.first_gain**2 * first_m2 + pair.second_gain**2 * second_m2)

    def variance_m2(self, pair: Pair, sin_elevation: float, code_variance_m2: float, age_s: float) -> float:
        """Of a range that has been smoothed for `age_s`; eq. (1) and the ground terms."""
        elevation_deg = degrees(asin(sin_elevation))
        troposphere_m = _TROPOSPHERE_SIGMA_M * obliquity(sin_elevation)
        ionosphere_m = 40 / (261 + elevation_deg * elevation_deg) + 0.018
        airborne_m2 = 0.16 + (0.34 + 0.40 * exp(-elevation_deg / 14)) ** 2
        airborne_m2 *= 1 + _UNSETTLED_EXCESS * exp(-age_s / _UNSETTLED_TIME_S)

        multipath_m = self.multipath_m * 1.25 / (0.25 + sin_elevation)
        ground_m2 = code_variance_m2 + (pair.first_gain**2 + pair.second_gain**2) * multipath_m * multipath_m
        ground_m2 *= self.settled_fraction + (1 - self.settled_fraction) / (1 + age_s / self.settling_s)
        return troposphere_m * troposphere_m + ionosphere_m * ionosphere_m + airborne_m2 + ground_m2

    def typical_variance_m2(self, elevation_deg: float) -> float:
        """For prediction, which has no measurements: a settled filter and a patch antenna's signal."""
        sin_elevation = sin(radians(elevation_deg))
        signal = typical_signal(sin_elevation)
        return self.variance_m2(E1_E5B, sin_elevation, self.code_variance_m2(E1_E5B, signal, signal), 1e9)


def typical_signal(sin_elevation: float) -> Observation:
    cn0_dbhz = 35 + 13 * sin_elevation
    return Observation(0.0, 0.0, cn0_dbhz, 0.32 * 10 ** ((REFERENCE_CN0_DBHZ - cn0_dbhz) / 20), 0.0, 0)


ERROR_MODELS = {
    Environment.AIRBORNE: ErrorModel(0.0, 0.0, 0.0, band_drift_gain=0.0, settled_fraction=1.0, settling_s=25.0),
    Environment.OPEN_SKY: ErrorModel(0.4, 1.0, 0.5, band_drift_gain=0.5, settled_fraction=0.5, settling_s=25.0),
    Environment.URBAN: ErrorModel(0.4, 1.0, 1.0, band_drift_gain=0.4, settled_fraction=0.8, settling_s=25.0),
}
