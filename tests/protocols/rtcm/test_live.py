"""Simulated RTCM from a serial port."""

import contextlib
import os
import threading
import time
import tty

from tests.support.live import Running
from tests.support.logs import simulate, stream
from tools.rtcm_encoding import simulated_stream

RATE_HZ = 4


@contextlib.contextmanager
def rtcm_port(with_ephemerides=True):
    """It repeats the ephemerides with every epoch, whose two MSM come last."""
    frames = simulated_stream(stream(simulate(30, rate_hz=RATE_HZ)))
    sets, observations = b"".join(frames[: -60 * RATE_HZ]) * with_ephemerides, frames[-60 * RATE_HZ :]
    (ours, theirs), done = os.openpty(), threading.Event()
    tty.setraw(theirs)
    os.set_blocking(ours, False)

    def send():
        started_s = time.monotonic()
        for index in range(30 * RATE_HZ):
            if done.wait(started_s + index / RATE_HZ - time.monotonic()):
                return
            with contextlib.suppress(BlockingIOError):
                os.write(ours, sets + b"".join(observations[2 * index : 2 * index + 2]))

    sender = threading.Thread(target=send)
    sender.start()
    try:
        yield os.ttyname(theirs)
    finally:
        done.set()
        sender.join()
        os.close(ours)
        os.close(theirs)


def test_it_becomes_safe_and_notes_the_health():
    with rtcm_port() as device, Running(device) as run:
        assert "health_incomplete" in run.next_report("safe")["notes"]


def test_missing_ephemerides_are_named_while_it_runs():
    with rtcm_port(with_ephemerides=False) as device, Running(device, "--baud", 115_200) as run:
        run.says("no ephemerides", "--nav")
