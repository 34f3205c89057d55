"""The receivers that can be emulated."""

from dataclasses import dataclass

from rtraim.protocols.ubx import framing
from rtraim.protocols.ubx.commands import NAV_EOE
from rtraim.simulation.scenario import SignalSet

UART1, UART2, USB = 1, 2, 3

# Configuration keys. Those for message rates are I2C's; UART1's, UART2's, USB's and SPI's follow each.
FIRST_RATE_KEYS = {
    framing.RXM_RAWX: 0x209102A4,
    framing.RXM_SFRBX: 0x20910231,
    framing.MON_RF: 0x20910359,
    framing.SEC_SIG: 0x20910634,
    framing.NAV_STATUS: 0x2091001A,
    framing.NAV_PVT: 0x20910006,
    NAV_EOE: 0x2091015F,
}
UBX_OUTPUT_KEYS = {UART1: 0x10740001, UART2: 0x10760001, USB: 0x10780001}
SYSTEM_KEYS = {"G": 0x1031001F, "E": 0x10310021, "C": 0x10310022, "J": 0x10310024, "R": 0x10310025}
GNSS_IDS = {"G": 0, "E": 2, "C": 3, "J": 5, "R": 6}
L5_HEALTH_KEY, JAMMING_DETECTOR_KEY = 0x10320001, 0x1041000D


@dataclass(frozen=True)
class Model:
    name: str
    firmware: str
    protocol: str
    signals: SignalSet
    factory_baud: int = 38_400
    takes_valset: bool = True
    takes_cfg_msg: bool = True
    names_its_port: bool = False  # in MON-COMMS
    lacks: tuple[int, ...] = ()  # these messages
    systems: str = "GECRJ"  # that it can track
    factory_systems: str = "GECRJ"
    rivals: str = ""  # systems that it cannot all track at once

    @property
    def factory_settings(self) -> dict[int, int]:
        return {
            **dict.fromkeys(UBX_OUTPUT_KEYS.values(), 1),
            **dict.fromkeys([L5_HEALTH_KEY, JAMMING_DETECTOR_KEY], 0),
            **{SYSTEM_KEYS[letter]: int(letter in self.factory_systems) for letter in self.systems},
        }


ZED_F9P = Model("ZED-F9P", "HPG 1.13", "27.12", SignalSet.L1_L2, lacks=(framing.SEC_SIG,))
NEO_F10T = Model(
    "NEO-F10T", "TIM 3.01", "42.01", SignalSet.L1_L5, takes_cfg_msg=False, names_its_port=True, systems="GECJ"
)
NEO_M8T = Model(
    "NEO-M8T",
    "TIM 1.10",
    "22.00",
    SignalSet.L1,
    factory_baud=9600,
    takes_valset=False,
    factory_systems="GRJ",
    rivals="GRC",
)
NEO_M9N = Model("NEO-M9N", "SPG 4.04", "32.01", SignalSet.L1, lacks=(framing.RXM_RAWX, framing.RXM_SFRBX))

MODELS = {model.name: model for model in (ZED_F9P, NEO_F10T, NEO_M8T, NEO_M9N)}
