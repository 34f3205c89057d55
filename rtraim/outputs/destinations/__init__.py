"""Where bytes can be sent. A destination knows nothing of the format that it carries."""

import sys

from rtraim.errors import ConfigError
from rtraim.outputs.destinations.base import Destination, Warn
from rtraim.outputs.destinations.files import FileDestination, StandardStream
from rtraim.outputs.destinations.network import open_network
from rtraim.outputs.destinations.serial_line import SerialDestination, is_serial

__all__ = ["STANDARD_OUTPUT", "Destination", "FileDestination", "StandardStream", "Warn", "open_destination"]

STANDARD_OUTPUT = ("-", "/dev/stdout")


def open_destination(name: str, warn: Warn, baud: int | None = None) -> Destination:
    """A file or standard output; with `baud`, also a serial port or a network address."""
    try:
        if name in STANDARD_OUTPUT:
            return StandardStream("standard output", sys.stdout.fileno())
        if "://" in name:
            if baud is None:
                raise ConfigError(f"{name}: only --nmea, --mavlink and --signalk go to the network; name a file, or -")
            return open_network(name, warn)
        if baud is not None and is_serial(name):
            return SerialDestination(name, baud)
        return FileDestination(name)
    except OSError as error:
        cure = "choose another address or port" if "://" in name else "check the path and its permissions"
        raise ConfigError(f"cannot send output to {name}: {error.strerror or error}; {cure}") from None
