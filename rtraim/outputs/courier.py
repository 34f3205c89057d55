"""Writes to one destination from a thread of its own, so that it can delay nothing else."""

import threading
import time
from collections import deque

from rtraim.outputs.destinations import Destination, Warn
from rtraim.outputs.messenger import unexpected

MAX_QUEUED_BYTES = 8 << 20
PERISHABLE_AFTER_S = 1.0


class Courier(Destination):
    """`write` never blocks or fails. What cannot be delivered is counted in `lost`, and reported."""

    def __init__(self, destination: Destination, warn: Warn, perishable: bool = False) -> None:
        super().__init__(destination.name)
        self.is_empty = destination.is_empty
        self.lost = 0
        self._destination, self._warn = destination, warn
        self._perishable = perishable and destination.is_stream
        self._queue: deque[tuple[float, bytes]] = deque()
        self._queued_bytes = 0
        self._closing = False
        self._changed = threading.Condition()
        self._thread = threading.Thread(target=self._deliver, name=destination.name, daemon=True)
        self._thread.start()

    def write(self, data: bytes) -> None:
        now_s, dropped = time.monotonic(), 0
        with self._changed:
            self._queue.append((now_s, data))
            self._queued_bytes += len(data)
            while len(self._queue) > 1 and (
                self._queued_bytes > MAX_QUEUED_BYTES or self._is_stale(self._queue[0][0], now_s)
            ):
                self._take()
                dropped += 1
            self._changed.notify()
        self._lose(dropped, "it is too slow; use a faster link or a lower rate")

    def finish(self) -> None:
        with self._changed:
            self._closing = True
            self._changed.notify()

    def wait(self, until_s: float) -> None:
        """After `finish`: give the queue until then to drain."""
        self._thread.join(max(0.0, until_s - time.monotonic()))
        if self._thread.is_alive():
            self._lose(len(self._queue) + 1, "it did not take the last of its data")

    def _is_stale(self, queued_s: float, now_s: float) -> bool:
        return self._perishable and now_s - queued_s > PERISHABLE_AFTER_S

    def _take(self) -> bytes:
        data = self._queue.popleft()[1]
        self._queued_bytes -= len(data)
        return data

    def _deliver(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._queue or self._closing)
                if not self._queue:
                    break
                queued_s, data = self._queue[0][0], self._take()
            try:
                self._destination.wait_for_reader()
                if self._is_stale(queued_s, time.monotonic()):
                    raise TimeoutError("it is too slow; use a faster link or a lower rate")
                self._destination.write(data)
            except OSError as error:
                self._lose(1, error.strerror or str(error))
            except Exception as error:
                self._lose(1, unexpected(error))
        try:
            self._destination.close()
        except OSError as error:  # some file systems report a failed write only now
            self._lose(1, error.strerror or str(error))
        except Exception as error:
            self._warn(f"closing {self.name}: {unexpected(error)}")

    def _lose(self, count: int, cause: str) -> None:
        if count:
            with self._changed:
                self.lost += count
            self._warn(f"{self.name} is losing data: {cause}")
