"""What `--inject` reads, and what it does to the measurements."""

import math

import numpy as np
import pytest

from rtraim.errors import ConfigError
from rtraim.gnss.constellations import CHANNEL_NAMES, Signal
from rtraim.gnss.frames import LocalFrame, to_ecef
from rtraim.gnss.observations import Epoch
from rtraim.gnss.receiver import ReceiverFix
from rtraim.protocols.stream import Stream
from rtraim.simulation.attacks import Attack
from rtraim.simulation.faults import Fault, parse_fault
from rtraim.simulation.injection import inject
from tests.simulation.judge import convert, solve
from tests.support.commands import rtraim
from tests.support.logs import PLACE, WHOLE_SKY, simulate, stream

ANTENNA = LocalFrame(to_ecef(PLACE))
AWAY = np.array([math.sqrt(3) / 2, 0.5, 0.0])  # 60° from the north


def log(*faults, **scenario):
    return stream(simulate(12, constellations=WHOLE_SKY, faults=tuple(map(parse_fault, faults)), **scenario))


def events(data, kind=Epoch):
    return [event for event in (Stream().feed(data) if isinstance(data, bytes) else data) if isinstance(event, kind)]


def letters(epoch):
    return {name[0] for name in epoch.satellites}


def test_the_forms():
    assert parse_fault("g5:step=-150.5@90..120") == Fault("G05", -150.5, 0, 90, 120)
    assert parse_fault("J03/l1ca:ramp=2") == parse_fault("J03/L1C/A:ramp=2") == Fault("J03", 0, 2, signal=Signal.L1CA)
    assert parse_fault("spoof:G:jump=500@9") == Attack("G", jump_m=500, start_s=9)
    assert parse_fault("spoof:E,G:drag=2:loud:drown@9..20") == Attack("GE", 0, 2, True, 9, 20, loud=True)


def test_a_constellations_fault_differs_between_its_satellites():
    wide = parse_fault("C:step=100")
    assert len({wide.error_m(f"C{number:02d}", 0) for number in range(1, 64)}) == 63 and wide.error_m("G01", 0) == 0


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        *((text, "G05:step=150@90") for text in ("G05", "G05:jump=1", "G05:step=1@20..10", "G05:step=nan")),
        *((text, "G01 to G32, E01 to E36, R01") for text in ("G99:step=1", "X01:step=1", "J11:step=1", "G00:ramp=1")),
        ("C22/B2I:step=1", "one of B1I, B3I, B2a"),
        ("spoof:GX:jump=1", "C (BeiDou)"),
        ("spoof:G:step=1", "spoof:G:jump=500@90"),
    ],
)
def test_bad_faults(text, advice):
    with pytest.raises(ConfigError) as caught:
        parse_fault(text)
    assert advice in str(caught.value) and text in str(caught.value)


@pytest.mark.parametrize(
    ("target", "hit"),
    [("G05", {"L1C/A", "L2C"}), ("E01/E5b", {"E5b"}), ("R07", {"G1", "G2"}), ("C27", {"B1I"})],
)
def test_a_ramp_moves_code_carrier_and_doppler(target, hit):
    fault, clean = f"{target}:ramp=3@5..10", events(log())
    for faulty in (events(log(fault)), events(inject(clean, [parse_fault(fault)]))):
        names = [CHANNEL_NAMES[channel] for channel in clean[9].channels]
        chosen = np.array([name == target[:3] and signal in hit for name, signal in names])
        assert chosen.sum() == len(hit)
        assert faulty[9].code_m - clean[9].code_m == pytest.approx(12 * chosen, abs=1e-6)
        assert faulty[9].phase_m - clean[9].phase_m == pytest.approx(12 * chosen, abs=1e-6)
        assert faulty[9].rate_m_s - clean[9].rate_m_s == pytest.approx(3 * chosen, abs=1e-3)
        assert all((faulty[index].code_m == clean[index].code_m).all() for index in (4, 10))


@pytest.mark.parametrize(("attack", "jump_m", "drag_m_s"), [("jump=2000", 2000, 0), ("drag=5", 0, 5)])
def test_rtklib_follows_the_spoofer_on_the_captured_systems_only(tmp_path, attack, jump_m, drag_m_s):
    (tmp_path / "sky.ubx").write_bytes(data := log(f"spoof:G,E:{attack}@3"))
    convert(tmp_path / "sky.ubx")
    for systems, share in (("G", 1), ("E", 1), ("RC", 0)):
        last = solve(tmp_path / "sky.ubx", systems)[-1]
        assert ANTENNA.to_enu(to_ecef(last.position)) == pytest.approx(share * (jump_m + 8 * drag_m_s) * AWAY, abs=5)
        assert last.velocity_enu_m_s == pytest.approx(share * drag_m_s * AWAY, abs=0.07)
    fix = events(data, ReceiverFix)[-1]
    assert ANTENNA.to_enu(to_ecef(fix.position)) == pytest.approx((jump_m + 8 * drag_m_s) * AWAY, abs=2)


def test_a_drag_keeps_lock_and_a_jump_loses_it():
    clean, drag, jump = (events(log(*one)) for one in ([], ["spoof:G:drag=5@3..9"], ["spoof:G:jump=500@3..9"]))
    gps = np.array([CHANNEL_NAMES[channel][0][0] == "G" for channel in clean[0].channels])
    assert drag[8].code_m - drag[8].phase_m == pytest.approx(clean[8].code_m - clean[8].phase_m, abs=1e-6)
    assert (drag[8].lock_s == clean[8].lock_s).all() and (drag[8].cn0_dbhz - clean[8].cn0_dbhz == 3 * gps).all()
    assert (jump[5].lock_s == np.where(gps, 2, clean[5].lock_s)).all()
    assert (drag[10].lock_s == np.where(gps, 1, clean[10].lock_s)).all() and (drag[10].code_m == clean[10].code_m).all()


def test_drowned_systems_vanish_and_return():
    epochs = events(log("spoof:G:jump=500:drown:loud@3..9"))
    assert [letters(epochs[index]) for index in (2, 3, 8, 9)] == [set("GERC"), {"G"}, {"G"}, set("GERC")]
    assert set(epochs[5].cn0_dbhz) == {51} and not epochs[9].lock_s.any()


def test_an_attack_on_nothing_is_reported(tmp_path):
    options = "--duration", "3s", "--constellations", "G", "--inject", "spoof:E:jump=100"
    assert "changed nothing" in rtraim("simulate", "-o", tmp_path / "sky.ubx", *options).stderr
