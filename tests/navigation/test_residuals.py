"""Each system's orbits, clocks, times and delays together: what they leave of real ranges at a surveyed marker."""

from collections import defaultdict
from itertools import islice

import numpy as np
import pytest

from rtraim.files.recordings import recordings_for
from rtraim.gnss.atmosphere import obliquity, zenith_delay_m
from rtraim.gnss.constellations import SPEED_OF_LIGHT_M_S, Signal
from rtraim.gnss.frames import LocalFrame, to_ecef
from rtraim.gnss.ionosphere import slants
from rtraim.gnss.observations import Epoch, Unused
from rtraim.gnss.orbits import EARTH_RATE_RAD_S
from rtraim.monitor.pipeline import Pipeline
from rtraim.navigation.system import DISPERSION
from tools.recordings import RECORDINGS

FIRST_BANDS = {"G": Signal.L1CA, "E": Signal.E1, "R": Signal.G1, "C": Signal.B1I, "J": Signal.L1CA}
LOWEST = np.sin(np.radians(5))


def residuals_m(store, frame, epoch):
    """Of the unsmoothed first band with Klobuchar's model, by satellite."""
    (x0_m, y0_m, _), time_s = frame.origin_ecef_m, epoch.time_s
    for name, observations in epoch.observations.items():
        signal = FIRST_BANDS[name[0]]
        if signal not in observations or isinstance(found := store.band_broadcast(name, (signal,)), Unused):
            continue
        code_m = observations[signal].code_m
        clock_s = found.orbit.clock_polynomial_s(time_s - code_m / SPEED_OF_LIGHT_M_S)
        *position_m, relativity_s = found.orbit.state(time_s - code_m / SPEED_OF_LIGHT_M_S - clock_s)
        line_m = np.dot(frame.axes, np.subtract(position_m, frame.origin_ecef_m))
        los_enu = line_m / np.linalg.norm(line_m)
        if los_enu[2] >= LOWEST:
            turn_m = EARTH_RATE_RAD_S * (position_m[0] * y0_m - position_m[1] * x0_m) / SPEED_OF_LIGHT_M_S
            air_m = zenith_delay_m(frame.origin, time_s) * obliquity(los_enu[2])
            air_m += DISPERSION[signal] * slants(store.klobuchar, frame.origin, los_enu, time_s).delay_m
            clock_m = SPEED_OF_LIGHT_M_S * (clock_s + relativity_s + found.offsets_s[0])
            yield name, code_m + clock_m - np.linalg.norm(line_m) - turn_m - air_m


def test_residuals_at_the_marker_of_esbc(data):
    """Every quarter of an hour, less a clock for each system. QZSS shares GPS's, and BDS-2 shares BDS-3's."""
    esbc, pipeline, left_m = RECORDINGS["ESBC"], Pipeline(), defaultdict(list)
    events = recordings_for(pipeline, [data / esbc.file], [data / esbc.navigation]).events()
    frame = LocalFrame(to_ecef(esbc.place))
    for epoch in islice((event for event in events if isinstance(event, Epoch)), 0, None, 30):
        pipeline.navigation.advance(epoch.time_s)
        found_m = dict(residuals_m(pipeline.navigation, frame, epoch))
        for letters in ("GJ", "E", "R", "C"):
            some_m = {name: value for name, value in found_m.items() if name[0] in letters}
            for name, value in some_m.items():
                group = "BDS-2" if "C" < name < "C19" else name[0]
                left_m[group].append(value - np.mean(list(some_m.values())))
    rms_m = {group: np.sqrt(np.mean(np.square(values))) for group, values in left_m.items()}
    print({group: (len(left_m[group]), f"{rms_m[group]:.2f}", f"{max(np.abs(left_m[group])):.1f}") for group in rms_m})
    # An independent prototype's figures, on smoothed ranges.
    expected_m = {"G": 0.9, "E": 0.7, "R": 1.6, "C": 0.7, "BDS-2": 1.0}
    assert {group: rms_m[group] for group in expected_m} == pytest.approx(expected_m, rel=0.15)
