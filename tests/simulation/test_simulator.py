"""RTKLIB and pyubx2 as the judges of the simulator, which could otherwise share a mistake with our decoders."""

import math
import re

import numpy as np
import pytest
from pyubx2 import UBXReader

from rtraim.files.tracks import load_truth
from rtraim.files.values import parse_time_s
from rtraim.gnss.constellations import Signal
from rtraim.gnss.frames import Geodetic, position_error_m
from rtraim.gnss.time import WEEK_S
from rtraim.protocols.ubx.framing import Framer
from rtraim.simulation.motion import Motion
from rtraim.simulation.scenario import Scenario, SignalSet
from rtraim.simulation.space import Space
from tests.simulation.judge import convert, kepler_position_m, records, solve
from tests.support.commands import parse_lines, rtraim
from tests.support.logs import WHOLE_SKY, blocks_of, error_m, misleading, monitor, simulate, stream
from tests.support.needs import need_program
from tools.benchmark.processes import run
from tools.rtklib import rtklib_commands

START = "2026-03-07T23:58:00"


@pytest.fixture(scope="module")
def drive(tmp_path_factory):
    """In Tokyo, where all five systems are up. The GPS week ends after 102 s, and BeiDou's 14 s later."""
    log = tmp_path_factory.mktemp("drive") / "sky.ubx"
    options = "--place", "35.7,139.7,40", "--start", START, "--velocity", 20, "--ionosphere", 1
    rtraim("simulate", "-o", log, "--duration", "4m", *options)
    convert(log)
    return log


@pytest.mark.parametrize(
    ("letters", "ionosphere", "most_m"),
    [
        ("G", "dual-freq", (3, 5)),
        ("E", "dual-freq", (3, 5)),
        ("R", "dual-freq", (7, 8)),  # RTKLIB leaves the delay between the bands in
        ("G", "brdc", (2, 5)),
        ("E", "brdc", (2, 5)),
        ("R", "brdc", (4, 6)),
        ("C", "brdc", (2, 5)),
        ("GJ", "brdc", (2, 5)),
    ],
)
def test_rtklib_finds_the_truth(drive, letters, ionosphere, most_m):
    """`brdc` is the first band alone, with the broadcast group delays and Klobuchar coefficients.

    RTKLIB maps the troposphere by 1/sin(elevation), which is metres too much at its mask, and shows in the height.
    """
    solved, truth = solve(drive, letters, ionosphere), load_truth(drive.with_suffix(".truth.csv"))
    places = truth.places[np.searchsorted(truth.times_s, [one.week * WEEK_S + one.tow_s - 0.01 for one in solved])]
    errors_m = [position_error_m(one.position, Geodetic(*place)) for one, place in zip(solved, places, strict=True)]
    assert len(solved) > 0.95 * len(truth.times_s)
    assert (np.mean(errors_m, axis=0) < most_m).all()
    assert [math.hypot(*one.velocity_enu_m_s) for one in solved] == pytest.approx([20] * len(solved), abs=0.1)


@pytest.mark.parametrize("letter", WHOLE_SKY)
def test_convbin_decodes_the_orbits_and_clocks_that_were_meant(drive, letter):
    """The tolerances are the messages' rounding: 2⁻³² semicircles are 3 cm in each of four angles at QZSS's height,
    and GLONASS states kilometres to 2⁻¹², and its clock to 2⁻³¹ s."""
    satellites = {one.name: one for one in Space(Scenario(start_s=parse_time_s(START))).satellites}
    decoded = [record for record in records(drive) if record[0][0] == letter]
    observed = re.findall(rf"^{letter}\d\d", drive.with_suffix(".obs").read_text(), re.MULTILINE)
    assert observed and {name for name, _, _ in decoded} == set(observed)
    for name, epoch_s, numbers in decoded:
        meant, time_s = satellites[name], epoch_s + {"R": 18, "C": 14}.get(letter, 0)
        (position_m,), (velocity_m_s,) = Motion([meant.orbit]).states(time_s - meant.epoch_s)
        assert numbers[0] == pytest.approx(meant.clock_at_s(time_s), abs=2.0**-31)
        assert numbers[1] == pytest.approx(meant.clock_drift, abs=2.0**-41)
        if letter == "R":
            assert numbers[3::4] == pytest.approx(position_m / 1000, abs=2.0**-12)
            assert numbers[4::4] == pytest.approx(velocity_m_s / 1000, abs=2.0**-21)
            assert numbers[10] == meant.frequency_number
        else:
            earth_rate_rad_s = 7.292115e-5 if letter == "C" else 7.2921151467e-5
            assert math.dist(kepler_position_m(numbers, earth_rate_rad_s), position_m) < 0.125
            place, signal = {"E": (26, Signal.E1), "C": (25, Signal.B1I)}.get(letter, (25, Signal.L1P))
            assert numbers[place] == pytest.approx(meant.delays_s[signal], abs=2.0**-32)


def test_rtklib_uses_qzss(drive):
    assert solve(drive, "GJ")[-1].satellites == solve(drive, "G")[-1].satellites + 3


def test_the_receivers_fix_follows_each_rawx():
    epoch = simulate(5, speed_m_s=20.0)[-1]
    fix = UBXReader.parse(epoch.pvt)
    assert epoch.frames.endswith(epoch.rawx + epoch.pvt)
    assert (fix.identity, fix.iTOW, fix.fixType, fix.gnssFixOk) == ("NAV-PVT", 1000 * epoch.tow_s, 3, 1)
    assert (fix.year, fix.month, fix.day, fix.hour, fix.min, fix.second) == (2026, 3, 2, 11, 59, 46)
    assert 0.1 < max(position_error_m(Geodetic(fix.lat, fix.lon, fix.height / 1000), epoch.truth)) < 1.5
    turn = 4 * 20 / 500
    assert (fix.velE, fix.velN, fix.gSpeed) == pytest.approx((2e4 * math.cos(turn), 2e4 * math.sin(turn), 2e4), abs=2)
    assert fix.headMot == pytest.approx(90 - math.degrees(turn), abs=0.01)


def test_doppler_is_the_rate_of_the_carrier():
    before, now, after = map(blocks_of, simulate(3, constellations=WHOLE_SKY, speed_m_s=20.0))
    slopes_hz = [(one.cycles - other.cycles) / 2 for one, other in zip(before, after, strict=True)]
    assert [block.doppler_hz for block in now] == pytest.approx(slopes_hz, abs=0.6)


@pytest.mark.parametrize(
    ("signals", "single", "dual"),
    [("l1-l2", "G05 C27", "G09 E01 R C07 C10"), ("l1-l5", "G05 R C07 C10", "G09 E01 C27"), ("l1", "G E R C", "")],
)
def test_which_satellites_have_two_bands(signals, single, dual):
    epoch = simulate(1, False, WHOLE_SKY, signals=SignalSet(signals), single_band=("G05",))[0]
    names = [block.satellite for block in blocks_of(epoch)]
    for targets, bands in ((single, 1), (dual, 2)):
        for target in targets.split():
            assert {names.count(name) for name in names if name.startswith(target)} == {bands}, target


def test_a_storm_delays_the_code_and_advances_the_carrier_on_one_side_of_the_sky():
    calm, stormy = (blocks_of(simulate(1, False, "G", signals=SignalSet.L1, storm_m=size_m)[0]) for size_m in (0, 10))
    later_m = np.array([one.code_m - other.code_m for one, other in zip(stormy, calm, strict=True)])
    cycles = np.array([one.cycles - other.cycles for one, other in zip(stormy, calm, strict=True)])
    assert cycles * 0.190293673 == pytest.approx(-later_m, abs=1e-3)
    assert later_m.min() == 0 and 10 < later_m.max() < 32  # the obliquity is at most 3.2


def test_osnma_is_alive_on_some_galileo_satellites():
    fields = {}
    for frame in Framer().feed(b"".join(epoch.pages for epoch in simulate())):
        if (frame.payload[0], frame.payload[2]) == (2, 1):
            odd = int.from_bytes(np.frombuffer(frame.payload, "<u4", 4, 24).astype(">u4").tobytes())
            fields.setdefault(frame.payload[1], set()).add(odd >> 70 & (2**40 - 1))
    alive = [seen for seen in fields.values() if seen != {0}]
    assert 2 <= len(alive) < len(fields) and all(len(seen) > 10 and 0 not in seen for seen in alive)


@pytest.mark.parametrize(
    ("option", "value", "advice"),
    [
        ("--constellations", "G,X", "R (GLONASS)"),
        ("--single-band", "G05,G44", "G01 to G32"),
        ("--ionosphere", -1, "from 0 to 100,"),
        ("--storm", -1, "from 0 to 1000,"),
    ],
)
def test_bad_options(tmp_path, option, value, advice):
    done = rtraim("simulate", "-o", tmp_path / "sky.ubx", option, value, expect=2)
    assert option.strip("-") in done.stderr and advice in done.stderr and not list(tmp_path.iterdir())


def test_rtklibs_rinex_of_a_simulated_log_gives_the_same_positions(tmp_path):
    need_program("convbin", "rtklib")
    (tmp_path / "sky.ubx").write_bytes(stream(simulate(150)))
    run(rtklib_commands(tmp_path / "sky.ubx")[0])
    last = parse_lines(rtraim("replay", tmp_path / "sky.obs", "--nav", tmp_path / "sky.nav").stdout)[-1]
    direct = monitor(simulate(150))[-1]
    assert (last["status"], last["used"]) == ("safe", list(direct.used))
    assert (
        max(error_m(direct, Geodetic(last["lat_deg"], last["lon_deg"], last["height_m"]))) < 1.5
    )  # RINEX 3 has no ISC


def test_a_seed_gives_one_log():
    assert stream(simulate.__wrapped__(5, seed=7)) == stream(simulate(5, seed=7)) != stream(simulate(5, seed=8))


@pytest.mark.parametrize("signals", [SignalSet.L1_L2, SignalSet.L1_L5])
def test_hours_of_rising_and_setting_give_no_false_alert(signals):
    epochs = simulate(3 * 3600, rate_hz=0.05, signals=signals)
    reports = monitor(epochs)
    assert all(report.status == "safe" and not report.excluded for report in reports) and not misleading(reports)
    first, last = ({block.satellite for block in blocks_of(epoch)} for epoch in (epochs[0], epochs[-1]))
    assert first - last and last - first
