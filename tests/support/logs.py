"""Simulated logs, and ways to damage them."""

import struct
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, partial

import pytest

from rtraim import Config
from rtraim.gnss.constellations import CONSTELLATIONS, FREQUENCY_HZ, FREQUENCY_STEP_HZ, SPEED_OF_LIGHT_M_S
from rtraim.gnss.frames import Geodetic, position_error_m
from rtraim.monitor.pipeline import Pipeline
from rtraim.protocols.stream import Stream
from rtraim.protocols.ubx import rawx
from rtraim.protocols.ubx.framing import RXM_RAWX, encode_frame
from rtraim.simulation.broadcast import beidou, galileo, glonass, gps
from rtraim.simulation.receiver import SimulatedReceiver
from rtraim.simulation.scenario import Scenario

BLOCK = struct.Struct("<ddfBBBBHBBBxBx")
PLACE = Scenario().place
GPS = ("G02", "G05", "G06", "G09", "G10", "G15", "G19")  # above the mask in the default scenario
WHOLE_SKY = "".join(CONSTELLATIONS)


@cache
def simulate(duration_s=20, hot_start=True, constellations="GE", **scenario):
    return tuple(
        SimulatedReceiver(Scenario(duration_s, hot_start=hot_start, constellations=constellations, **scenario))
    )


def stream(epochs):
    return b"".join(epoch.frames for epoch in epochs)


def monitor(epochs, **config):
    return feed(Pipeline(Config(**config)), epochs if isinstance(epochs, bytes) else stream(epochs))


def solved(epochs, **config):
    """Each report with the solution behind it."""
    pipeline = Pipeline(Config(**config))
    return [(report, pipeline.solution) for report in pipeline.reports(Stream().feed(stream(epochs)))]


def feed(pipeline, data):
    """`data` holds whole frames."""
    return list(pipeline.reports(Stream().feed(data)))


def error_m(report, truth=PLACE):
    return position_error_m(Geodetic(report.lat_deg, report.lon_deg, report.height_m), truth)


def misleading(reports, truth=PLACE):
    safe = [report for report in reports if report.status == "safe"]
    return [r for r in safe if error_m(r, truth)[0] > r.hpl_m or error_m(r, truth)[1] > r.vpl_m]


@dataclass
class Block:
    code_m: float
    cycles: float
    doppler_hz: float
    gnss_id: int
    number: int
    signal_id: int
    frequency_id: int
    lock_ms: int
    cn0: int
    code_sigma: int
    phase_sigma: int
    track: int

    @property
    def satellite(self):
        return rawx.SATELLITES.get((self.gnss_id, self.number))

    def shifted(self, metres):
        """Code and carrier together."""
        signals = CONSTELLATIONS[self.satellite[0]].signals
        signal = next(signal for signal, names in signals.items() if self.signal_id in names.ubx)
        frequency_hz = FREQUENCY_HZ[signal] + FREQUENCY_STEP_HZ.get(signal, 0) * (self.frequency_id - 7)
        wavelength_m = SPEED_OF_LIGHT_M_S / frequency_hz
        return replace(self, code_m=self.code_m + metres, cycles=self.cycles + metres / wavelength_m)


def blocks_of(epoch):
    return [Block(*values) for values in BLOCK.iter_unpack(epoch.rawx[6 + rawx.HEADER.size : -2])]


def rebuilt(epoch, blocks=None, **header):
    blocks = blocks_of(epoch) if blocks is None else blocks
    values = {"tow_s": epoch.tow_s, "week": epoch.week, "leap_s": 18, "count": len(blocks), "state": 1, "version": 1}
    payload = rawx.HEADER.pack(*(values | header).values()) + b"".join(BLOCK.pack(*vars(b).values()) for b in blocks)
    return epoch._replace(rawx=encode_frame(RXM_RAWX, payload))


def edited(epochs, change, start=0, end=None):
    """`change` maps a block to another, or to None to drop it."""
    chosen = range(len(epochs))[start:end]
    return [
        rebuilt(epoch, [new for block in blocks_of(epoch) if (new := change(block))]) if index in chosen else epoch
        for index, epoch in enumerate(epochs)
    ]


def only(epochs, satellites, **span):
    return edited(epochs, lambda block: block if block.satellite in satellites else None, **span)


def tampered(duration_s, *edits, **scenario):
    with tampering(*edits):
        return simulate.__wrapped__(duration_s, **scenario)


@contextmanager
def tampering(*edits):
    """Simulated satellites broadcast other values.

    An edit names an encoder and a satellite, and gives a function of the page's kind, the elapsed time
    and the true values, which returns the values to change.
    """

    def altered(original, satellite, change, kind, values):
        elapsed_s = values["tow_s"] - Scenario().start_s % 604_800
        changes = change(kind, elapsed_s, values) if values["prn"] == int(satellite[1:]) else None
        return original(kind, values | (changes or {}))

    with pytest.MonkeyPatch.context() as patch:
        for encoder, satellite, change in edits:
            family = next(module for module in (gps, galileo, beidou, glonass) if hasattr(module, encoder))
            patch.setattr(family, encoder, partial(altered, getattr(family, encoder), satellite, change))
        yield
