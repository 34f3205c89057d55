"""Puts an epoch's findings and verdict into a report."""

import math
from functools import partial
from typing import cast

from rtraim.gnss.geoid import geoid_height_m
from rtraim.gnss.observations import Unused
from rtraim.gnss.time import iso_8601, to_utc
from rtraim.integrity.engine import Engine
from rtraim.integrity.records import fault_names
from rtraim.monitor.assessment import Assessment
from rtraim.monitor.bearings import Bearings
from rtraim.monitor.quality import fix_quality, tracked_satellites
from rtraim.monitor.report import DetailedReport, FixQuality, Note, Reason, Report, TrackedSatellite, finite, rounded_up
from rtraim.monitor.settings import Config, describe, letters_of
from rtraim.monitor.solution import Failure, Solution
from rtraim.monitor.verdict import Verdict

_SKY_EVERY_S = 0.9  # outputs show the sky once a second


class Reporter:
    def __init__(self, config: Config, engine: Engine, bearings: Bearings) -> None:
        self.wants_quality = False  # it costs a tenth of an epoch, and only some outputs carry it
        self._kernel, self._bearings = engine.kernel, bearings
        self._hal_m, self._val_m = finite(engine.settings.limits.hal_m), finite(engine.settings.limits.val_m)
        self._settings, self._letters, self._detail = describe(config), letters_of(config), config.detail
        self._sky: tuple[TrackedSatellite, ...] = ()
        self._sky_tow_s = -math.inf

    def without_epoch(self, reason: Reason, notes: tuple[Note, ...]) -> Report:
        return Report(reasons=(reason,), notes=notes, hal_m=self._hal_m, val_m=self._val_m, settings=self._settings)

    def report(self, assessment: Assessment, verdict: Verdict, compute_ms: float | None) -> Report:
        epoch, outcome, time_s = assessment.epoch, assessment.outcome, assessment.epoch.time_s
        solution = outcome if isinstance(outcome, Solution) else None
        decision = solution.decision if solution else None
        position, velocity, offset = verdict.position, verdict.velocity_enu_m_s, verdict.offset_enu_m
        unused = self._unused(assessment)
        make = Report
        if self._detail or self.wants_quality:
            satellites = tracked_satellites(assessment, unused, self._bearings) if self._detail else None
            quality = self._quality(assessment, verdict, unused) if self.wants_quality else None
            make = cast(type[Report], partial(DetailedReport, satellites=satellites, quality=quality))
        limited_by = None
        if solution and verdict.hpl_m is not None:
            limited_by = fault_names(solution.decision, solution.view.seating.names, solution.sky.priors)
        return make(
            gps_week=epoch.week,
            gps_tow_s=finite(epoch.tow_s),
            utc=None if time_s is None else iso_8601(to_utc(time_s, epoch.leap_s)),
            status=verdict.status,
            reasons=verdict.reasons,
            lat_deg=round(position.lat_deg, 9) if position else None,
            lon_deg=round(position.lon_deg, 9) if position else None,
            height_m=round(position.height_m, 4) if position else None,
            hpl_m=verdict.hpl_m,
            vpl_m=verdict.vpl_m,
            hal_m=self._hal_m,
            val_m=self._val_m,
            emt_m=verdict.emt_m,
            sigma_acc_m=rounded_up(decision.sigma_acc_m) if decision else None,
            used=solution.used if solution else (),
            excluded=solution.excluded if solution else (),
            unused=unused,
            fault_modes=decision.fault_modes if decision else None,
            p_not_monitored=float(f"{decision.p_not_monitored:.4g}") if decision else None,
            test_ratio=rounded_up(decision.test_ratio) if decision else None,
            notes=_notes(assessment, solution),
            jamming=assessment.jamming,
            spoofing=assessment.spoofing,
            compute_ms=compute_ms,
            settings=self._settings,
            spoofing_evidence=assessment.finding.spoofing,
            speed_m_s=round(math.hypot(velocity[0], velocity[1]), 3) if velocity else None,
            course_deg=round(math.degrees(math.atan2(velocity[0], velocity[1])) % 360, 2) % 360 if velocity else None,
            geoid_m=round(geoid_height_m(position.lat_deg, position.lon_deg), 2) if position else None,
            limited_by=limited_by,
            receiver_offset_m=round(math.hypot(offset[0], offset[1]), 3) if offset else None,
        )

    def _unused(self, assessment: Assessment) -> dict[str, Unused]:
        outcome = assessment.outcome
        if not isinstance(outcome, Failure):
            return dict(assessment.unused)
        tracked = [name for name in assessment.epoch.satellites if name[0] in self._letters]
        return {name: outcome.unused.get(name, outcome.others) for name in tracked}

    def _quality(self, assessment: Assessment, verdict: Verdict, unused: dict[str, Unused]) -> FixQuality:
        outcome, tow_s, velocity = assessment.outcome, assessment.epoch.tow_s, verdict.velocity_enu_m_s
        if not 0 <= tow_s - self._sky_tow_s < _SKY_EVERY_S:
            self._sky, self._sky_tow_s = tracked_satellites(assessment, unused, self._bearings), tow_s
        quality = fix_quality(outcome, self._kernel) if isinstance(outcome, Solution) else FixQuality()
        return quality._replace(climb_m_s=velocity[2] if velocity else None, sky=self._sky)


def _notes(assessment: Assessment, solution: Solution | None) -> tuple[Note, ...]:
    notes = [(Note.JAMMING_SUSPECTED, assessment.finding.jamming)]
    if solution:
        decision = solution.decision
        notes += (
            (Note.SATELLITES_SHED, solution.view.seating.is_capped),
            (Note.FAULT_MODES_SHED, decision.modes_shed),
            (Note.SOLVER_CAPPED, decision.solver_capped),
            (Note.EXCLUSION_TRIALS_CAPPED, decision.trials_capped),
            (Note.IONOSPHERE_DISTURBED, solution.widened is not None),
        )
    return (*assessment.notes, *[note for note, applies in notes if applies])
