"""Local range errors: everything but the satellite's own orbit and clock. See docs/error-models.md."""

from dataclasses import dataclass, fields
from enum import StrEnum
from math import degrees, log
from typing import NamedTuple

import numpy as np

from rtraim.errors import require_range
from rtraim.gnss.arrays import Floats
from rtraim.gnss.atmosphere import obliquity
from rtraim.gnss.constellations import E1_E5B

REFERENCE_CN0_DBHZ = 45.0
SETTLED_S = 1e9  # an age at which smoothing has done all that it can
_DEGREES, _PER_DB = degrees(1), log(10) / 10
_TROPOSPHERE_SIGMA_M = 0.12
# The ADD's airborne figures are for a settled 100 s filter. A new one starts at three times their sigma.
_UNSETTLED_EXCESS, _UNSETTLED_TIME_S = 8.0, 33.0


class Environment(StrEnum):
    OPEN_SKY = "open-sky"
    URBAN = "urban"
    AIRBORNE = "airborne"


class Slope(NamedTuple):
    """The variances that depend on the elevation alone."""

    atmosphere_m2: Floats  # what the troposphere's model and the iono-free combination leave; common to the bands
    airborne_m2: Floats  # of a settled iono-free range
    multipath_m2: Floats  # of one raw band on the ground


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

    def noise_m2(self, cn0_dbhz: Floats, code_sigma_m: Floats) -> Floats:
        """Of a raw code, from what the receiver says of its signal."""
        thermal_m2 = self.noise_m**2 * np.exp(_PER_DB * (REFERENCE_CN0_DBHZ - cn0_dbhz))
        return thermal_m2 + np.square(self.receiver_sigma_gain * code_sigma_m)

    def by_elevation(self, sin_elevation: Floats) -> Slope:
        """For satellites above the horizon."""
        elevation_rad = np.arcsin(sin_elevation)
        troposphere_m = _TROPOSPHERE_SIGMA_M * obliquity(sin_elevation)
        ionosphere_m = 40 / _DEGREES**2 / (261 / _DEGREES**2 + elevation_rad * elevation_rad) + 0.018
        return Slope(
            atmosphere_m2=troposphere_m * troposphere_m + ionosphere_m * ionosphere_m,
            airborne_m2=0.16 + np.square(0.34 + 0.40 * np.exp(-_DEGREES / 14 * elevation_rad)),
            multipath_m2=np.square(1.25 * self.multipath_m / (0.25 + sin_elevation)),
        )

    def smoothed_m2(self, airborne_m2: Floats, ground_m2: Floats, age_s: Floats) -> Floats:
        """What those two parts of a range's variance are after `age_s` of smoothing."""
        unsettled = 1 + _UNSETTLED_EXCESS * np.exp(age_s / -_UNSETTLED_TIME_S)
        left = self.settled_fraction + (1 - self.settled_fraction) * self.settling_s / (self.settling_s + age_s)
        return airborne_m2 * unsettled + ground_m2 * left

    def typical_noise_m2(self, sin_elevation: Floats) -> Floats:
        """For prediction, which has no measurements."""
        return self.noise_m2(*typical_signal(sin_elevation))

    def typical_variance_m2(self, sin_elevation: Floats) -> Floats:
        """All local errors of a settled iono-free range on E1 and E5b; eq. (1) and the ground terms."""
        slope, gain = self.by_elevation(sin_elevation), E1_E5B.first_gain**2 + E1_E5B.second_gain**2
        ground_m2 = gain * (self.typical_noise_m2(sin_elevation) + slope.multipath_m2)
        return slope.atmosphere_m2 + self.smoothed_m2(slope.airborne_m2, ground_m2, np.array(SETTLED_S))


def typical_signal(sin_elevation: Floats) -> tuple[Floats, Floats]:
    """The C/N0 in dB-Hz and the receiver's code sigma in metres, with a patch antenna."""
    cn0_dbhz = 35 + 13 * sin_elevation
    return cn0_dbhz, 0.32 * 10 ** ((REFERENCE_CN0_DBHZ - cn0_dbhz) / 20)


ERROR_MODELS = {
    Environment.AIRBORNE: ErrorModel(0.0, 0.0, 0.0, band_drift_gain=0.0, settled_fraction=1.0, settling_s=25.0),
    Environment.OPEN_SKY: ErrorModel(0.4, 1.0, 0.5, band_drift_gain=0.5, settled_fraction=0.5, settling_s=25.0),
    Environment.URBAN: ErrorModel(0.4, 1.0, 1.0, band_drift_gain=0.4, settled_fraction=0.8, settling_s=25.0),
}
