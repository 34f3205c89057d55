"""A real RTCM capture, played to the live monitor."""

from contextlib import nullcontext
from itertools import count

import pytest

from firmware_models.ublox.device import Device
from firmware_models.ublox.firmware import Firmware
from firmware_models.ublox.models import ZED_F9P
from rtraim.live.pacing import Pacer
from rtraim.live.port import Arrival
from rtraim.monitor.pipeline import Pipeline
from rtraim.protocols.stream import Stream
from rtraim.simulation.scenario import Scenario
from tests.support.commands import parse_lines, rtraim
from tests.support.live import Running, was_late
from tests.support.logs import simulate
from tests.support.peers import free_port, gpsd
from tests.support.rtcm import capture, simulated_epochs
from tools.rtcm_encoding import date_frame, frame, msm_frames

BAUD = 230_400


class Playback(Firmware):
    """Another maker's receiver. It sends only its antenna's place until it is given epochs."""

    def __init__(self, frames):
        super().__init__(ZED_F9P, Scenario(rate_hz=20))
        self.idle, self.waiting = next(frame(found.payload) for found in frames if found.kind in (1005, 1006)), []

    def receive(self, data):
        return b""

    def next_epoch(self):
        return self.waiting.pop(0) if self.waiting else [self.idle]


def by_epoch(frames):
    stream, epochs = Stream(), [[]]
    for found in frames:
        epochs[-1].append(frame(found.payload))
        stream.feed(epochs[-1][-1])
        epochs += [[]] * (stream.counts.epochs == len(epochs))
    return epochs[:-1]


@pytest.mark.parametrize("through_gpsd", [False, True])
def test_it_gives_what_a_replay_does(tmp_path, data, through_gpsd):
    frames, record, port = capture(data, "alloy_msm7"), tmp_path / "record.rtcm3", free_port()
    firmware, epochs = Playback(frames), by_epoch(frames)
    with (
        Device(firmware, tmp_path / "receiver", BAUD, buffer_bytes=1 << 16) as device,
        gpsd(device.path, port, "-b", "-s", str(BAUD)) if through_gpsd else nullcontext(),
        Running(f"gpsd://127.0.0.1:{port}" if through_gpsd else device.path, "--record", record) as run,
    ):
        run.says("the RTCM stream has no observations")
        for sent, epoch in enumerate(epochs, 1):  # each waits for the last, so that a busy machine skips none
            firmware.waiting.append(epoch)
            run.until(lambda sent=sent: sum(report["gps_tow_s"] is not None for report in run.reports) == sent)
    assert through_gpsd or f"runs at {BAUD} baud" in run.text
    live = [report for report in run.reports if report["gps_tow_s"]]
    replayed = parse_lines(rtraim("replay", record).stdout)
    solved = [(ours, other) for ours, other in zip(live, replayed, strict=True) if not was_late(ours)]
    assert sum(ours["status"] == "safe" for ours, _ in solved) > 15
    for ours, other in solved:
        assert (ours["status"], ours["hpl_m"]) == (other["status"], pytest.approx(other["hpl_m"], abs=0.01))


def test_an_epoch_that_only_the_next_one_ends_is_not_safe():
    """This stream flags no message as an epoch's last, which takes two epochs to learn."""
    epochs, now_s = simulated_epochs()[::5], 0.0
    pacer, reasons = Pacer(Pipeline(), Stream(), 0.02, lambda: now_s), []
    list(pacer.reports([Arrival(simulate()[0].pages + date_frame(epochs[0].time_s), now_s)], now_s))
    for now_s, epoch in zip(count(0.0, 5), epochs):
        for message in msm_frames(epoch, flag_last=False):
            reasons += [report.reasons for report in pacer.reports([Arrival(message, now_s)], now_s) if report.utc]
    assert reasons == [("backlog",), ("backlog",), (), ()]
