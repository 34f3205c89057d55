"""Skies for the board, as the monitor hands them to its own kernel from a simulated receiver."""

from collections.abc import Iterable
from functools import cache

from firmware_models.cortex_m.image import Epoch
from rtraim.gnss.frames import Geodetic
from rtraim.monitor.pipeline import Pipeline
from rtraim.monitor.settings import Config
from rtraim.protocols.events import Event
from rtraim.protocols.stream import Stream
from rtraim.simulation.faults import parse_fault
from rtraim.simulation.injection import inject
from rtraim.simulation.receiver import SimulatedReceiver
from rtraim.simulation.scenario import Scenario

_TOKYO = Scenario(duration_s=9, place=Geodetic(35.7, 139.7, 40.0), hot_start=True)  # all five systems are up

# Three clean epochs, three with the faults, and three in which an exclusion is held.
SCENES = {
    "no fault": (),
    "a satellite is excluded": ("G03:step=300@3..6",),
    "a constellation is excluded": ("C:step=300@3..6",),
    "two faults, and an alert": ("G03:step=300@3..6", "E11:step=-300@3..6"),
}


def scene(name: str, config: Config) -> list[Epoch]:
    return epochs_of(Pipeline(config), inject(_clean_events(), [parse_fault(fault) for fault in SCENES[name]]))


def epochs_of(pipeline: Pipeline, events: Iterable[Event]) -> list[Epoch]:
    """The sky at which each epoch's solution settled."""
    solutions = (pipeline.solution for _ in pipeline.reports(events))
    return [Epoch(solution.view.time_s, solution.sky) for solution in solutions if solution]


@cache
def _clean_events() -> list[Event]:
    return Stream().feed(b"".join(epoch.frames for epoch in SimulatedReceiver(_TOKYO)))
