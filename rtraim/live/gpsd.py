"""A receiver that gpsd owns. In its raw mode gpsd passes UBX and RTCM on byte for byte, with lines of JSON between."""

import json
import re
import socket
import time
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from rtraim.errors import ConfigError
from rtraim.live.port import READ_BYTES, WAIT_S, keep_alive

_DEFAULT_PORT = 2947
_ANSWER_S = 3.0
_NOTICE = re.compile(rb'\{"class": ?"[A-Z]+"[^\r\n]*\}\r?\n')
_UNFINISHED_NOTICE = re.compile(rb'\{"class"[ -~]{0,8000}\r?\Z')
_NOT_RECEIVERS = ("/dev/pps", "ntrip:", "dgpsip:")  # gpsd lists its sources of time and of corrections too
_RAW_DATA_DRIVERS = ("u-blox", "RTCM104V3")


class Address(NamedTuple):
    host: str
    port: int
    device: str | None


def is_gpsd(name: str) -> bool:
    return name.lower().startswith("gpsd:")


def parse_address(name: str) -> Address:
    try:
        url = urlsplit(name)
        if "://" not in name:
            raise ValueError("it lacks the //")
        host = (url.hostname or "localhost").encode("idna").decode()
        return Address(host, url.port or _DEFAULT_PORT, "/" + url.path.lstrip("/") if url.path.strip("/") else None)
    except ValueError as error:
        raise ConfigError(f"cannot use {name}: {error}; write gpsd://HOST[:PORT][/DEVICE]") from None


class GpsdPort:
    """It watches one of gpsd's devices only: the bytes of two receivers must never mix."""

    baud, is_uart, is_usb = 0, False, False
    if_deaf = (
        "gpsd passes none on if it runs with -b. Start it without, or turn on UBX-RXM-RAWX and UBX-RXM-SFRBX "
        "in the receiver's saved settings"
    )

    def __init__(self, address: Address) -> None:
        self._address = address
        self._notices: list[dict[str, Any]] = []
        self._unfinished = self._early = b""
        self._connect()
        try:
            self._device = self._watch(address.device)
        except OSError:
            self.close()
            raise
        self.is_usb = "ttyACM" in (self._device or "")

    def read(self) -> bytes:
        data, self._early = self._early or self._receive(), b""
        notices, self._notices = self._notices, []
        for notice in notices:
            if notice["class"] == "DEVICE" and notice.get("activated") == 0:
                raise OSError(f"gpsd has closed {notice.get('path', 'the receiver')}")
        return data

    def write(self, data: bytes) -> None:
        self._request("DEVICE", path=self._device, hexdata=data.hex())

    def set_baud(self, baud: int) -> None:
        """gpsd finds it."""

    def close(self) -> None:
        self._socket.close()

    def _connect(self) -> None:
        try:
            self._socket = socket.create_connection(self._address[:2], _ANSWER_S)
        except OSError as error:
            cure = "start gpsd, with -G if it is on another machine, or check the address"
            raise OSError(f"{error.strerror or error}; {cure}") from None
        self._socket.settimeout(WAIT_S)
        keep_alive(self._socket)
        self._notices, self._unfinished, self._early = [], b"", b""

    def _watch(self, device: str | None) -> str | None:
        self._request("WATCH", enable=True, raw=2, device=device)
        devices = self._await_devices()
        if devices is None:  # data came without a list, as from a relay
            return device
        chosen = _choose(devices, device)
        if device is None and len(devices) > 1:  # what has been sent so far may be another device's
            self.close()
            self._connect()
            return self._watch(chosen)
        if device is None and chosen:  # lest one that is plugged in later joins the stream
            self._request("WATCH", enable=True, raw=2, device=chosen)
        return chosen

    def _await_devices(self) -> list[dict[str, Any]] | None:
        until_s = time.monotonic() + _ANSWER_S
        while not self._early and time.monotonic() < until_s:
            self._early = self._receive()
            for notice in self._notices:
                if notice["class"] == "DEVICES" and isinstance(devices := notice.get("devices"), list):
                    return [device for device in devices if isinstance(device, dict)]
                if notice["class"] == "ERROR":
                    raise OSError(f"gpsd says: {notice.get('message')}; check the device's name and its cable")
        if not self._notices:
            raise OSError("what answers there is not gpsd; check the port, or write socket://HOST:PORT for plain bytes")
        return None

    def _request(self, kind: str, **fields: object) -> None:
        text = json.dumps({key: value for key, value in fields.items() if value is not None}, separators=(",", ":"))
        self._socket.sendall(f"?{kind}={text}\n".encode())

    def _receive(self) -> bytes:
        """The receiver's bytes. gpsd's own lines go to `_notices`."""
        try:
            chunk = self._socket.recv(READ_BYTES)
        except TimeoutError as error:
            if error.errno:  # not our short wait, but the probes of a dead connection
                raise
            return b""
        if not chunk:
            raise OSError("gpsd closed the connection")
        data = _NOTICE.sub(self._take_notice, self._unfinished + chunk)
        cut = match.start() if (match := _UNFINISHED_NOTICE.search(data)) else len(data)
        self._unfinished = data[cut:]
        return data[:cut]

    def _take_notice(self, line: re.Match[bytes]) -> bytes:
        try:
            self._notices.append(json.loads(line[0]))
        except (ValueError, RecursionError):
            return line[0]
        return b""


def _choose(devices: list[dict[str, Any]], asked: str | None) -> str:
    drivers = {str(device.get("path", "")): device.get("driver") for device in devices}
    paths = [path for path, driver in drivers.items() if driver != "PPS" and not path.startswith(_NOT_RECEIVERS)]
    if not paths:
        raise OSError("gpsd has no receiver; plug it in, or name it in gpsd's DEVICES")
    if asked:
        if asked in paths:
            return asked
        raise OSError(f"gpsd has no {asked}; it has {', '.join(paths)}")
    likely = paths if len(paths) == 1 else [path for path in paths if drivers[path] in _RAW_DATA_DRIVERS]
    if len(likely) != 1:
        raise OSError(f"gpsd has several receivers ({', '.join(paths)}); add one to the address: gpsd://HOST{paths[0]}")
    return likely[0]


def is_held_by_gpsd(device: str) -> bool:
    """gpsd's lock does not stop root, and two readers would each get half of the bytes. Only Linux shows it."""
    try:
        target = Path(device).resolve()
        daemons = [process for process in Path("/proc").glob("[0-9]*") if _is_gpsd_process(process)]
        return any(link.readlink() == target for process in daemons for link in (process / "fd").iterdir())
    except OSError:
        return False


def _is_gpsd_process(process: Path) -> bool:
    try:
        return (process / "comm").read_bytes() == b"gpsd\n"
    except OSError:
        return False
