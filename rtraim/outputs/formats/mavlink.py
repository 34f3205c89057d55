"""Reports as MAVLink 2, from a component of the vehicle. docs/outputs.md lists the messages.

There is no GPS_INPUT: an autopilot would fly on it, and each alert would take its GPS away.
"""

import math
import time
from typing import Any

from rtraim.errors import ConfigError, missing_package
from rtraim.monitor.report import Report, Status
from rtraim.outputs.formats.cadence import EachSecond
from rtraim.outputs.formats.wording import headline, interference, is_spoofed

_COMPONENT = 191  # MAV_COMP_ID_ONBOARD_COMPUTER
_ONBOARD_CONTROLLER, _NO_AUTOPILOT, _ACTIVE = 18, 8, 4
_CRITICAL, _WARNING, _INFO = 2, 4, 6  # ground stations speak a warning or worse
_TEXT_BYTES = 50
_RAIM_STATES = {Status.UNAVAILABLE: 0, Status.SAFE: 2, Status.ALERT: 3}  # unknown, ok, failed
_UNKNOWN, _NOT_FOUND, _DETECTED = 0, 1, 3  # jamming and spoofing; 2 would claim that it is mitigated
_UNKNOWN_CM, _UNKNOWN_QUALITY = 0xFFFF, 0xFF


class MavlinkFormatter:
    """It remembers what it has announced, so use one for each stream of reports.

    The messages share a telemetry radio, so most reports of a fast receiver give none.
    """

    def __init__(self, system_id: int = 1, gnss_integrity: bool = False) -> None:
        try:
            from pymavlink.dialects.v20 import development  # the only dialect with GNSS_INTEGRITY
        except ImportError:
            raise ConfigError(missing_package("the messages of --mavlink", "pymavlink")) from None
        self._link = development.MAVLink(None, system_id, _COMPONENT)
        self._gnss_integrity = gnss_integrity
        self._started_s = time.monotonic()
        self._beat, self._calm = EachSecond(), EachSecond()
        self._announced: tuple[Status, str | None] | None = None
        self._severity = _INFO
        self._shows_safe = False  # by the last levels sent

    def __call__(self, report: Report) -> bytes:
        link, messages = self._link, []
        if self._beat.tick(report):
            messages.append(link.heartbeat_encode(_ONBOARD_CONTROLLER, _NO_AUTOPILOT, 0, 0, _ACTIVE))
        if self._is_news(report):
            messages.append(link.statustext_encode(self._severity, _text(report)))
        is_safe = report.status is Status.SAFE
        if messages or (self._shows_safe and not is_safe):  # a heartbeat may have fallen on a moment never announced
            self._shows_safe = is_safe
            # No status goes with a named value, so a level that bounds nothing must not go either.
            levels_m = (None, None) if is_spoofed(report) else (report.hpl_m, report.vpl_m)
            uptime_ms = int(1000 * (time.monotonic() - self._started_s)) % 2**32
            for name, level_m in zip((b"HPL", b"VPL"), levels_m, strict=True):
                messages.append(link.named_value_float_encode(uptime_ms, name, level_m or math.nan))
            if self._gnss_integrity:
                messages.append(self._integrity(report, *levels_m))
        return b"".join(map(self._packed, messages))

    def _is_news(self, report: Report) -> bool:
        """Bad news goes at once. Other news waits until the last is a second old, which tames a flickering state."""
        state = report.status, interference(report)
        if state == self._announced:
            return False
        severity = _severity(*state)
        ends_safety = self._announced is not None and self._announced[0] is Status.SAFE and state[0] is not Status.SAFE
        if not (severity < self._severity or ends_safety or self._calm.is_due(report)):
            return False
        self._announced, self._severity = state, severity
        self._calm.restart(report)
        return True

    def _integrity(self, report: Report, hpl_m: float | None, vpl_m: float | None) -> Any:
        found = interference(report)
        jamming = _DETECTED if found == "jamming" else _detector_state(report.jamming)
        spoofing = _DETECTED if found == "spoofing" else _detector_state(report.spoofing)
        levels_cm = _centimetres(hpl_m), _centimetres(vpl_m)
        return self._link.gnss_integrity_encode(
            0, 0, _UNKNOWN, jamming, spoofing, _RAIM_STATES[report.status], *levels_cm, *[_UNKNOWN_QUALITY] * 4
        )

    def _packed(self, message: Any) -> bytes:
        frame = bytes(message.pack(self._link))
        self._link.seq = (self._link.seq + 1) % 256
        return frame


def _severity(status: Status, found: str | None) -> int:
    return _CRITICAL if status is Status.ALERT else _INFO if status is Status.SAFE and not found else _WARNING


def _text(report: Report) -> bytes:
    level = f", HPL {math.ceil(report.hpl_m)} m" if report.status is Status.SAFE and report.hpl_m else ""
    return f"RAIM {headline(report)}{level}".encode()[:_TEXT_BYTES]


def _detector_state(state: str | None) -> int:
    return _UNKNOWN if state is None else _NOT_FOUND if state == "none" else _DETECTED


def _centimetres(level_m: float | None) -> int:
    """A level too large for the field is unknown: a clamped one would promise too much."""
    return _UNKNOWN_CM if level_m is None else min(math.ceil(100 * level_m - 1e-6), _UNKNOWN_CM)
