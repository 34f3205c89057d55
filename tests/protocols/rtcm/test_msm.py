"""MSM against pyrtcm and RTKLIB."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pyrtcm import RTCMMessage

from rtraim.gnss.constellations import CHANNELS, CONSTELLATIONS, WAVELENGTH_M, Signal
from rtraim.protocols.rtcm.msm import join, read_header
from tests.support.rtcm import CAPTURES, capture, simulated_epochs
from tools.rtcm_encoding import msm, packed

MILLISECOND_M = 299_792.458
LETTERS = {107: "G", 108: "R", 109: "E", 111: "J", 112: "C"}
GPS = CONSTELLATIONS["G"]


def decoded(payload):
    return join([read_header(int.from_bytes(payload[:2]) >> 4, payload)], 0, 0.0, None)


def by_pyrtcm(payload):
    """Code, carrier, C/N0, rate and half cycle, by satellite and RINEX code."""
    values = vars(RTCMMessage(payload=payload))
    letter, level = LETTERS[values["DF002"] // 10], values["DF002"] % 10
    rows = {values[f"PRN_{row:02d}"]: f"{row:02d}" for row in range(1, values["NSat"] + 1)}
    code, phase, cn0 = ("DF405", "DF406", "DF408") if level >= 6 else ("DF400", "DF401", "DF403")
    found = {}
    for cell in (f"{number:02d}" for number in range(1, values["NCell"] + 1)):
        prn = values[f"CELLPRN_{cell}"]
        rough_ms = values[f"DF397_{rows[prn]}"] + values[f"DF398_{rows[prn]}"]
        fine_ms = [values[f"{code}_{cell}"], values[f"{phase}_{cell}"]]
        lengths_m = [
            math.nan if ms == lowest or rough_ms >= 255 else (rough_ms + ms) * MILLISECOND_M
            for ms, lowest in zip(fine_ms, (-(2**-10), -(2**-8)), strict=True)
        ]
        rates = values.get(f"DF399_{rows[prn]}", -8192), values.get(f"DF404_{cell}", 0)
        rate_m_s = math.nan if rates[0] == -8192 or rates[1] < -1.63835 else sum(rates)
        if prn.isdigit():
            key = f"{letter}{int(prn) % 192:02d}", values[f"CELLSIG_{cell}"]
            found[key] = (*lengths_m, values[f"{cn0}_{cell}"], rate_m_s, values[f"DF420_{cell}"])
    return found


def assert_agrees(payload):
    theirs, ours = by_pyrtcm(payload), decoded(payload).observations
    ours = {name: signals for name, signals in ours.items() if not "R24" < name < "S"}  # pyrtcm names no spare slot
    expected = {}
    for satellite, signal in (key for key in CHANNELS if any(key[0] == name for name, _ in theirs)):
        codes = [code for code in CONSTELLATIONS[satellite[0]].signals[signal].rinex if (satellite, code) in theirs]
        if codes:
            expected[satellite, signal] = theirs[satellite, codes[0]]
    assert {(satellite, signal) for satellite in ours for signal in ours[satellite]} == set(expected)
    for (satellite, signal), values in expected.items():
        one = ours[satellite][signal]
        found = one.code_m, one.phase_m, one.cn0_dbhz if values[2] else 0, one.rate_m_s, one.half_cycle
        assert found == pytest.approx(values, abs=1e-6, nan_ok=True)
    return sum(math.isnan(values[0] + values[1]) for values in expected.values())


@pytest.mark.parametrize("name", CAPTURES)
def test_real_messages_of_every_system_agree_with_pyrtcm(data, name):
    messages = [frame.payload for frame in capture(data, name) if frame.kind // 10 in LETTERS]
    invalid = [assert_agrees(payload) for payload in messages[:: len(messages) // 40 | 1]]
    assert len(invalid) >= 30 and (any(invalid) or name != "canberra_msm7_rollover")


def test_a_measurement_as_rtklib_gives_it(data):
    first = next(frame.payload for frame in capture(data, "hiroshima_msm7") if frame.kind == 1077)
    one, wavelength_m = decoded(first).observations["G02"][Signal.L1CA], WAVELENGTH_M[Signal.L1CA]
    found = one.code_m, one.phase_m / wavelength_m, -one.rate_m_s / wavelength_m
    assert found == pytest.approx((24199113.515, 127167429.867, -2991.484), abs=1e-3)


@pytest.mark.parametrize("level", [4, 5, 6, 7])
def test_every_level_agrees_with_pyrtcm_and_with_what_was_encoded(level):
    epoch = simulated_epochs()[5]
    epoch = replace(epoch, phase_m=np.where(epoch.channels % 3, epoch.code_m + 7.25, np.nan))
    payload = msm(epoch, GPS, level)
    assert assert_agrees(payload) > 0
    found = decoded(payload)
    sent = slice(len(found.channels))
    assert found.code_m == pytest.approx(epoch.code_m[sent], abs=0.01)
    assert found.phase_m == pytest.approx(epoch.phase_m[sent], abs=0.001, nan_ok=True)
    assert np.isnan(found.rate_m_s).all() or found.rate_m_s == pytest.approx(epoch.rate_m_s[sent], abs=1e-4)
    assert (found.lock_s <= epoch.lock_s[sent]).all() and (found.lock_s > epoch.lock_s[sent] / 2).all()


def test_code_that_the_receiver_smoothed_is_not_smoothed_again():
    payload = bytearray(msm(simulated_epochs()[5], GPS, 7))
    plain = decoded(bytes(payload))
    payload[9] |= 0x80  # the interval's lowest bit
    assert RTCMMessage(payload=bytes(payload)).DF418 == 1
    smoothed = decoded(bytes(payload))
    assert np.isnan(smoothed.phase_m).all() and (smoothed.code_m == plain.code_m).all()


def test_a_message_that_lacks_what_its_masks_announce_is_refused():
    payload = msm(simulated_epochs()[5], GPS, 7)
    assert all(read_header(1077, payload[:size]) is None for size in range(len(payload)))
    assert read_header(1077, packed([(12, 1077), (61, 0), (64, -1), (32, 3)]) + bytes(900)) is None  # 128 cells
    assert decoded(packed([(12, 1077), (157, 0)])).channels.size == 0
