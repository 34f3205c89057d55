"""RTCM streams, simulated and recorded."""

from functools import cache

from rtraim.gnss.observations import Epoch
from rtraim.protocols.rtcm.framing import Framer
from rtraim.protocols.stream import Stream
from tests.support.logs import simulate
from tools.rtcm_encoding import frame

CAPTURES = ("alloy_msm7", "canberra_msm4", "canberra_msm7_rollover", "hiroshima_msm7")


def epochs_in(data, near_s=None):
    return [event for event in Stream(near_s).feed(data) if isinstance(event, Epoch)]


@cache
def simulated_epochs(duration_s=20):
    return epochs_in(b"".join(epoch.rawx for epoch in simulate(duration_s)))


@cache
def capture(data, name):
    return Framer().feed((data / "rtcm" / f"{name}.rtcm3").read_bytes())


def rejoined(frames, without=()):
    return b"".join(frame(found.payload) for found in frames if found.kind not in without)
