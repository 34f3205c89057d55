"""Reports as Signal K deltas, one on each line. docs/outputs.md lists the paths."""

import json

from rtraim.monitor.report import Report, Status
from rtraim.outputs.formats.cadence import EachSecond
from rtraim.outputs.formats.wording import headline, interference

_PATH = "navigation.gnss."
_ENCODER = json.JSONEncoder(separators=(",", ":"), allow_nan=False, check_circular=False, default=float)
_METHODS = {"normal": [], "warn": ["visual"], "alarm": ["visual", "sound"]}


class SignalKFormatter:
    """The notification is repeated each second, since a datagram can be lost and a server can start late."""

    def __init__(self) -> None:
        self._repeat, self._message = EachSecond(), ""

    def __call__(self, report: Report) -> bytes:
        values: dict[str, object] = {
            _PATH + "integrity": _integrity(report),
            _PATH + "horizontalProtectionLevel": report.hpl_m,
            _PATH + "verticalProtectionLevel": report.vpl_m,
        }
        message = f"GNSS integrity {headline(report)}"
        if self._repeat.tick(report) or message != self._message:
            self._message, state = message, _alarm_state(report)
            values[f"notifications.{_PATH}integrity"] = {"state": state, "method": _METHODS[state], "message": message}
        update = {
            "$source": "rtraim",
            **({"timestamp": report.utc} if report.utc else {}),
            "values": [{"path": path, "value": value} for path, value in values.items()],
        }
        return (_ENCODER.encode({"updates": [update]}) + "\r\n").encode()


def _integrity(report: Report) -> str:
    if report.status is Status.UNAVAILABLE:
        return "no Integrity checking" if report.lat_deg is None else "Caution"
    return "Safe" if report.status is Status.SAFE else "Unsafe"


def _alarm_state(report: Report) -> str:
    if report.status is Status.ALERT:
        return "alarm"
    return "normal" if report.status is Status.SAFE and not interference(report) else "warn"
