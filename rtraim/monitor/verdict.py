"""Weighs all that is known of an epoch against the limits: the only place where one is called `safe`."""

import math
from typing import NamedTuple

from rtraim.gnss.frames import Geodetic, Vector, to_ecef
from rtraim.gnss.receiver import Interference, ReceiverFix
from rtraim.integrity.settings import Settings
from rtraim.monitor.assessment import Assessment
from rtraim.monitor.report import Reason, Status, rounded_up
from rtraim.monitor.solution import Failure, Solution


class Verdict(NamedTuple):
    """The levels bound the position. They are given only if they are finite and the tests have passed."""

    status: Status
    reasons: tuple[Reason, ...]
    position: Geodetic | None = None
    velocity_enu_m_s: Vector | None = None
    hpl_m: float | None = None
    vpl_m: float | None = None
    emt_m: float | None = None
    offset_enu_m: Vector | None = None  # of the receiver's position from ours


def judge(assessment: Assessment, settings: Settings, fix: ReceiverFix | None = None) -> Verdict:
    """Of our own position, or of the receiver's if its `fix` is given."""
    outcome = assessment.outcome
    if isinstance(outcome, Failure):
        verdict = Verdict(Status.UNAVAILABLE, outcome.reasons)
    elif fix is None:
        velocity_enu_m_s = outcome.motion.velocity_enu_m_s if outcome.motion else None
        verdict = _against_limits(outcome, settings, outcome.position, velocity_enu_m_s)
    elif fix.position is None:
        verdict = Verdict(Status.UNAVAILABLE, (Reason.NO_RECEIVER_FIX,))
    else:
        east_m, north_m, up_m = outcome.view.frame.to_enu(to_ecef(fix.position))
        fit = outcome.decision.fit
        offset_enu_m = east_m - fit.east_m, north_m - fit.north_m, up_m - fit.up_m
        slack_m = math.hypot(*fix.velocity_enu_m_s) * abs(assessment.seconds_to(fix))  # the two instants differ
        verdict = _against_limits(outcome, settings, fix.position, fix.velocity_enu_m_s, offset_enu_m, slack_m)

    if Reason.TOO_FEW_SATELLITES in verdict.reasons and assessment.waits_for_navigation:
        verdict = verdict._replace(reasons=(*verdict.reasons, Reason.WAITING_FOR_NAVIGATION))
    if assessment.finding.spoofing:
        verdict = verdict._replace(status=Status.ALERT, reasons=(Reason.SPOOFING_SUSPECTED, *verdict.reasons))
    if assessment.spoofing is Interference.CRITICAL:  # consistent spoofing passes every test of ours
        verdict = verdict._replace(status=Status.ALERT, reasons=(Reason.SPOOFING_AFFIRMED, *verdict.reasons))
    return verdict


def _against_limits(
    solution: Solution,
    settings: Settings,
    position: Geodetic,
    velocity_enu_m_s: Vector | None,
    offset_enu_m: Vector | None = None,
    slack_m: float = 0.0,
) -> Verdict:
    decision, limits = solution.decision, settings.limits
    hpl_m, vpl_m = solution.levels_m(offset_enu_m)
    if not solution.consistent:
        status, reason = Status.ALERT, Reason.FAULT_NOT_EXCLUDED
        return Verdict(status, (reason,), position, velocity_enu_m_s, offset_enu_m=offset_enu_m)
    if not math.isfinite(hpl_m + vpl_m + slack_m):
        list_too_short = decision.p_unlisted >= settings.budget.phmi
        reason = Reason.RISK_NOT_MONITORED if list_too_short else Reason.TOO_FEW_SATELLITES
        return Verdict(Status.UNAVAILABLE, (reason,), position, velocity_enu_m_s, offset_enu_m=offset_enu_m)

    hpl_m, vpl_m, emt_m = rounded_up(hpl_m + slack_m), rounded_up(vpl_m + slack_m), rounded_up(decision.emt_m)
    exceeded = (
        (Reason.HPL_EXCEEDS_HAL, hpl_m > limits.hal_m),
        (Reason.VPL_EXCEEDS_VAL, vpl_m > limits.val_m),
        (Reason.EMT_EXCEEDS_LIMIT, emt_m > limits.emt_m),
        (Reason.ACCURACY_EXCEEDS_LIMIT, rounded_up(decision.sigma_acc_m) > limits.sigma_acc_m),
    )
    reasons = tuple([reason for reason, applies in exceeded if applies])
    status = Status.ALERT if reasons else Status.SAFE
    return Verdict(status, reasons, position, velocity_enu_m_s, hpl_m, vpl_m, emt_m, offset_enu_m)
