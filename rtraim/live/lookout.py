"""Watches a live run, and tells the operator what is wrong while it is wrong."""

from dataclasses import replace

from rtraim.gnss.observations import Unused
from rtraim.live.link import Link
from rtraim.live.pacing import MAX_LAG_S, Pacer
from rtraim.monitor.report import Reason, Report
from rtraim.outputs.advice import Adviser
from rtraim.outputs.diagnosis import RELIEVE_THE_LINE, damage, diagnose_stream
from rtraim.protocols.counts import StreamCounts

_CHECK_S = 2.5
_SET_UP_AGAIN_S = 10.0
_FULL_LINE = 0.9
_FIRST_PAGE_S = 7.0  # LNAV, the slowest message, gives a page every 6 s
_FIRST_SETS_S = 60.0


class Lookout:
    def __init__(self, link: Link, pacer: Pacer, started_s: float) -> None:
        self._link, self._pacer, self._counts = link, pacer, pacer.stream.counts
        self._checked_s, self._counts_then = started_s, replace(self._counts)
        self._adviser = Adviser(pacer.pipeline, self._counts)
        self._latest: Report | None = None
        self._tracking_since_s: float | None = None  # without a level

    def see(self, report: Report, now_s: float) -> None:
        if report.hpl_m is not None or not (report.unused or report.used):
            self._tracking_since_s = None
        elif self._tracking_since_s is None:
            self._tracking_since_s = now_s
        self._latest = report

    def check(self, now_s: float) -> list[str]:
        elapsed_s = now_s - self._checked_s
        if elapsed_s < _CHECK_S:
            return []
        recent = self._counts.since(self._counts_then)
        started_s, self._checked_s, self._counts_then = self._checked_s, now_s, replace(self._counts)
        ready_s = self._link.ready_s
        if ready_s is None:
            return []  # the link speaks for itself
        if now_s - max(ready_s, self._pacer.last_epoch_s) > _SET_UP_AGAIN_S and self._pacer.is_silent():
            self._link.set_up_again()
        advice = [self._about_the_line(recent, elapsed_s), self._about_the_sky(now_s)]
        if not recent.epochs and self._pacer.is_silent() and started_s + _CHECK_S / 2 > ready_s:
            advice.append(diagnose_stream(recent))
        return [f"{self._link.name}: {text}" for text in advice if text]

    def _about_the_line(self, recent: StreamCounts, elapsed_s: float) -> str | None:
        if recent.epochs and self._pacer.lag_s > MAX_LAG_S:
            cure = f"{RELIEVE_THE_LINE}; or, if the receiver's time was set back, start rtraim again"
            return f"epochs may lag by {self._pacer.lag_s:.0f} s, too stale to be safe; {cure}"
        baud, frames = self._link.line_baud, recent.frames + recent.rtcm_frames
        if baud and frames and _FULL_LINE < 10 * recent.bytes_read / elapsed_s / baud < 2 - _FULL_LINE:
            return f"the line is full at {baud} baud; {RELIEVE_THE_LINE}"
        return damage(recent) if recent.epochs else None

    def _about_the_sky(self, now_s: float) -> str | None:
        has_navigation = self._pacer.pipeline.has_navigation
        if self._tracking_since_s is None or self._latest is None:
            return None
        waited_s, cause = now_s - self._tracking_since_s, self._adviser.causes.of(self._latest)
        hopeless = cause in (Unused.SINGLE_FREQUENCY, Unused.L5_UNHEALTHY, Reason.NO_RECEIVER_FIX)
        patience_s = _CHECK_S if hopeless else _FIRST_SETS_S if has_navigation else _FIRST_PAGE_S
        if waited_s < patience_s or self._pacer.lag_s > MAX_LAG_S:
            return None
        self._adviser.reception.watch(self._pacer.last_epoch)
        return self._adviser.words(cause)
