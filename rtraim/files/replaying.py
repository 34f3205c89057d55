"""Recordings for a program or a command: files in, reports out."""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from rtraim.errors import ConfigError
from rtraim.files.recordings import recordings_for
from rtraim.monitor.pipeline import Pipeline
from rtraim.monitor.report import Report
from rtraim.monitor.settings import Config
from rtraim.protocols.events import Event

_Path = str | os.PathLike[str]
Stage = Callable[[Iterable[Event]], Iterable[Event]]


def replay(*files: _Path, nav: _Path | Iterable[_Path] = (), config: Config | None = None) -> Iterator[Report]:
    """A report for each epoch of UBX, RTCM 3 or RINEX files, which are read one after the other as one stream.

    A file that cannot be read raises `InputError` at once. Flaws within one are told in one warning at the end.
    """
    run = Replay(files, nav, config)

    def reports() -> Iterator[Report]:
        yield from run.reports()
        if lines := run.recordings.losses():
            warnings.warn("; ".join(lines), stacklevel=2)

    return reports()


class Replay:
    """What `replay` runs. The commands also look at its parts, for their progress and advice."""

    def __init__(
        self,
        files: Iterable[_Path],
        nav: _Path | Iterable[_Path] | None,
        config: Config | None,
        clock: Callable[[], float] | None = None,
    ) -> None:
        if not (paths := _paths(files)):
            raise ConfigError("replay needs a recording; name one or more files")
        self.pipeline = Pipeline(config, clock=clock)
        nav = [nav] if isinstance(nav, str | os.PathLike) else nav or ()
        self.recordings = recordings_for(self.pipeline, paths, _paths(nav))

    def fraction_done(self) -> float:
        return self.recordings.done_bytes / max(1, self.recordings.total_bytes)

    def reports(self, stage: Stage = iter) -> Iterator[Report]:
        """`stage` stands between the files and the monitor, to add faults, pace the events or watch them."""
        return self.pipeline.reports(stage(self.recordings.events()))


def _paths(given: Iterable[_Path]) -> list[str | Path]:
    paths: list[str | Path] = []
    for path in given:
        if not isinstance(path, str | os.PathLike):
            raise ConfigError(
                f"a file must be given by its path, not as {type(path).__name__}; "
                "write replay(*paths, nav=..., config=...), and give bytes to Monitor.feed"
            )
        paths.append(os.fspath(path))
    return paths
