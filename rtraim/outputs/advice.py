"""Puts the causes of lost epochs and satellites into words, each with its cure."""

from collections.abc import Container, Iterable, Iterator

from rtraim.gnss.constellations import CONSTELLATIONS, Signal
from rtraim.gnss.observations import Epoch, Unused
from rtraim.gnss.time import to_utc
from rtraim.monitor.pipeline import Pipeline
from rtraim.monitor.report import Reason
from rtraim.monitor.settings import Config, letters_of
from rtraim.outputs.causes import Cause, Causes, Lack
from rtraim.outputs.diagnosis import RELIEVE_THE_LINE, diagnose_rtcm, diagnose_stream
from rtraim.outputs.reception import Reception
from rtraim.outputs.tally import Tally
from rtraim.protocols.counts import StreamCounts
from rtraim.protocols.events import Event
from rtraim.ranging.bands import WEAKEST_DBHZ
from rtraim.ranging.error_model import Environment

_SECOND_CAUSE_SHARE = 0.2  # of the lost epochs
_WORTH_A_HINT = 0.15  # of the tracked satellites
_REGIONAL = {"J"}
_IN_FILES = (Lack.TIMELY_STAMP, Lack.SYSTEM_IN_FILES, Lack.TIME_IN_FILES, Lack.SET_IN_FILES)
_MIXED_FILE = "pass that day's mixed (_MN) navigation file with --nav"
_CLEARER_SKY = "give the antenna a clearer sky, and turn on every constellation"
_ON_SIGNALS = "give the antenna a clearer sky, and look for interference"
_AWAY_FROM_WALLS = "move the antenna away from walls, or fit a model to it with rtraim calibrate"
_L5 = "GPS is tracked on L5, which is not yet broadcast as healthy; --allow-unhealthy-l5 uses it anyway"
_SPOOFING = "there are signs of spoofing; do not trust this receiver's position there"

# {systems} are the constellations that the cause has touched.
_WORDS: dict[Cause, str] = {
    Lack.EMPTY_SKY: "no satellite that rtraim uses is tracked; check the antenna, and give it a clear sky",
    Lack.SYSTEM_IN_FILES: f"the navigation file has no {{systems}}; {_MIXED_FILE}",
    Lack.SET_IN_FILES: f"the navigation file has no usable set for some satellites of {{systems}}; {_MIXED_FILE}",
    Lack.TIMELY_STAMP: "the navigation file has the sets, but stamps them as sent later, as when a converter gives "
    "them the time of the log's end; --allow-late-nav uses them anyway",
    Unused.SINGLE_FREQUENCY: "satellites of {systems} are tracked on one band only, and iono-free ranging needs two; "
    "use --ranging uncombined, or a dual-band receiver and antenna",
    Unused.L5_UNHEALTHY: _L5,
    Unused.BELOW_MASK: "the elevation mask hides many of the satellites that are tracked; lower --mask-deg",
    Unused.SATELLITE_CAP: "many satellites are shed for the cap on work; raise --max-satellites",
    Unused.UNHEALTHY: "satellites of {systems} are marked unhealthy; only other satellites can take their place",
    Unused.NO_ACCURACY: "satellites of {systems} state no usable accuracy; only other satellites can take their place",
    Unused.INVALID_RANGE: "ranges of {systems} are too weak, impossible or marked invalid; {on_signals}",
    Unused.CODE_CARRIER_MISMATCH: "the signals of satellites of {systems} disagree with each other; {on_signals}",
    Reason.RISK_NOT_MONITORED: "faults that cannot be monitored use up the risk budget; raise --risk or "
    "--max-fault-modes if it was lowered, or use support data that suit the operation (paper-vertical is for lpv200)",
    Reason.FAULT_NOT_EXCLUDED: "the ranges disagree more than the error model allows, through a fault or reflections; "
    "{on_reflections}",
    Reason.NO_CONVERGENCE: "the ranges fit no place on Earth; check that they and the navigation data are of the "
    "same time, and that --max-position-iterations was not lowered",
    Reason.TIME_NOT_ADVANCING: "the time repeats or steps back; give the files in order, and each only once",
    Reason.SPOOFING_AFFIRMED: _SPOOFING,
    Reason.SPOOFING_SUSPECTED: _SPOOFING,
    Reason.NO_RECEIVER_FIX: "--position receiver needs a valid 3D fix in UBX-NAV-PVT with every epoch; turn that "
    "message on, by rtraim monitor --configure or in u-center, or use --position own",
    Reason.STALE_DATA: f"the epochs come too late; {RELIEVE_THE_LINE}",
    Reason.BACKLOG: "epochs come faster than they are worked off; lower the rate, or lighten this machine's load",
    Reason.DEADLINE_MISSED: "results miss their deadline; raise --budget-ms, or lighten this machine's load",
    Reason.NO_DATA: "no measurements came; check the receiver's power and wiring",
}


class Adviser:
    def __init__(self, monitor: Pipeline, counts: StreamCounts) -> None:
        self.causes = Causes(monitor, counts)
        self.reception = Reception()
        self._monitor, self._counts = monitor, counts

    def watched(self, events: Iterable[Event]) -> Iterator[Event]:
        for event in events:
            if isinstance(event, Epoch):
                self.reception.watch(event)
            yield event

    def conclusions(self, tally: Tally, live: bool = False) -> list[str]:
        """The advice that closes a run."""
        counts = self._counts
        if not counts.epochs and (live or not self.causes.reports):
            return [f"no position: {diagnose_stream(counts, from_file=not live)}"]
        causes = self.about_epochs()
        if not tally.positions and (cure := diagnose_rtcm(counts, self._monitor.has_navigation)):
            causes = [(0, cure)]
        elif not tally.hpl_m.count and counts.lost_frames > counts.epochs:
            causes = [(0, "most measurements were lost on the way from the receiver; record again with less data")]
        lines = [f"{count} not safe: {words}" for count, words in causes]
        if causes and not tally.hpl_m.count:
            lines[0] = f"no {'level' if tally.positions else 'position'}: {causes[0][1]}"
        said = [words for _, words in causes]
        return lines + [f"more could be used: {hint}" for hint in self.about_satellites() if hint not in said]

    def about_epochs(self) -> list[tuple[int, str]]:
        """The one or two causes that cost the most epochs, with their number."""
        ranked = self.causes.epochs.most_common(2)
        least = _SECOND_CAUSE_SHARE * self.causes.epochs.total()
        return [(count, self.words(cause)) for rank, (cause, count) in enumerate(ranked) if count >= least * rank]

    def about_files(self) -> list[str]:
        """What the reports themselves cannot show: a lack in the navigation files, or barred L5."""
        costly = [self.words(cause) for cause, _ in self.causes.epochs.most_common(2) if cause in _IN_FILES]
        return list(dict.fromkeys(costly + self.about_satellites()))

    def about_satellites(self) -> list[str]:
        """What else would bring many more satellites into use."""
        lost, least = self.causes.satellites, _WORTH_A_HINT * self.causes.tracked
        hints = [self.words(cause) for cause, count in lost.most_common() if cause in _IN_FILES and count >= least]
        return hints[:1] + [_L5] * self._l5_is_barred()

    def words(self, cause: Cause) -> str:
        systems = _named(self.causes.systems[cause])
        if cause is Lack.ONE_CONSTELLATION:
            cure = self._about_systems_left_out() or "turn on GPS or another one as well"
            return (
                f"only {systems} can be used, and one constellation cannot check itself against a fault of the whole; "
                f"{cure}"
            )
        if cause is Reason.TOO_FEW_SATELLITES:
            return f"too few satellites are in use to check each other; {self._cure_for_the_sky()}"
        if cause is Lack.LOW_LEVELS:
            return f"the levels are over the operation's limits; {self._cure_for_the_limits()}"
        if cause is Unused.INVALID_RANGE and self._weak_share >= _WORTH_A_HINT:
            return (
                f"{self._weak_share:.0%} of the satellites are too weak to use, under {WEAKEST_DBHZ:.0f} dB-Hz; "
                f"{_ON_SIGNALS}"
            )
        if cause in (Reason.TIME_UNKNOWN, Unused.TIME_UNKNOWN):
            return self._about_the_date()
        if cause is Lack.PAGES:
            return self._about_pages()
        if cause is Lack.TIME_IN_FILES:
            return self._about_the_files_time(systems)
        if cause is Unused.HEALTH_UNKNOWN:
            if len(self.causes.systems[cause]) == 1 and self._l5_is_barred():
                return _L5
            if self._counts.pages:
                return (
                    f"the health of satellites of {systems} is not heard, for their pages are missing; {_CLEARER_SKY}"
                )
            return (
                f"the navigation data do not give the health of the signals of {systems} that are tracked: "
                "L5 needs CNAV, which only RINEX 4 holds, and E5a needs F/NAV"
            )
        if cause in _WORDS:
            is_urban, is_rinex = self._monitor.config.environment == Environment.URBAN, not self._counts.bytes_read
            return _WORDS[cause].format(
                systems=systems,
                on_signals=_ON_SIGNALS + ", or check the converter that wrote the file" * is_rinex,
                on_reflections=_AWAY_FROM_WALLS if is_urban else "among buildings or trees, use --environment urban",
            )
        return f"see {cause} in docs/outputs.md"

    @property
    def _weak_share(self) -> float:
        return self.reception.share(self.reception.too_weak)

    def _about_systems_left_out(self) -> str | None:
        left_out = self.reception.by_system.keys() - set(letters_of(self._monitor.config))
        return f"add {_named(left_out)}, which the receiver tracks, to --constellations" if left_out else None

    def _cure_for_the_sky(self) -> str:
        if cure := self._about_systems_left_out():
            return cure
        absent = set(letters_of(self._monitor.config)) - self.reception.by_system.keys() - _REGIONAL
        return "give the antenna a clearer sky" + f", and have the receiver track {_named(absent)}" * bool(absent)

    def _cure_for_the_limits(self) -> str:
        config, reception = self._monitor.config, self.reception
        if reception.by_system and reception.share(reception.on_two_bands) < _WORTH_A_HINT:
            return "the satellites are tracked on one band only, which leaves the ionosphere in them: use two bands"
        cures = [self._cure_for_the_sky()]
        cures += ["try --hpl disc"] * (config.hpl == Config.hpl)
        cures += ["check that --hal and --val are as meant"] * bool(config.hal_m or config.val_m)
        return ", or ".join(cures)

    def _about_the_date(self) -> str:
        if self._monitor.navigation.date_disputed:
            return "the receiver's week is not the one that the satellites send; update its firmware, or cold-start it"
        if cure := diagnose_rtcm(self._counts, has_navigation=True):
            return cure
        if self._counts.rtcm_undated and 2 * self._counts.rtcm_epochs > self._counts.epochs:
            return "the RTCM stream states its week only after its first epochs; give its date with --date YYYY-MM-DD"
        return "the receiver does not know the date yet; give it a clear sky and a minute or two"

    def _about_pages(self) -> str:
        if cure := diagnose_rtcm(self._counts, self._monitor.has_navigation):
            return cure
        if not self._counts.epochs:
            return f"RINEX observations hold no navigation data; {_MIXED_FILE}"
        if not self._monitor.has_navigation:
            return (
                "there are measurements but no navigation data (in a UBX log, UBX-RXM-SFRBX); pass a RINEX navigation "
                "file for that day with --nav, or record again with rtraim monitor --configure"
            )
        longer = "record for longer, or " * (self.causes.epochs.total() == self.causes.reports)
        return (
            "the monitor waits for navigation data, which take up to a minute of good signal to arrive; "
            f"{longer}pass that day's RINEX navigation file with --nav"
        )

    def _about_the_files_time(self, systems: str) -> str:
        letters = self.causes.systems[Lack.TIME_IN_FILES]
        times_s = [record.toe_s for name, sets in self.causes.filed.items() if name[0] in letters for record in sets]
        first, last, now = (
            f"{to_utc(time_s, 0):%Y-%m-%d %H:%M}"
            for time_s in (min(times_s), max(times_s), self.causes.last_time_s or 0)
        )
        return (
            f"the navigation file is for another time: its sets of {systems} run from {first} to {last}, and the "
            f"measurements reach {now}; {_MIXED_FILE}"
        )

    def _l5_is_barred(self) -> bool:
        """Such a satellite may still be in use on L1 alone, so the reports do not show it."""
        if (epoch := self.reception.last_epoch) is None or self._monitor.config.allow_unhealthy_l5:
            return False
        verdicts = [
            self._monitor.navigation.band_broadcast(satellite, (Signal.L1CA, signal))
            for satellite, signals in epoch.observations.items()
            for signal in signals.keys() & {Signal.L5I, Signal.L5Q}
            if not signals.keys() & {Signal.L2C, Signal.L2P}
        ]
        return 2 * sum(verdict in (Unused.L5_UNHEALTHY, Unused.HEALTH_UNKNOWN) for verdict in verdicts) > len(verdicts)


def _named(letters: Container[str]) -> str:
    names = [row.name for letter, row in CONSTELLATIONS.items() if letter in letters]
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))
