"""Weighs the evidence. One finding is enough for an alert, and so are two hints."""

import math

from rtraim.gnss.observations import Epoch
from rtraim.gnss.receiver import Interference
from rtraim.interference.census import Census, Counts
from rtraim.interference.drowning import Drowning
from rtraim.interference.hold import Hold
from rtraim.interference.jamming import Jamming
from rtraim.interference.jumps import ClockSteps, PositionJumps
from rtraim.interference.messages import Messages, Silence, count_contradicted
from rtraim.interference.power import Power
from rtraim.interference.records import Directions, Evidence, Finding, Fix

_LOOK_EVERY_S = 0.95
_RETURN_S = 60.0  # after an attack has ended, a jump is the way back to the truth
_TIME_STEP_S = 5.0  # less is a few epochs out of order
_OTHER_RECORDING_S = 3600.0  # a step beyond this may be the start of another file
_TIME_ALERT_S, _TIME_HINT_S = 10.0, 1800.0
_OPENING_S = 2.0  # a jump this early in an alert is the way out
_FEWEST_CONTRADICTED = 3  # satellites, for a finding; one damaged page can pass its parity check
_WORDS = tuple(Evidence)
_RAISED = (Interference.WARNING, Interference.CRITICAL)


class Guard:
    """Give it every epoch that has a time, in the order of the stream. It does no I/O and reads no clock."""

    def __init__(self) -> None:
        self._census = census = Census()
        self._drowning, self._power, self._jamming = Drowning(census), Power(census), Jamming(census)
        self._silence, self._position, self._clock = Silence(), PositionJumps(), ClockSteps()
        self._hold = Hold()
        self._gps_s: float | None = None
        self._time_s = 0.0  # the stream's own, without its steps back
        self._looked_s = self._went_back_s = -math.inf
        self._findings: list[Evidence] = []  # of the last look
        self._hints: list[Evidence] = []
        self._conflicts, self._all_lifted = 0, False

    def check(
        self,
        epoch: Epoch,
        gps_s: float,
        fix: Fix | None,
        directions: Directions,
        messages: Messages,
        receiver: tuple[Interference | None, Interference | None],
    ) -> Finding:
        """`receiver` is what its own detectors say of jamming and of spoofing."""
        time_s = self._advance(gps_s, epoch.clock_reset)
        if fix is not None:
            self._position.update(fix, time_s)
            self._clock.update(fix, time_s)
        counts = None
        if time_s - self._looked_s >= _LOOK_EVERY_S:
            counts = self._census.count(epoch.channels, epoch.cn0_dbhz)
            self._look(epoch, counts, directions, messages, gps_s)

        evidence = self._weigh(receiver[1] in _RAISED, time_s)
        drowning, jamming = self._drowning, self._jamming
        if not evidence:
            self._hold.end()
            if counts and not (drowning.pending or self._power.lifted_looks):
                self._census.learn(epoch.channels, epoch.cn0_dbhz, counts, jamming.bands, time_s)
        drowned = bool(drowning.lost) and drowning.by_noise
        return Finding(evidence, drowned or receiver[0] in _RAISED or jamming.is_likely(time_s))

    def _advance(self, gps_s: float, clock_reset: bool) -> float:
        step_s = 0.0 if self._gps_s is None else gps_s - self._gps_s
        went_back, self._gps_s = step_s < -_TIME_STEP_S, gps_s
        self._time_s += 1.0 if went_back else step_s
        if clock_reset or went_back:
            self._clock.restart()
        if abs(step_s) > _OTHER_RECORDING_S:
            self._position = PositionJumps()
            self._census.forget_levels()
            self._drowning.expect_another_receiver(self._time_s)
        elif went_back:
            self._position.restart()  # two files that overlap would be a jump back along the track
            if not clock_reset:
                self._went_back_s = self._time_s
        return self._time_s

    def _look(self, epoch: Epoch, counts: Counts, directions: Directions, messages: Messages, gps_s: float) -> None:
        time_s, power, findings = self._time_s, self._power, []
        step_s, self._looked_s = time_s - self._looked_s, time_s
        self._jamming.look(counts, time_s)
        power.look(epoch, counts, directions, self._drowning.lately_lost(time_s), time_s)
        self._silence.look(messages, gps_s, time_s)
        if power.raised.groups:
            findings.append(Evidence.POWER_RAISED)
        if power.flat.groups:
            findings.append(Evidence.POWER_FLAT)
        if self._silence.found:
            findings.append(Evidence.AUTHENTICATION_SILENT)
        jumped = self._position.jumped_s is not None
        self._drowning.look(epoch, counts, directions, time_s, step_s, corroborated=jumped or bool(findings))
        if self._drowning.lost:
            findings.append(Evidence.CONSTELLATION_LOST)
        self._all_lifted = (jumped or bool(findings)) and self._hold.is_new(time_s) and power.all_lifted(epoch, counts)
        self._findings, self._hints = findings, [Evidence.POWER_RAISED] if power.all_rose else []
        if messages.contradicted_s or self._conflicts:
            # After an attack it is the true messages that differ.
            within_s = math.inf if findings else time_s - self._recovered_s() - _RETURN_S
            self._conflicts = count_contradicted(messages, gps_s, within_s)

    def _weigh(self, flagged: bool, time_s: float) -> tuple[Evidence, ...]:
        position, clock = self._position, self._clock
        jumped, stepped = position.holds(time_s), clock.hints(time_s)
        went_back = time_s - self._went_back_s < _TIME_HINT_S
        if not (self._findings or self._hints or self._conflicts or flagged or stepped or went_back or jumped):
            return ()
        if not self._findings and self._was_let_go(time_s):
            position.jumped_s, clock.stepped_s, self._went_back_s = None, -math.inf, -math.inf
            return ()
        findings = {
            Evidence.POSITION_JUMP: jumped,
            Evidence.CLOCK_STEP: clock.alerts(time_s),
            Evidence.TIME_STEP: time_s - self._went_back_s < _TIME_ALERT_S,
            Evidence.NAVIGATION_CONFLICT: self._conflicts >= _FEWEST_CONTRADICTED,
        }
        hints = {
            Evidence.CLOCK_STEP: stepped,
            Evidence.TIME_STEP: went_back,
            Evidence.NAVIGATION_CONFLICT: self._conflicts > 0,
            Evidence.RECEIVER_FLAG: flagged,
        }
        found = {*self._findings, *(word for word, applies in findings.items() if applies)}
        hinted = {*self._hints, *(word for word, applies in hints.items() if applies)}
        if not found and len(hinted) < 2:
            return ()
        backing = hinted | {Evidence.POWER_RAISED} if self._all_lifted else hinted
        may_be_switch = found == {Evidence.CONSTELLATION_LOST} and not self._drowning.by_noise
        if self._hold.has_run_out(found, backing, may_be_switch, time_s):
            self._accept()
        elif self._hold.is_backed:
            self._drowning.expect_return(time_s)
        return tuple(word for word in _WORDS if word in found or word in hinted)

    def _recovered_s(self) -> float:
        raised, flat = self._power.raised, self._power.flat
        return max(self._drowning.recovered_s, self._silence.recovered_s, raised.recovered_s, flat.recovered_s)

    def _was_let_go(self, time_s: float) -> bool:
        if time_s - self._recovered_s() > _RETURN_S:
            return False
        # A spoofer that has only quietened down has not given the position back.
        jumped_s = self._position.jumped_s
        return jumped_s is None or not self._position.is_followed or jumped_s > self._hold.since_s + _OPENING_S

    def _accept(self) -> None:
        self._hold.end()
        self._drowning.accept()
        self._power.accept()
        self._silence.accept()
        self._findings, self._position.jumped_s = [], None
