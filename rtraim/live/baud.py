"""Finds a receiver's baud rate by listening."""

import re

from rtraim.live.port import Port, chunks
from rtraim.protocols.rtcm.framing import Framer as RtcmFramer
from rtraim.protocols.ubx import commands
from rtraim.protocols.ubx.framing import Framer

BAUD_RATES = (38_400, 115_200, 9600, 230_400, 460_800, 921_600, 57_600, 19_200)  # likeliest first
LISTEN_S = 1.2  # a little over the slowest usual epoch

_NMEA_SENTENCE = re.compile(rb"\$[A-Z]{4,6},[ -~]{0,120}\*[0-9A-F]{2}\r\n")


def find_baud(port: Port, may_poll: bool) -> bool:
    """Leaves the port at a rate at which UBX, RTCM or NMEA comes in, if there is one."""
    first = port.baud
    for baud in (first, *(other for other in BAUD_RATES if other != first)):
        port.set_baud(baud)
        if may_poll:
            port.write(commands.poll_version())
        ubx, rtcm, heard = Framer(), RtcmFramer(), b""
        for chunk in chunks(port, LISTEN_S):
            heard = heard[-128:] + chunk
            if ubx.feed(chunk) or rtcm.feed(chunk) or _NMEA_SENTENCE.search(heard):
                return True
    port.set_baud(first)
    return False
