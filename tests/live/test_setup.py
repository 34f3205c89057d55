"""The set-up against the emulated firmware, on a clock that each read moves on."""

from dataclasses import replace
from types import SimpleNamespace

import pytest
from pyubx2 import SET, UBXReader

from firmware_models.ublox import models
from firmware_models.ublox.firmware import Firmware
from rtraim.live import port
from rtraim.live.setup import Configurator, Wishes
from rtraim.protocols.ubx import commands
from rtraim.protocols.ubx.framing import MON_HW, MON_RF, NAV_PVT, NAV_STATUS, RXM_RAWX, RXM_SFRBX, SEC_SIG, Framer
from rtraim.simulation.scenario import Scenario

WANTED = {RXM_RAWX, RXM_SFRBX, NAV_PVT, NAV_STATUS}
VALSET_ONLY = replace(models.ZED_F9P, takes_cfg_msg=False)
FIRMWARE = {
    "both commands": (models.ZED_F9P, {MON_RF}),
    "VALSET only": (VALSET_ONLY, {MON_RF}),
    "names its port": (models.NEO_F10T, {MON_RF, SEC_SIG}),
    "CFG-MSG only": (replace(models.ZED_F9P, takes_valset=False), {MON_RF}),
    "old protocol": (models.NEO_M8T, {MON_HW}),
}


class Wire:
    baud, is_uart, is_usb, if_deaf = 460_800, True, False, "check the wire"

    def __init__(self, firmware):
        self.firmware, self.now_s, self.replies = firmware, 0.0, b""

    def write(self, data):
        self.replies += self.firmware.receive(data)

    def read(self):
        data, self.replies = self.replies, b""
        self.now_s += 0.001 if data else 1
        return data or b"".join(self.firmware.next_epoch())


@pytest.fixture
def configure(monkeypatch):
    def run(firmware, *wishes):
        wire, said = Wire(firmware), []
        monkeypatch.setattr(port, "time", SimpleNamespace(monotonic=lambda: wire.now_s))
        Configurator(wire, said.append, Wishes(*wishes)).run()
        return "\n".join(said)

    return run


@pytest.mark.parametrize("already_on", [set(), {RXM_RAWX}, {RXM_RAWX, NAV_PVT, NAV_STATUS}], ids=len)
@pytest.mark.parametrize("interface", [models.UART1, models.UART2, models.USB])
@pytest.mark.parametrize(("model", "interference"), FIRMWARE.values(), ids=FIRMWARE)
def test_our_port_is_set_up_and_no_other_changes(configure, model, interference, interface, already_on):
    firmware = Firmware(model, Scenario(), interface)
    others = {(NAV_STATUS, port): 5 for port in (models.UART1, models.USB) if port != interface}
    firmware.enabled, firmware.other_ports = set(already_on), dict(others)
    assert "raw measurements are on" in configure(firmware)
    assert (firmware.enabled, firmware.other_ports, firmware.wrote_past_ram) == (WANTED | interference, others, False)


def test_a_port_that_is_set_to_send_no_ubx(configure):
    firmware = Firmware(VALSET_ONLY, Scenario(), models.UART2)
    firmware.settings[models.UBX_OUTPUT_KEYS[models.UART2]] = 0
    assert "raw measurements are on" in configure(firmware)
    assert firmware.enabled >= WANTED and not firmware.other_ports


def test_the_systems_in_use_are_turned_on_and_the_others_left_alone(configure):
    firmware = Firmware(models.ZED_F9P, Scenario())
    firmware.settings |= {models.SYSTEM_KEYS[letter]: 0 for letter in "CRJ"}
    said = configure(firmware, "GECJ", True)
    assert [firmware.settings[models.SYSTEM_KEYS[letter]] for letter in "GECRJ"] == [1, 1, 1, 0, 1]
    assert said.count("was off, and is now on") == 2
    assert firmware.settings[models.L5_HEALTH_KEY] == firmware.settings[models.JAMMING_DETECTOR_KEY] == 1


def test_an_m8_gets_the_systems_that_fit_beside_those_it_has(configure):
    firmware = Firmware(models.NEO_M8T, Scenario())
    said = configure(firmware, "GECRJ")
    assert firmware.systems_on == "GERJ"
    assert "E was off, and is now on" in said and "C was off, and the receiver cannot" in said


def test_a_system_that_the_receiver_lacks_is_passed_over(configure):
    assert "constellation" not in configure(Firmware(models.NEO_F10T, Scenario()), "GECRJ")


def test_the_table_of_systems_as_pyubx2_reads_it():
    table = Framer().feed(Firmware(models.NEO_M8T, Scenario()).receive(commands.poll_systems()))[0].payload
    parsed = UBXReader.parse(commands.turn_system_on(table, "E"), msgmode=SET)
    assert (parsed.gnssId_02, parsed.enable_02, parsed.sigCfMask_02, parsed.enable_03) == (2, 1, 1, 0)


@pytest.mark.parametrize("model", [models.NEO_M9N, replace(models.NEO_M9N, takes_cfg_msg=False)])
def test_a_receiver_without_raw_output_is_left_as_it_was(configure, model):
    firmware = Firmware(model, Scenario())
    assert "NEO-M9N refuses" in configure(firmware)
    assert not firmware.enabled and not firmware.other_ports


def test_a_receiver_that_hears_nothing(configure):
    firmware = Firmware(models.ZED_F9P, Scenario())
    firmware.receive = lambda data: b""
    assert configure(firmware) == "the receiver answers no UBX command; check the wire"
