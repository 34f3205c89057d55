"""The monitor for a program that has the receiver's bytes."""

from collections.abc import Callable

from rtraim.errors import InputError
from rtraim.monitor.pipeline import Pipeline
from rtraim.monitor.report import Report
from rtraim.monitor.settings import Config

_RINEX_LABELS = (b"RINEX VERSION / TYPE", b"CRINEX VERS   / TYPE")  # at the end of the first line
_PACKED = (b"\x1f\x8b\x08", b"\xfd7zXZ", b"PK\x03\x04")  # as RINEX is published: gzip, xz and zip
_HEAD_BYTES = 200


class Monitor:
    """Bytes in, reports out. A report depends only on what came before it in the stream.

    `clock` returns seconds, such as `time.perf_counter`; without one, `compute_ms` is None.
    """

    def __init__(self, config: Config | None = None, *, clock: Callable[[], float] | None = None) -> None:
        self._pipeline = Pipeline(config, clock=clock)
        self._stream = self._pipeline.new_stream()
        self._head = b""

    def feed(self, chunk: bytes) -> list[Report]:
        """Take the next bytes of a UBX or RTCM 3 stream, and return a report for each epoch that they complete."""
        chunk = bytes(chunk)
        if len(self._head) < _HEAD_BYTES:
            self._head += chunk[: _HEAD_BYTES - len(self._head)]
            is_rinex = any(label in self._head for label in _RINEX_LABELS)
            if is_rinex or self._head.startswith(_PACKED):
                self._head, kind = bytes(_HEAD_BYTES), "RINEX" if is_rinex else "a packed file, perhaps RINEX"
                raise InputError(f"this is {kind}, and feed takes UBX or RTCM 3; use rtraim.replay(file, nav=[...])")
        return [report for event in self._stream.feed(chunk) for report in self._pipeline.take(event)]

    def flush(self) -> list[Report]:
        """With `position="receiver"`, the report of an epoch whose fix has not come."""
        return list(self._pipeline.flush())
