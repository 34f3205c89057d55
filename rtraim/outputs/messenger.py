"""Messages for the operator. A condition that lasts is repeated once a minute, not once an epoch."""

import logging
import re
import threading
import time
import traceback
from collections.abc import Callable

_REPEAT_S = 60.0


def unexpected(error: Exception) -> str:
    """One line about an exception that nothing was written for, since a thread must never die in silence."""
    frame, line = list(traceback.walk_tb(error.__traceback__))[-1]
    place = f"{frame.f_globals.get('__name__')}, line {line}"
    return f"an error that may be a bug, so please report it: {type(error).__name__}: {error} (in {place})"


class Messenger:
    def __init__(self, show: Callable[[str], object]) -> None:
        self.show = show
        self._said_s: dict[str, float] = {}
        self._lock = threading.Lock()

    def say(self, text: str) -> None:
        gist, now_s = re.sub(r"(?<= )\d+(?= )", "", text), time.monotonic()  # a count may change
        with self._lock:
            self._said_s = {said: at_s for said, at_s in self._said_s.items() if now_s - at_s < _REPEAT_S}
            if gist in self._said_s:
                return
            self._said_s[gist] = now_s
        try:
            self.show(f"rtraim: {text}")
        except Exception:  # a program's own callback must not end the thread that reads the port
            logging.getLogger("rtraim").exception("could not show the message: %s", text)

    def forget(self) -> None:
        with self._lock:
            self._said_s.clear()
