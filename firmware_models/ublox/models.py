"""The receivers that can be emulated."""

from dataclasses import dataclass

from rtraim.simulation.scenario import SignalSet

# Configuration keys, each for I2C; those for UART1, UART2, USB and SPI follow it.
RAWX_KEY, SFRBX_KEY = 0x209102A4, 0x20910231
MON_RF_KEY, SEC_SIG_KEY, NAV_STATUS_KEY = 0x20910359, 0x20910634, 0x2091001A
UART1, UART2, USB = 1, 2, 3
OTHER_KEYS = frozenset((0x10740001, 0x10760001, 0x10780001, 0x10320001))  # UBX output on each port; L5 health


@dataclass(frozen=True)
class Model:
    name: str
    firmware: str
    protocol: str
    signals: SignalSet
    factory_baud: int = 38_400
    takes_valset: bool = True
    takes_cfg_msg: bool = True
    has_raw_output: bool = True
    unknown_keys: tuple[int, ...] = ()


ZED_F9P = Model("ZED-F9P", "HPG 1.13", "27.12", SignalSet.L1_L2, unknown_keys=(SEC_SIG_KEY,))
NEO_F10T = Model("NEO-F10T", "TIM 3.01", "42.01", SignalSet.L1_L5, takes_cfg_msg=False)
NEO_M8T = Model("NEO-M8T", "TIM 1.10", "22.00", SignalSet.L1, factory_baud=9600, takes_valset=False)
NEO_M9N = Model("NEO-M9N", "SPG 4.04", "32.01", SignalSet.L1, has_raw_output=False)

MODELS = {model.name: model for model in (ZED_F9P, NEO_F10T, NEO_M8T, NEO_M9N)}
