"""What every destination has."""

from collections.abc import Callable

Warn = Callable[[str], None]


class Destination:
    """`write` may block, and raises OSError if the bytes were lost."""

    is_stream = True  # read as it is written, so that late data would pass for fresh
    is_empty = True
    baud: int | None = None  # of a serial line

    def __init__(self, name: str) -> None:
        self.name = name

    def write(self, data: bytes) -> None:
        raise NotImplementedError

    def wait_for_reader(self) -> None:
        """Block until `write` has somewhere to go."""

    def clear(self) -> None:
        """Drop what an earlier run left there."""

    def close(self) -> None:
        """Release it."""
