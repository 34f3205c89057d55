"""Runs an emulated receiver until Ctrl-C: python -m firmware_models.ublox receiver"""

import argparse
import contextlib
import signal
from pathlib import Path

from firmware_models.ublox.device import Device
from firmware_models.ublox.firmware import Firmware
from firmware_models.ublox.models import MODELS
from rtraim.simulation.faults import FAULT_HELP, parse_fault
from rtraim.simulation.scenario import Scenario


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("path", type=Path, help="the name that the port gets")
    parser.add_argument("--model", choices=MODELS, default="ZED-F9P")
    parser.add_argument("--baud", type=int, choices=(9600, 19200, 38400, 57600, 115200, 230400, 460800, 921600))
    parser.add_argument("--rate", type=float, default=1.0, help="epochs a second")
    parser.add_argument("--inject", type=parse_fault, action="append", default=[], help=FAULT_HELP)
    arguments = parser.parse_args()
    if arguments.path.exists() or arguments.path.is_symlink():
        parser.error(f"{arguments.path} exists; choose another name")
    scenario = Scenario(7 * 86_400, arguments.rate, faults=tuple(arguments.inject), unhealthy_l5=True)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    firmware = Firmware(MODELS[arguments.model], scenario)
    with contextlib.suppress(KeyboardInterrupt), Device(firmware, arguments.path, arguments.baud) as device:
        print(f"now run: rtraim monitor {arguments.path} --configure", flush=True)
        device.wait()
        raise SystemExit("the emulated receiver has stopped, on the error above")


if __name__ == "__main__":
    main()
