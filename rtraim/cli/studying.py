"""A replay whose reports go to a page or a calibration, with the progress bar and the advice of `rtraim replay`."""

import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from rtraim.cli.writing import progress_bar
from rtraim.errors import InputError
from rtraim.files.replaying import Replay
from rtraim.monitor.report import Report
from rtraim.monitor.settings import Config
from rtraim.outputs.advice import Adviser
from rtraim.outputs.tally import Tally
from rtraim.protocols.events import Event


class Study:
    def __init__(self, files: Sequence[str], nav: Sequence[Path] | None, config: Config) -> None:
        self._run = Replay(files, nav, config, time.perf_counter)
        self.pipeline, self._recordings = self._run.pipeline, self._run.recordings
        self._tally, self._adviser = Tally(), Adviser(self.pipeline, self._recordings.stream.counts)

    def reports(self) -> Iterator[Report]:
        """While the caller holds one, `pipeline.solution` is its epoch's, unless it waited for the receiver's fix."""
        done = 0.0
        with progress_bar(1) as advance:
            for report in self._run.reports(self._until_damage):
                self._tally.add(report)
                self._adviser.causes.add(report)
                before, done = done, self._run.fraction_done()
                advance(done - before)
                yield report

    def flaws(self) -> list[str]:
        return self._recordings.losses()

    def advice(self) -> list[str]:
        return self._adviser.conclusions(self._tally)

    def advice_beyond_the_reports(self) -> list[str]:
        return self._adviser.about_files() if self._tally.hpl_m.count else self.advice()

    def _until_damage(self, events: Iterable[Event]) -> Iterator[Event]:
        """A file that is cut short, as an archive may be, still gives what came before."""
        try:
            yield from self._adviser.watched(events)
        except InputError as error:
            if not self._tally.statuses:
                raise
            self._recordings.flaws.remark(f"stopped early: {error}")
