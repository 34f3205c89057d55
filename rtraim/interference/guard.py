"""Weighs the evidence. One finding is enough for an alert, and so are two hints."""

import math

from rtraim.gnss.observations import Epoch
from rtraim.gnss.receiver import Interference
from rtraim.interference.census import Census, Counts
from rtraim.interference.drowning import Drowning
from rtraim.interference.jamming import Jamming
from rtraim.interference.jumps import ClockSteps, PositionJumps
from rtraim.interference.messages import Messages, Silence, has_conflict
from rtraim.interference.power import Elevations, Power
from rtraim.interference.records import Evidence, Finding, Fix

_LOOK_EVERY_S = 0.95
_RETURN_S = 60.0  # after an attack has ended, a jump is the way back to the truth
_TIME_STEP_S = 5.0  # less is a few epochs out of order
_OTHER_RECORDING_S = 3600.0  # a step beyond this may be the start of another file
_TIME_ALERT_S, _TIME_HINT_S = 10.0, 1800.0
_RAISED = (Interference.WARNING, Interference.CRITICAL)


class Guard:
    """Give it every epoch that has a time, in the order of the stream. It does no I/O and reads no clock."""

    def __init__(self) -> None:
        self._census = census = Census()
        self._drowning, self._power, self._jamming = Drowning(census), Power(census), Jamming(census)
        self._silence, self._position, self._clock = Silence(), PositionJumps(), ClockSteps()
        self._gps_s: float | None = None
        self._time_s = 0.0  # the stream's own, without its steps back
        self._looked_s = self._went_back_s = -math.inf
        self._findings: list[Evidence] = []  # of the last look
        self._hints: list[Evidence] = []

    def check(
        self,
        epoch: Epoch,
        gps_s: float,
        fix: Fix | None,
        elevations: Elevations,
        messages: Messages,
        receiver: tuple[Interference | None, Interference | None],
    ) -> Finding:
        """`receiver` is what its own detectors say of jamming and of spoofing."""
        time_s = self._advance(gps_s, epoch.clock_reset)
        position, clock = self._position, self._clock
        if fix is not None:
            position.update(fix, time_s)
            clock.update(fix, time_s)
        counts = None
        if time_s - self._looked_s >= _LOOK_EVERY_S:
            step_s, self._looked_s = time_s - self._looked_s, time_s
            counts = self._census.count(epoch.channels, epoch.cn0_dbhz)
            self._look(epoch, counts, elevations, messages, gps_s, step_s)

        evidence = self._weigh(receiver[1] in _RAISED, time_s)
        drowning, bands = self._drowning, self._jamming.bands
        if counts and not (evidence or drowning.pending):
            self._census.learn(epoch.channels, epoch.cn0_dbhz, counts, bands, time_s)
        return Finding(evidence, bool(bands or (drowning.lost and drowning.by_noise) or receiver[0] in _RAISED))

    def _advance(self, gps_s: float, clock_reset: bool) -> float:
        step_s = 0.0 if self._gps_s is None else gps_s - self._gps_s
        self._gps_s = gps_s
        self._time_s += 1.0 if step_s < -_TIME_STEP_S else step_s
        if clock_reset or step_s < -_TIME_STEP_S:
            self._clock.restart()
        if abs(step_s) > _OTHER_RECORDING_S:
            self._position = PositionJumps()
            self._census.forget_levels()
            self._drowning.expect_another_receiver(self._time_s)
        elif step_s < -_TIME_STEP_S:
            self._position = PositionJumps()
            if not clock_reset:
                self._went_back_s = self._time_s
        return self._time_s

    def _look(
        self, epoch: Epoch, counts: Counts, elevations: Elevations, messages: Messages, gps_s: float, step_s: float
    ) -> None:
        time_s, power, findings = self._time_s, self._power, []
        self._jamming.look(counts, time_s)
        power.look(epoch.channels, epoch.cn0_dbhz, counts, elevations, time_s)
        self._silence.look(messages, gps_s, time_s)
        if power.raised.groups:
            findings.append(Evidence.POWER_RAISED)
        if power.flat.groups:
            findings.append(Evidence.POWER_FLAT)
        if self._silence.found:
            findings.append(Evidence.AUTHENTICATION_SILENT)
        self._drowning.look(counts, time_s, step_s, corroborated=bool(findings) or self._position.jumped_s is not None)
        if self._drowning.lost:
            findings.append(Evidence.CONSTELLATION_LOST)
        self._findings, self._hints = findings, [Evidence.POWER_RAISED] if power.all_rose else []
        if messages.contradicted_s and has_conflict(messages, gps_s):
            self._hints.append(Evidence.NAVIGATION_CONFLICT)

    def _weigh(self, flagged: bool, time_s: float) -> tuple[Evidence, ...]:
        position, clock = self._position, self._clock
        stepped, went_back = clock.hints(time_s), time_s - self._went_back_s < _TIME_HINT_S
        if not (self._findings or self._hints or flagged or stepped or went_back or position.jumped_s is not None):
            return ()
        detectors = self._drowning, self._silence, self._power.raised, self._power.flat
        if not self._findings and time_s - max(detector.recovered_s for detector in detectors) <= _RETURN_S:
            # A receiver that has just been let go jumps back, and finds that the true messages differ.
            position.jumped_s, clock.stepped_s, self._went_back_s = None, -math.inf, -math.inf
            return ()
        findings = {
            Evidence.POSITION_JUMP: position.holds(time_s),
            Evidence.CLOCK_STEP: clock.alerts(time_s),
            Evidence.TIME_STEP: time_s - self._went_back_s < _TIME_ALERT_S,
        }
        hints = {Evidence.CLOCK_STEP: stepped, Evidence.TIME_STEP: went_back, Evidence.RECEIVER_FLAG: flagged}
        found = {*self._findings, *(word for word, applies in findings.items() if applies)}
        hinted = {*self._hints, *(word for word, applies in hints.items() if applies)}
        return tuple(word for word in Evidence if word in found | hinted) if found or len(hinted) > 1 else ()
