"""Adds faults and attacks to what a receiver gives, be it simulated or recorded."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from rtraim.gnss.arrays import Floats
from rtraim.gnss.constellations import CHANNEL_COUNT, CHANNELS
from rtraim.gnss.observations import Epoch
from rtraim.gnss.receiver import ReceiverFix
from rtraim.navigation.records import NavigationRecord, Page
from rtraim.protocols.events import Event
from rtraim.simulation.attacks import Attack, Sight
from rtraim.simulation.faults import Fault, Injection
from rtraim.simulation.survey import Survey


class Injector:
    """What comes after an epoch is taken to be of that epoch's time."""

    def __init__(self, injections: Sequence[Injection], felt: set[Injection] | None = None) -> None:
        self.felt = set[Injection]() if felt is None else felt  # those that changed a measurement
        self.attacks = [one for one in injections if isinstance(one, Attack)]
        self._faults = [(one, _shares(one)) for one in injections if isinstance(one, Fault)]
        self._elapsed_s = 0.0
        self._running: list[Attack] = []

    def epoch(self, epoch: Epoch, elapsed_s: float, sight: Callable[[Epoch], Sight]) -> Epoch:
        self._elapsed_s, self._running = elapsed_s, [attack for attack in self.attacks if attack.is_on(elapsed_s)]
        for attack in self.attacks:
            if attack in self._running:
                before, epoch = epoch, attack.during(epoch, elapsed_s, sight(epoch))
                if attack.forged(epoch).any() or len(epoch.channels) < len(before.channels):
                    self.felt.add(attack)
            elif elapsed_s >= attack.end_s:
                epoch = attack.after(epoch, elapsed_s)
        for fault, shares in self._faults:
            if fault.is_on(elapsed_s):
                share = shares[epoch.channels]
                error_m, rate_m_s = share * fault.size_m(elapsed_s), epoch.rate_m_s + share * fault.ramp_m_s
                epoch = replace(
                    epoch, code_m=epoch.code_m + error_m, phase_m=epoch.phase_m + error_m, rate_m_s=rate_m_s
                )
                if error_m.any():
                    self.felt.add(fault)
        return epoch

    def fix(self, fix: ReceiverFix) -> ReceiverFix:
        """The receiver follows a spoofer, but is taken to get round a satellite's fault."""
        for attack in self._running:
            fix = attack.moved(fix, self._elapsed_s)
        return fix

    def forges(self, satellite: str) -> bool:
        return any(satellite[0] in attack.captured for attack in self._running)

    def drowns(self, satellite: str) -> bool:
        return any(attack.drown and satellite[0] not in attack.captured for attack in self._running)


def inject(
    events: Iterable[Event],
    injections: Sequence[Injection],
    felt: set[Injection] | None = None,
    navigation: Iterable[NavigationRecord] = (),
) -> Iterator[Event]:
    """Time counts from the first epoch with a date and a satellite.

    `felt` collects the injections that changed a measurement. An attack needs the satellites' orbits: from the
    events, or from `navigation`.
    """
    injector, survey, first_s = Injector(injections, felt), Survey(navigation), None
    for event in events:
        if injector.attacks:
            survey.take(event)
        if isinstance(event, Epoch) and event.time_s is not None and event.channels.size:
            first_s = event.time_s if first_s is None else first_s
            yield injector.epoch(event, round(event.time_s - first_s, 2), survey.sight)  # time tags wander by 1 ms
        elif isinstance(event, ReceiverFix):
            yield injector.fix(event)
        elif not (isinstance(event, Page) and injector.drowns(event.satellite)):
            yield event


def _shares(fault: Fault) -> Floats:
    """By channel."""
    shares = np.zeros(CHANNEL_COUNT)
    for (satellite, signal), channel in CHANNELS.items():
        if fault.signal in (None, signal):
            shares[channel] = fault.share(satellite)
    return shares
