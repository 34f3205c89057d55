"""RTKLIB as the judge of the simulator, which could otherwise share a mistake with our decoder."""

import numpy as np
import pytest

from rtraim.errors import ConfigError
from rtraim.files.tracks import load_truth
from rtraim.gnss.frames import Geodetic, position_error_m
from rtraim.simulation.faults import Fault, parse_fault
from rtraim.simulation.scenario import SignalSet
from tests.support.commands import parse_lines, rtraim
from tests.support.logs import blocks_of, error_m, misleading, monitor, simulate, stream
from tests.support.needs import need_program
from tools.benchmark.processes import run
from tools.rtklib import GALILEO, GPS, rtklib_commands


@pytest.mark.parametrize(
    ("options", "systems"),
    [
        ((), GPS),
        (("--place", "-33.9,-70.6,800", "--velocity", 30, "--rate", 2), GPS),
        ((), GALILEO),
    ],
)
def test_rtklib_finds_the_truth(tmp_path, options, systems):
    need_program("rnx2rtkp", "rtklib")
    log = tmp_path / "sky.ubx"
    rtraim("simulate", "-o", log, "--duration", "5m", *options)
    for command in rtklib_commands(log, systems):
        run(command)
    solved, truth = np.loadtxt(log.with_suffix(".pos"), comments="%"), load_truth(tmp_path / "sky.truth.csv")
    places = truth.places[np.searchsorted(truth.times_s, solved[:, 0] * 604_800 + solved[:, 1] - 0.01)]
    errors_m = [
        position_error_m(Geodetic(*row[2:5]), Geodetic(*place)) for row, place in zip(solved, places, strict=True)
    ]
    assert len(solved) > 0.75 * len(truth.times_s)
    assert (np.mean(errors_m, axis=0) < (3, 5)).all()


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


def test_faults():
    assert parse_fault("g5:step=-150.5@90..120") == Fault("G05", -150.5, 0, 90, 120)
    ramp, wide = parse_fault("E11:ramp=2@10"), parse_fault("E:step=100")
    assert [ramp.error_m("E11", 9), ramp.error_m("E11", 15), ramp.error_m("E12", 15)] == [0, 10, 0]
    assert len({wide.error_m(f"E{number:02d}", 0) for number in range(1, 37)}) == 36 and wide.error_m("G01", 0) == 0


@pytest.mark.parametrize("text", ["G05", "G99:step=1", "R01:step=1", "G05:jump=1", "G05:step=1@20..10", "G05:step=nan"])
def test_bad_faults(text):
    with pytest.raises(ConfigError, match=r"G05:step=150@90|G01 to G32"):
        parse_fault(text)
