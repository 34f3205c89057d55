"""Recordings of any kind, told apart by their content, as events for a monitor."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from rtraim.errors import InputError
from rtraim.files.kinds import foreign_kind
from rtraim.files.navigation import load_navigation
from rtraim.files.opening import InputFile, archive_members, is_pipe
from rtraim.monitor.pipeline import Pipeline
from rtraim.protocols.events import Event
from rtraim.protocols.flaws import Flaws
from rtraim.protocols.rinex.header import OBSERVATIONS, is_hatanaka, is_rinex, kind_of
from rtraim.protocols.rinex.navigation import Navigation
from rtraim.protocols.rinex.observations import read_observations
from rtraim.protocols.stream import Stream


class Recordings:
    """Files that are read one after the other, as one stream."""

    def __init__(
        self,
        paths: Sequence[str | Path],
        stream: Stream | None = None,
        navigation: Navigation | None = None,
        flaws: Flaws | None = None,
    ) -> None:
        self.stream, self.navigation, self.flaws = stream or Stream(), navigation or Navigation(), flaws or Flaws()
        self.stream.expect_recordings()
        self._frequency_numbers = self.navigation.frequency_numbers()
        self._inputs = [(path, _checked_members(path, self.flaws)) for path in paths]
        self._sizes = [0 if is_pipe(path) else Path(path).stat().st_size for path in paths]
        self._finished_bytes = 0
        self._current: InputFile | None = None
        self.total_bytes = sum(self._sizes)

    @property
    def done_bytes(self) -> int:
        return self._finished_bytes + (self._current.position_bytes if self._current else 0)

    def events(self) -> Generator[Event, None, None]:
        for (path, members), size in zip(self._inputs, self._sizes, strict=True):
            for member in members:
                with InputFile(path, member) as self._current:
                    yield from self._events_of(self._current)
            self._finished_bytes += size

    def losses(self) -> list[str]:
        """All that could not be read so far."""
        lost = self.stream.counts.lost_frames
        return self.flaws.lines() + [f"{lost} raw-data frames were cut short or corrupt"] * bool(lost)

    def summary(self) -> list[str]:
        """Without the damaged frames. A logger is stopped at any byte, so an end within an epoch is no flaw."""
        is_cut = self._finished_bytes == self.total_bytes and self.stream.is_within_epoch
        return self.flaws.lines() + ["the recording ends within an epoch, which is left out"] * is_cut

    def _events_of(self, file: InputFile) -> Iterator[Event]:
        if not is_rinex(file.head_text):
            yield from self._frames_of(file)
        elif is_hatanaka(file.head_text):
            from rtraim.files.hatanaka import expanded_lines

            with closing(expanded_lines(file, self.flaws)) as lines:
                yield from read_observations(f"{file.name} (expanded)", lines, self.flaws, self._frequency_numbers)
        else:
            yield from read_observations(file.name, file.column_lines(), self.flaws, self._frequency_numbers)

    def _frames_of(self, file: InputFile) -> Iterator[Event]:
        before = replace(self.stream.counts)
        yield from (event for chunk in file.chunks() for event in self.stream.feed(chunk))
        found = self.stream.counts.since(before)
        if found.repeats:
            self.flaws.add(file.name, 0, "an epoch comes twice, and is used once", found.repeats)
        if left_out := found.rtcm_stray + found.rtcm_other_station:
            self.flaws.remark(
                f"{left_out} MSM of {file.name} are left out: they are a second station's, "
                "or came after their epoch had ended"
            )
        if not found.frames + found.rtcm_frames:
            is_one_of_many = len(self._inputs) > 1 or len(self._inputs[0][1]) > 1
            if kind := foreign_kind(file.head) or "holds no measurements that rtraim reads" * is_one_of_many:
                self.flaws.remark(f"{file.name} {kind}")


def recordings_for(monitor: Pipeline, paths: Sequence[str | Path], nav: Sequence[str | Path] = ()) -> Recordings:
    """Gives the navigation files to the monitor, and readies the recordings with all that those files tell."""
    flaws = Flaws()
    navigation = load_navigation(*nav, flaws=flaws, allow_late=monitor.config.allow_late_nav)
    navigation.feed(monitor.navigation)
    return Recordings(paths, monitor.new_stream(), navigation, flaws)


def _checked_members(path: str | Path, flaws: Flaws) -> Sequence[str | None]:
    """The recordings in a zip of several files, or None for the file itself.

    Finds out now, not an hour into the run, that a file cannot be read. A pipe can be read only once.
    """
    if is_pipe(path):
        return [None]
    if not (members := archive_members(path)):
        with InputFile(path) as file:
            if is_rinex(file.head_text) and not is_hatanaka(file.head_text):
                next(read_observations(file.name, file.column_lines()), None)
        return [None]
    observations, logs = list[str](), list[str]()
    for member in members:
        with InputFile(path, member) as file:
            if is_hatanaka(file.head_text) or kind_of(file.head_text) == OBSERVATIONS:
                observations.append(member)
            elif file.is_receiver_log and not is_rinex(file.head_text):
                logs.append(member)
    if not (chosen := observations or logs):
        raise InputError(f"{path} holds {len(members)} files, but no observations or receiver log; check the path")
    if len(chosen) < len(members):
        flaws.remark(f"{len(chosen)} of the {len(members)} files in {path} are read as recordings")
    return chosen
