"""Recordings of any kind, told apart by their content, as events for a monitor."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from rtraim.files.opening import STANDARD_INPUT, InputFile
from rtraim.protocols.events import Event
from rtraim.protocols.rinex.header import is_hatanaka, is_rinex
from rtraim.protocols.rinex.observations import read_observations
from rtraim.protocols.stream import Stream


class Recordings:
    """Files that are read one after the other, as one stream."""

    def __init__(self, paths: Sequence[str | Path]) -> None:
        self.stream = Stream()
        self._paths = paths
        self._sizes = [_checked_size(path) for path in paths]
        self._finished_bytes = 0
        self._current: InputFile | None = None
        self.total_bytes = sum(self._sizes)

    @property
    def done_bytes(self) -> int:
        return self._finished_bytes + (self._current.position_bytes if self._current else 0)

    def events(self) -> Iterator[Event]:
        for path, size in zip(self._paths, self._sizes, strict=True):
            with InputFile(path) as self._current:
                yield from self._events_of(self._current)
            self._finished_bytes += size

    def _events_of(self, file: InputFile) -> Iterator[Event]:
        if not is_rinex(file.head_text):
            yield from (event for chunk in file.chunks() for event in self.stream.feed(chunk))
            return
        if is_hatanaka(file.head_text):
            from rtraim.files.hatanaka import expanded_lines

            yield from read_observations(file.name, expanded_lines(file))
        else:
            yield from read_observations(file.name, file.lines())


def _checked_size(path: str | Path) -> int:
    """Find out now, not an hour into the run, that a file cannot be read. A pipe can be read only once."""
    if str(path) == STANDARD_INPUT or Path(path).is_fifo() or Path(path).is_char_device():
        return 0
    with InputFile(path) as file:
        if is_rinex(file.head_text) and not is_hatanaka(file.head_text):
            next(read_observations(file.name, file.lines()), None)
    return Path(path).stat().st_size
