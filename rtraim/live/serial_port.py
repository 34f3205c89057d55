"""A serial port or pyserial URL, read as soon as anything comes."""

import contextlib
import errno
import io
import re
import select
import socket
from pathlib import Path
from urllib.parse import urlsplit

import serial
from serial.tools import list_ports

from rtraim.errors import ConfigError
from rtraim.live.gpsd import is_held_by_gpsd
from rtraim.live.port import READ_BYTES, WAIT_S, keep_alive

_UBLOX_VENDOR_ID = 0x1546
_HELD_BY_GPSD = "read it through gpsd, with rtraim monitor gpsd://localhost"
_CAUSES = {
    errno.ENOENT: "it does not exist; plug the receiver in, or run rtraim monitor with no port to list them",
    errno.EACCES: "permission denied; join the group that owns it (usually dialout) and log in again",
    errno.EISDIR: "it is a directory; name the device itself",
    **dict.fromkeys(
        (errno.EBUSY, errno.EAGAIN),
        f"it is busy; stop the program that has it (ModemManager, u-center) or, if that is gpsd, {_HELD_BY_GPSD}",
    ),
}


class SerialPort:
    if_deaf = "check the baud rate, and the wire to its RX pin"

    def __init__(self, name: str, baud: int) -> None:
        self.baud = baud
        if is_held_by_gpsd(name):
            raise OSError(f"gpsd holds it; {_HELD_BY_GPSD}")
        try:
            self._port = serial.serial_for_url(name, baud, timeout=0, write_timeout=1, exclusive=True)
        except Exception as error:  # besides its own, pyserial lets ValueError and termios.error through
            raise OSError(_CAUSES.get(getattr(error, "errno", 0), f"{error}; check the name and the cable")) from None
        device = "" if "://" in name else Path(name).resolve().name
        self.is_usb = device.startswith(("ttyACM", "cu.usbmodem"))  # the receiver's own USB has no baud rate
        self.is_uart = not self.is_usb and not name.lower().startswith(("socket:", "loop:"))
        if isinstance(connection := getattr(self._port, "_socket", None), socket.socket):
            keep_alive(connection)
        if hasattr(self._port, "set_buffer_size"):  # Windows' own 4 kB hold less than two large epochs
            self._port.set_buffer_size(rx_size=READ_BYTES)
        try:
            self._descriptor: int | None = self._port.fileno()
        except (io.UnsupportedOperation, AttributeError):
            self._descriptor, self._port.timeout = None, WAIT_S

    def read(self) -> bytes:
        """pyserial's own time-out waits for a full count of bytes, which would delay an epoch's last ones."""
        if self._descriptor is None:
            return self._port.read(max(1, self._port.in_waiting))
        return self._port.read(READ_BYTES) if select.select([self._descriptor], [], [], WAIT_S)[0] else b""

    def write(self, data: bytes) -> None:
        self._port.write(data)

    def set_baud(self, baud: int) -> None:
        if baud != self.baud:
            try:
                self._port.baudrate = self.baud = baud
            except Exception as error:  # as above
                raise OSError(str(error)) from None

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._port.close()


def check_port_name(name: str) -> None:
    """Refuse what no amount of waiting would open."""
    if "://" in name:
        try:
            serial.serial_for_url(name, do_not_open=True)
            if name.lower().startswith(("socket:", "rfc2217:")) and not urlsplit(name).port:
                raise ValueError("it has no port number")
        except (ValueError, OSError) as error:
            raise ConfigError(f"cannot use {name}: {error}; for a network port write socket://HOST:PORT") from None
    elif re.fullmatch(r"[\w.-]+:\d+", name):
        raise ConfigError(f"{name} looks like an address; write socket://{name}")
    elif Path(name).is_file():
        raise ConfigError(f"{name} is a file, not a port; use rtraim replay")


def likely_ports() -> list[str]:
    """u-blox's own USB devices first."""
    ports = sorted(list_ports.comports(), key=lambda port: (port.vid != _UBLOX_VENDOR_ID, port.device))
    return [f"{port.device} ({port.description})" for port in ports]
