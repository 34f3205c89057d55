"""Our decoders against pyubx2."""

import math

import pytest
from pyubx2 import GET, UBXMessage, UBXReader

from rtraim.protocols.ubx import commands
from rtraim.protocols.ubx.framing import RXM_RAWX, Framer, encode_frame
from rtraim.protocols.ubx.interference import decode_interference
from rtraim.protocols.ubx.rawx import decode_rawx
from tests.support.logs import monitor, simulate, stream

# By gnssId and sigId, from u-blox's interface description: the name, and the carrier in MHz with its step.
SIGNALS = {
    "G": {0: ("L1C/A", 1575.42), 3: ("L2C", 1227.6), 4: ("L2C", 1227.6), 6: ("L5I", 1176.45), 7: ("L5Q", 1176.45)},
    "E": {0: ("E1", 1575.42), 4: ("E5a", 1176.45), 5: ("E5b", 1207.14), 6: ("E5b", 1207.14)},
    "C": {
        **dict.fromkeys((0, 1), ("B1I", 1561.098)),
        **dict.fromkeys((2, 3), ("B2I", 1207.14)),
        **dict.fromkeys((4, 10), ("B3I", 1268.52)),
        **dict.fromkeys((5, 6), ("B1C", 1575.42)),
        **dict.fromkeys((7, 8), ("B2a", 1176.45)),
    },
    "J": {0: ("L1C/A", 1575.42), 4: ("L2C", 1227.6), 5: ("L2C", 1227.6), 8: ("L5I", 1176.45), 9: ("L5Q", 1176.45)},
    "R": {0: ("G1", 1602, 0.5625), 2: ("G2", 1246, 0.4375)},
}


def as_pyubx2_reads_it(frame):
    message, signals = UBXReader.parse(encode_frame(*frame)), {}
    for index in range(1, message.numMeas + 1):
        field = lambda name, index=index: getattr(message, f"{name}_{index:02d}")  # noqa: E731
        letter, number = "G EC JR "[field("gnssId")], field("svId")
        signal, mhz, *step_mhz = SIGNALS.get(letter, {}).get(field("sigId"), (None, 0))
        if signal and number != 255 and not (signal == "B2I" and number > 18):
            wavelength_m = 299.792458 / (mhz + sum(step_mhz) * (field("freqId") - 7))
            values = (
                field("prMes") if field("prValid") else math.nan,
                field("cpMes") * wavelength_m if field("cpValid") and field("cpStd") != 15 else math.nan,
                field("cno"),
                0.01 * 2 ** field("prStd"),
                field("locktime") / 1000,
                8 * field("subHalfCyc"),
                -field("doMes") * wavelength_m if field("prValid") else math.nan,
            )
            signals[f"{letter}{number:02d}", signal] = pytest.approx(values, rel=1e-14, nan_ok=True)
    return message.week, message.rcvTow, message.leapS if message.leapSec else None, bool(message.clkReset), signals


def as_we_read_it(frame):
    epoch = decode_rawx(frame.payload)
    signals = {(name, signal): seen for name, some in epoch.observations.items() for signal, seen in some.items()}
    return epoch.week, epoch.tow_s, epoch.leap_s, epoch.clock_reset, signals


def test_rawx_of_real_logs(data):
    compared = 0
    for path in sorted((data / "ubx").glob("*.ubx")):
        frames = [frame for frame in Framer().feed(path.read_bytes()) if frame.kind == RXM_RAWX]
        for frame in frames[:: 1 + len(frames) // 15]:  # pyubx2 takes 6 ms for each
            assert as_we_read_it(frame) == as_pyubx2_reads_it(frame), path.name
            compared += 1
    assert compared > 100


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
    words = (None, "none", "warning", "critical")
    assert decode_interference(Framer().feed(frame)[0])[1:] == tuple(words[state] for state in expected)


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
