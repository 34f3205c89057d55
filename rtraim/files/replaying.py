"""Recordings for a program: files in, reports out."""

import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

from rtraim.errors import ConfigError
from rtraim.files.recordings import recordings_for
from rtraim.monitor.pipeline import Pipeline
from rtraim.monitor.report import Report
from rtraim.monitor.settings import Config


def replay(
    *files: str | Path, nav: str | Path | Sequence[str | Path] = (), config: Config | None = None
) -> Iterator[Report]:
    """A report for each epoch of UBX, RTCM 3 or RINEX files, which are read one after the other as one stream.

    A file that cannot be read raises `InputError` at once. Flaws within one are told in one warning at the end.
    """
    if not files:
        raise ConfigError("replay needs a recording; name one or more files")
    pipeline = Pipeline(config)
    recordings = recordings_for(pipeline, files, [nav] if isinstance(nav, str | Path) else list(nav))

    def reports() -> Iterator[Report]:
        yield from pipeline.reports(recordings.events())
        if lines := recordings.losses():
            warnings.warn("; ".join(lines), stacklevel=2)

    return reports()
