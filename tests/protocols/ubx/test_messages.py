"""Our decoders against pyubx2."""

import math

import pytest
from pyubx2 import GET, UBXMessage, UBXReader

from rtraim.gnss.signals import WAVELENGTH_M, Signal
from rtraim.protocols.ubx import commands
from rtraim.protocols.ubx.framing import RXM_RAWX, Framer, encode_frame
from rtraim.protocols.ubx.interference import decode_interference
from rtraim.protocols.ubx.rawx import decode_rawx
from tests.support.logs import monitor, simulate, stream

SIGNALS = {
    (0, 0): Signal.L1CA,
    (0, 3): Signal.L2C,
    (0, 4): Signal.L2C,
    (0, 7): Signal.L5Q,
    (2, 0): Signal.E1,
    (2, 4): Signal.E5A,
    (2, 6): Signal.E5B,
}


def as_pyubx2_reads_it(frame):
    message, signals = UBXReader.parse(encode_frame(*frame)), {}
    for index in range(1, message.numMeas + 1):
        field = lambda name, index=index: getattr(message, f"{name}_{index:02d}")  # noqa: E731
        if signal := SIGNALS.get((field("gnssId"), field("sigId"))):
            signals[f"{'G E'[field('gnssId')]}{field('svId'):02d}", signal] = (
                field("prMes") if field("prValid") else None,
                field("cpMes") * WAVELENGTH_M[signal] if field("cpValid") and field("cpStd") != 15 else None,
                field("cno"),
                0.01 * 2 ** field("prStd"),
                field("locktime") / 1000,
                8 * field("subHalfCyc"),
            )
    return message.week, message.rcvTow, message.leapS if message.leapSec else None, bool(message.clkReset), signals


def as_we_read_it(frame):
    epoch = decode_rawx(frame.payload)
    signals = {
        (satellite, signal): tuple(None if math.isnan(value) else value for value in seen)
        for satellite, observations in epoch.observations.items()
        for signal, seen in observations.items()
    }
    return epoch.week, epoch.tow_s, epoch.leap_s, epoch.clock_reset, signals


def test_rawx_of_real_logs(data):
    compared = 0
    for path in sorted((data / "ubx").glob("*.ubx")):
        frames = [frame for frame in Framer().feed(path.read_bytes()) if frame.kind == RXM_RAWX]
        for frame in frames[:: 1 + len(frames) // 60]:  # pyubx2 takes 6 ms for each
            assert as_we_read_it(frame) == as_pyubx2_reads_it(frame), path.name
            compared += 1
    assert compared > 400


def test_simulated_rawx():
    (frame,) = Framer().feed(simulate()[0].rawx)
    assert as_we_read_it(frame) == as_pyubx2_reads_it(frame)


def message(group, name, **fields):
    return UBXMessage(group, name, GET, **fields).serialize()


@pytest.mark.parametrize(
    ("frame", "expected"),
    [
        (message("NAV", "NAV-STATUS", spoofDetState=2), (0, 2)),
        (message("MON", "MON-HW", jammingState=3), (3, 0)),
        (message("MON", "MON-RF", nBlocks=2, jammingState_01=1, jammingState_02=2), (2, 0)),
        (encode_frame(0x2709, bytes((1, 0, 0, 0, 0b101, 0, 0, 0, 0b011, 0, 0, 0))), (2, 1)),
        (encode_frame(0x2709, bytes((2, 0b100, 0, 0))), (0, 0)),  # the detector is off
        (encode_frame(0x2709, bytes.fromhex("02 3B 00 00")), (1, 3)),
        (encode_frame(0x2709, bytes.fromhex("02 AD 00 00")), (2, 2)),
        (encode_frame(0x2709, bytes.fromhex("02 9B 00 00")), (1, 1)),
    ],
)
def test_interference(frame, expected):
    assert decode_interference(Framer().feed(frame)[0]) == expected


def test_indications_show_expire_and_alert_only_when_affirmed():
    epochs = simulate(40)
    warned = monitor(message("NAV", "NAV-STATUS", spoofDetState=2) + stream(epochs))
    assert (warned[0].spoofing, warned[0].jamming, warned[0].status, warned[-1].spoofing) == (
        "warning",
        None,
        "safe",
        None,
    )
    affirmed = monitor(message("NAV", "NAV-STATUS", spoofDetState=3) + stream(epochs))[0]
    assert (affirmed.status, affirmed.reasons) == ("alert", ("spoofing_affirmed",))


def test_sec_sig_version_2_affirms_spoofing_without_nav_status():
    report = monitor(encode_frame(0x2709, bytes.fromhex("02 3B 00 00")) + stream(simulate(1)))[0]
    assert (report.status, report.reasons[0]) == ("alert", "spoofing_affirmed")


def test_commands_equal_known_bytes():
    assert commands.poll_version().hex() == "b5620a0400000e34"
    assert commands.message_rate(RXM_RAWX).hex() == "b562060103000215012270"
    raw_on_usb = commands.valset(commands.rate_key(0x0215, "USB"), commands.rate_key(0x0213, "USB"))
    assert raw_on_usb.hex() == "b562068a0e0000010000a7029120013402912001e289"


def test_version_of_old_firmware():
    payload = b"2.01 (75331)".ljust(30, b"\0") + b"00080000\0\0" + b"PROTVER 15.00".ljust(30, b"\0")
    assert commands.read_version(payload) == ("a u-blox receiver", "2.01 (75331)", 15)
