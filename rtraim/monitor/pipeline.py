"""The per-epoch pipeline. It does no I/O and has no clock of its own, so every input takes the same path."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from rtraim.gnss.constellations import satellite_order
from rtraim.gnss.observations import Epoch, Unused
from rtraim.gnss.receiver import Indication, Interference
from rtraim.gnss.time import iso_8601, to_utc
from rtraim.integrity.engine import Engine
from rtraim.monitor.dating import noon_s
from rtraim.monitor.guarding import Guarding
from rtraim.monitor.indications import Indications
from rtraim.monitor.report import DetailedReport, Note, Reason, Report, Status, finite
from rtraim.monitor.settings import Config, describe, engine_settings, error_model, support_data
from rtraim.monitor.solver import Solution, Solver
from rtraim.monitor.verdict import judge
from rtraim.navigation.records import NavigationRecord, Page
from rtraim.navigation.store import NavigationStore
from rtraim.protocols.events import Event
from rtraim.protocols.stream import Stream
from rtraim.ranging.ranging import Ranger
from rtraim.ranging.sky import SkyBuilder
from rtraim.ranging.smoothing import SmootherBank
from rtraim.ranging.trust import TrustTable


class Monitor:
    """Bytes in, reports out. A report depends only on what came before it in the stream.

    `clock` returns seconds, such as `time.perf_counter`; without one, `compute_ms` is None.
    """

    def __init__(self, config: Config | None = None, *, clock: Callable[[], float] | None = None) -> None:
        self._pipeline = Pipeline(config, clock=clock)
        self._stream = self._pipeline.new_stream()

    def feed(self, chunk: bytes) -> list[Report]:
        """Take the next bytes of a UBX or RTCM 3 stream, and return a report for each epoch that they complete."""
        return [report.plain() for report in self._pipeline.reports(self._stream.feed(bytes(chunk)))]


class Pipeline:
    """The monitor with its parts in view, for the commands: they also feed it RINEX epochs, and skip stale ones."""

    def __init__(self, config: Config | None = None, *, clock: Callable[[], float] | None = None) -> None:
        self.config = config = config or Config()
        self.engine = Engine(engine_settings(config))
        self.navigation = NavigationStore(config.allow_unhealthy_l5)
        self._indications = Indications()
        self._guarding = Guarding(self.navigation) if config.spoofing_guard else None
        self._pages_came = False
        self._clock = clock
        limits, local = self.engine.settings.limits, error_model(config)
        self._smoothers, self._ranger = SmootherBank(local), Ranger(self.navigation)
        self._trust = TrustTable(support_data(config), vertical=math.isfinite(limits.val_m))
        self.sky_builder = SkyBuilder(local, self._trust, config.mask_deg, config.max_satellites)
        self._solver = Solver(self.engine, self.sky_builder, config.max_position_iterations)
        self._constants: dict[str, Any] = {
            "hal_m": finite(limits.hal_m),
            "val_m": finite(limits.val_m),
            "settings": describe(config),
        }
        self._time_s = -math.inf

    @property
    def has_navigation(self) -> bool:
        """Whether any navigation data have come, from a file or in the stream."""
        return self.navigation.has_records or self._pages_came

    def new_stream(self, now_s: float | None = None) -> Stream:
        """If it states no week, that comes from `date`, else the present time, else the navigation files."""
        return Stream(noon_s(self.config.date) if self.config.date else now_s or self.navigation.filed_time_s)

    def reports(self, events: Iterable[Event]) -> Iterator[DetailedReport]:
        for event in events:
            yield from self.take(event)

    def take(self, event: Event, skip: Reason | None = None) -> tuple[DetailedReport, ...]:
        """With `skip`, an epoch keeps the navigation data and smoothing up to date, but nothing is solved."""
        if isinstance(event, Page):
            self._pages_came = True
            self.navigation.add_page(event)
        elif isinstance(event, Epoch):
            return (self._run(event, skip),)
        elif isinstance(event, Indication):
            self._indications.add(event)
        elif isinstance(event, NavigationRecord):
            self.navigation.add_record(event)
        return ()

    def _run(self, epoch: Epoch, skip: Reason | None) -> DetailedReport:
        whole = epoch
        epoch = Epoch.of(
            epoch.week,
            epoch.tow_s,
            {name: signals for name, signals in epoch.observations.items() if name[0] in "GE"},
            epoch.leap_s,
            epoch.clock_reset,
        )
        started_s = self._clock() if self._clock else 0.0
        time_s = epoch.time_s
        values: dict[str, Any] = self._constants | {"gps_week": epoch.week, "gps_tow_s": finite(epoch.tow_s)}
        if time_s is None:
            values |= _no_solution(epoch, Reason.TIME_UNKNOWN, {}, Unused.TIME_UNKNOWN)
        else:
            values["utc"] = iso_8601(to_utc(time_s, epoch.leap_s))
            values |= self._outcome(epoch, time_s, skip)
        values["notes"] = (*self._standing_notes(), *values.get("notes", ()))
        values["jamming"], values["spoofing"] = self._indications.worst(time_s or 0.0)
        if self._guarding and time_s is not None:
            self._guarding.amend(values, whole, time_s)
        if values["spoofing"] is Interference.CRITICAL:  # consistent spoofing passes every test of ours
            values |= {"status": Status.ALERT, "reasons": (Reason.SPOOFING_AFFIRMED, *values["reasons"])}
        if self._clock:
            values["compute_ms"] = round(1000 * (self._clock() - started_s), 3)
        return DetailedReport(**values)

    def without_epoch(self, reason: Reason) -> Report:
        """What to say when there is nothing to go on."""
        return Report(reasons=(reason,), notes=self._standing_notes(), **self._constants)

    def _outcome(self, epoch: Epoch, time_s: float, skip: Reason | None) -> dict[str, Any]:
        previous_s, self._time_s = self._time_s, time_s
        if time_s == previous_s:
            return _no_solution(epoch, Reason.TIME_NOT_ADVANCING, {})
        self.navigation.advance(time_s, epoch.leap_s)
        offered, unused = self._smoothers.update(epoch, time_s)
        if skip or time_s < previous_s:
            return _no_solution(epoch, skip or Reason.TIME_NOT_ADVANCING, unused)
        if self.config.apply_ism:
            self._trust.apply_messages(self.navigation.support_messages, time_s)

        rangings, without_data = self._ranger.rangings(offered, time_s)
        unused |= without_data
        solution = self._solver.solve(rangings, time_s)
        if not isinstance(solution, Solution):
            unused |= solution.unused if solution else {}
            clocks = len({ranging.pair for ranging in rangings if ranging.satellite not in unused})
            enough = len(epoch.observations) - len(unused) >= 3 + max(1, clocks)
            return _no_solution(epoch, Reason.NO_CONVERGENCE if enough else Reason.TOO_FEW_SATELLITES, unused)
        unused |= solution.sky.unused
        if not solution.converged:
            return _no_solution(epoch, Reason.NO_CONVERGENCE, unused)
        return judge(solution, self.engine.settings) | {"unused": _in_order(unused)}

    def _standing_notes(self) -> tuple[Note, ...]:
        notes = {
            Note.UNHEALTHY_L5_ALLOWED: self.config.allow_unhealthy_l5,
            Note.NAVIGATION_CONFLICT: self.navigation.recent_conflict,
            Note.HEALTH_NOT_HEARD: self.navigation.health_not_heard,
            Note.HEALTH_INCOMPLETE: self.navigation.health_incomplete,
            Note.ISM_RECEIVED: self.navigation.support_messages,
            Note.ISM_APPLIED: self._trust.messages_applied,
        }
        return tuple(note for note, applies in notes.items() if applies)


def _no_solution(
    epoch: Epoch, reason: Reason, unused: dict[str, Unused], others: Unused = Unused.NO_SOLUTION
) -> dict[str, Any]:
    return {"reasons": (reason,), "unused": _in_order(dict.fromkeys(epoch.observations, others) | unused)}


def _in_order(unused: dict[str, Unused]) -> dict[str, Unused]:
    return {satellite: unused[satellite] for satellite in sorted(unused, key=satellite_order)}
