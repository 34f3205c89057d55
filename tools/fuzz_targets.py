"""Our own parsers as functions of arbitrary bytes. Each may refuse its input, and must do nothing worse."""

import contextlib
import json
import math
import tempfile
from collections.abc import Callable, Iterable
from functools import cache
from itertools import islice
from pathlib import Path

from rtraim import Config, Report, Status
from rtraim.errors import InputError
from rtraim.files.almanacs import parse_almanac
from rtraim.files.opening import decode_lines
from rtraim.files.recordings import Recordings
from rtraim.files.tracks import load_truth
from rtraim.gnss.almanac import Almanac
from rtraim.monitor.pipeline import Pipeline
from rtraim.navigation.bits import crc_24q
from rtraim.navigation.gps import lnav
from rtraim.outputs.advice import Adviser
from rtraim.outputs.formats.nmea import NmeaFormatter
from rtraim.outputs.formats.tabular import csv_line, json_line
from rtraim.protocols.rinex.navigation import read_navigation
from rtraim.protocols.rinex.observations import read_observations
from rtraim.protocols.rtcm.ephemerides import EPHEMERIS_TYPES
from rtraim.protocols.rtcm.framing import Framer as RtcmFramer
from rtraim.protocols.stream import Stream
from rtraim.protocols.ubx.framing import RXM_RAWX, RXM_SFRBX, Frame, Framer, encode_frame
from rtraim.protocols.ubx.rawx import SATELLITES
from rtraim.simulation.broadcast.galileo import inav_words
from rtraim.simulation.messages import sfrbx_frame
from rtraim.simulation.receiver import SimulatedReceiver
from rtraim.simulation.scenario import Scenario, SignalSet
from tools.rtcm_encoding import frame as rtcm_frame
from tools.rtcm_encoding import simulated_stream

_CONFIG = Config(allow_unhealthy_l5=True, apply_ism=True)
_EDIT_BYTES = 4
_EVENTS_READ = 20


def check_reports(monitor: Pipeline, reports: Iterable[Report]) -> None:
    to_nmea, monitor.reporter.wants_quality = NmeaFormatter(unsafe_positions=True), True
    for report in reports:
        json.loads(json_line(report))
        assert b"nan" not in csv_line(report) and b"inf" not in csv_line(report)
        assert max(map(len, to_nmea(report).splitlines(keepends=True))) <= 82
        assert bool(report.reasons) == (report.status is not Status.SAFE)
        if report.status is Status.SAFE:
            figures = (report.lat_deg, report.lon_deg, report.height_m, report.hpl_m, report.vpl_m)
            assert all(figure is not None and math.isfinite(figure) for figure in figures)


@cache
def _good_frames(signals: SignalSet) -> tuple[list[Frame], list[Frame]]:
    epochs = SimulatedReceiver(Scenario(duration_s=3, signals=signals, hot_start=True))
    frames = Framer().feed(b"".join(epoch.frames for epoch in epochs))
    return [frame for frame in frames if frame.kind == RXM_SFRBX], [frame for frame in frames if frame.kind == RXM_RAWX]


def _edited(frames: list[Frame], edits: bytes) -> list[Frame]:
    """Each four bytes name a frame, a place in it and a new byte."""
    frames = list(frames)
    for start in range(0, len(edits) - _EDIT_BYTES + 1, _EDIT_BYTES):
        which, high, low, value = edits[start : start + _EDIT_BYTES]
        kind, payload = frames[which % len(frames)]
        place = (high << 8 | low) % len(payload)
        frames[which % len(frames)] = Frame(kind, payload[:place] + bytes((value,)) + payload[place + 1 :])
    return frames


def _with_good_checks(frame: Frame) -> bytes:
    """Puts parity or CRC right again, so that wild contents reach the decoders."""
    payload = frame.payload
    satellite = SATELLITES.get((payload[0], payload[1])) if len(payload) > 8 else None
    if satellite is None or len(payload) != 8 + 4 * payload[4]:
        return encode_frame(*frame)
    words = [int.from_bytes(payload[at : at + 4], "little") for at in range(8, len(payload), 4)]
    signal_id, size = payload[2], 32 * len(words)
    bits = int.from_bytes(b"".join(word.to_bytes(4) for word in words))
    if signal_id == 0:
        words = [word & ~63 | lnav.parity(word) for word in words]
    elif satellite[0] == "E" and len(words) == 9:
        words = inav_words((bits >> 174) % 2**112 << 16 | bits >> 142 & 0xFFFF)
    else:
        spare = 20 if satellite[0] == "G" else 18
        bits = ((bits >> spare + 24) << 24 | crc_24q(bits >> spare + 24)) << spare
        words = [bits >> shift & 0xFFFFFFFF for shift in range(size - 32, -1, -32)]
    return sfrbx_frame(satellite, signal_id, words)


def ubx_stream(data: bytes) -> None:
    """The bytes as they are, in two pieces, and then as the payload of every kind of frame that is read."""
    whole, framer = Framer().feed(data), Framer()
    assert framer.feed(data[: len(data) // 3]) + framer.feed(data[len(data) // 3 :]) == whole
    monitor = Pipeline(_CONFIG)
    kinds = (0x0103, 0x0A09, 0x0A38, 0x2709, RXM_SFRBX, RXM_RAWX)
    check_reports(
        monitor, monitor.reports(Stream().feed(data + b"".join(encode_frame(kind, data[:8000]) for kind in kinds)))
    )


def measurements(data: bytes) -> None:
    """Good navigation data, and RAWX frames with good checksums and wild contents."""
    monitor, (pages, epochs) = Pipeline(_CONFIG), _good_frames(SignalSet.L1_L2)
    check_reports(
        monitor,
        monitor.reports(Stream().feed(b"".join(encode_frame(*frame) for frame in pages + _edited(epochs, data)))),
    )


def navigation_messages(data: bytes) -> None:
    """Good measurements, and pages with good parity and CRC and wild contents."""
    monitor, (pages, epochs) = (Pipeline(_CONFIG), _good_frames(SignalSet.L1_L5 if len(data) % 2 else SignalSet.L1_L2))
    edited = zip(_edited(pages, data), pages, strict=True)
    stream = [encode_frame(*old) if new is old else _with_good_checks(new) for new, old in edited]
    check_reports(
        monitor, monitor.reports(Stream().feed(b"".join(stream + [encode_frame(*frame) for frame in epochs])))
    )


@cache
def _good_rtcm() -> list[Frame]:
    epochs = SimulatedReceiver(Scenario(duration_s=3, hot_start=True, constellations="GE"))
    return [Frame(0, frame[3:-3]) for frame in simulated_stream(b"".join(epoch.frames for epoch in epochs))]


def rtcm_stream(data: bytes) -> None:
    """The bytes as they are, in two pieces, before a good frame; then as the payload of each type that is read."""
    good = _good_rtcm()[0].payload
    whole, framer, cut = data + rtcm_frame(good), RtcmFramer(), len(data) // 3
    payloads = [frame.payload for frame in RtcmFramer().feed(whole)]
    assert [frame.payload for part in (whole[:cut], whole[cut:]) for frame in framer.feed(part)] == payloads
    assert good in payloads
    kinds = (1013, *EPHEMERIS_TYPES, 1074, 1085, 1096, 1117, 1127)
    frames = [rtcm_frame((kind << 4 | len(data) % 16).to_bytes(2) + data[:1000]) for kind in kinds]
    monitor = Pipeline(_CONFIG)
    check_reports(monitor, monitor.reports(Stream(1.4e9).feed(data + b"".join(frames))))


def rtcm_messages(data: bytes) -> None:
    """Ephemerides and MSM with good CRCs and wild contents."""
    monitor, frames = Pipeline(_CONFIG), [rtcm_frame(frame.payload) for frame in _edited(_good_rtcm(), data)]
    check_reports(monitor, monitor.reports(Stream().feed(b"".join(frames))))


def navigation_file(data: bytes) -> None:
    """Any version, with the advice that follows from it."""
    monitor, stream = Pipeline(_CONFIG), Stream()
    with contextlib.suppress(InputError):
        read_navigation("fuzz", decode_lines("fuzz", iter([data]))).feed(monitor.navigation)
    adviser = Adviser(monitor, stream.counts)
    epochs = stream.feed(b"".join(encode_frame(*frame) for frame in _good_frames(SignalSet.L1_L2)[1][:1]))
    check_reports(monitor, reports := list(monitor.reports(epochs)))
    for report in reports:
        adviser.causes.add(report)
    assert all(words for _, words in adviser.about_epochs()) and all(adviser.about_satellites())


def _through_a_file(data: bytes, read: Callable[[Path], object]) -> None:
    with tempfile.NamedTemporaryFile() as file, contextlib.suppress(InputError):
        file.write(data)
        file.flush()
        read(Path(file.name))


def recording(data: bytes) -> None:
    """Packed or not, and of any kind: the whole way from a file to its first events."""
    _through_a_file(data, lambda path: list(islice(Recordings([path]).events(), _EVENTS_READ)))


def truth(data: bytes) -> None:
    _through_a_file(data, load_truth)


def rinex(data: bytes) -> None:
    """A navigation file, a form feed, and an observation file."""
    monitor, (navigation, _, observations) = Pipeline(_CONFIG), data.partition(b"\f")
    with contextlib.suppress(InputError):
        read_navigation("fuzz", decode_lines("fuzz", iter([navigation]))).feed(monitor.navigation)
    with contextlib.suppress(InputError):
        epochs = read_observations("fuzz", decode_lines("fuzz", iter([observations])))
        check_reports(monitor, monitor.reports(epochs))


def almanacs(data: bytes) -> None:
    with contextlib.suppress(InputError):
        entries = parse_almanac("fuzz", "\n".join(decode_lines("fuzz", iter([data]))), 1.4e9)
        assert (abs(Almanac([entry.orbit for entry in entries]).positions_ecef_m(1.4e9)) < 1e8).all()


TARGETS: dict[str, Callable[[bytes], None]] = {
    target.__name__: target
    for target in (
        ubx_stream,
        measurements,
        navigation_messages,
        rtcm_stream,
        rtcm_messages,
        rinex,
        navigation_file,
        recording,
        truth,
        almanacs,
    )
}
