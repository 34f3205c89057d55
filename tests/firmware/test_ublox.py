"""The emulator against commands built by pyubx2, and its replies against pyubx2's parser."""

import io

from pyubx2 import POLL, SET_LAYER_FLASH, SET_LAYER_RAM, UBXMessage, UBXReader

from firmware_models.ublox.firmware import Firmware
from firmware_models.ublox.models import NEO_M8T, NEO_M9N, USB, ZED_F9P
from rtraim.gnss.frames import Geodetic
from rtraim.protocols.ubx.framing import NAV_PVT, RXM_RAWX, RXM_SFRBX
from rtraim.simulation.scenario import Scenario


def ask(firmware, message):
    return UBXReader.parse(firmware.receive(message if isinstance(message, bytes) else message.serialize()))


def valset(*keys, layer=SET_LAYER_RAM):
    return UBXMessage.config_set(layer, 0, [(f"CFG_MSGOUT_UBX_{key}", 1) for key in keys])


def test_it_names_itself():
    reply = ask(Firmware(ZED_F9P, Scenario()), UBXMessage("MON", "MON-VER", POLL))
    assert reply.extension_03.rstrip(b"\0") == b"MOD=ZED-F9P"


def test_valset_acts_on_its_own_interface_only():
    captured = bytes.fromhex("b562068a0e0000010000a702912001340291200 1e289".replace(" ", ""))  # RAWX and SFRBX on USB
    on_uart, on_usb = Firmware(ZED_F9P, Scenario()), Firmware(ZED_F9P, Scenario(), USB)
    assert ask(on_uart, captured).identity == ask(on_usb, captured).identity == "ACK-ACK"
    assert (on_uart.enabled, on_usb.enabled) == (set(), {RXM_RAWX, RXM_SFRBX})


def test_one_unknown_key_fails_the_whole_command():
    firmware = Firmware(ZED_F9P, Scenario())
    assert ask(firmware, valset("RXM_RAWX_UART1", "SEC_SIG_UART1")).identity == "ACK-NAK"
    assert not firmware.enabled and not firmware.wrote_past_ram
    ask(firmware, valset("RXM_RAWX_UART1", layer=SET_LAYER_FLASH))
    assert firmware.wrote_past_ram


def test_old_and_cheap_models_refuse():
    for model in (NEO_M8T, NEO_M9N):
        assert ask(Firmware(model, Scenario()), valset("RXM_RAWX_UART1")).identity == "ACK-NAK"


def test_it_sends_the_systems_that_are_on_and_its_fix_after_the_measurements():
    firmware = Firmware(NEO_M8T, Scenario(hot_start=True, place=Geodetic(35.7, 139.7, 40)))
    firmware.enabled = {RXM_RAWX, RXM_SFRBX, NAV_PVT}
    *pages, rawx, pvt, _ = (message for _, message in UBXReader(io.BytesIO(b"".join(firmware.next_epoch()))))
    tracked = {getattr(rawx, f"gnssId_{count + 1:02d}") for count in range(rawx.numMeas)}
    assert tracked == {page.gnssId for page in pages} == {0, 5, 6}
    assert (pvt.identity, round(pvt.lat, 3), pvt.iTOW) == ("NAV-PVT", 35.7, round(1000 * rawx.rcvTow))
