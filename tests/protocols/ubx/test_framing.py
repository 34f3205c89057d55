import random
import struct
from dataclasses import replace

import pytest
from pyubx2 import calc_checksum

from rtraim import Monitor
from rtraim.outputs.diagnosis import damage
from rtraim.protocols.ubx import framing
from rtraim.protocols.ubx.framing import RXM_RAWX, RXM_SFRBX, Framer, checksum, encode_frame
from rtraim.simulation.messages import sfrbx_frame
from tests.support.logs import blocks_of, monitor, rebuilt, simulate, stream

EPOCHS = simulate(10)
CLEAN = monitor(EPOCHS)


def test_the_clean_log_is_safe():
    assert [report.status for report in CLEAN] == ["safe"] * 10


@pytest.mark.parametrize("size", [0, 5, 92, 93, 8180])
def test_checksum_against_pyubx2(size):
    for body in (random.Random(size).randbytes(size), b"\xff" * size):
        assert checksum(body) == calc_checksum(body)


@pytest.mark.parametrize("size", range(1, 17))
def test_the_size_of_reads_changes_nothing(size):
    log, pieces = stream(EPOCHS), Monitor()
    reports = [report for start in range(0, len(log), size) for report in pieces.feed(log[start : start + size])]
    assert reports == CLEAN


def test_any_starting_byte_loses_only_the_frame_it_cuts():
    log = stream(EPOCHS[1:4])
    frames = Framer().feed(log)
    ends = [sum(len(frame.payload) + 8 for frame in frames[:index]) for index in range(len(frames))]
    for start in range(len(log)):
        assert Framer().feed(log[start:]) == [
            frame for frame, begins in zip(frames, ends, strict=True) if begins >= start
        ]


@pytest.mark.parametrize("length", [b"\xff\xff", b"\xf0\x1f"])
def test_a_lying_header_delays_nothing(length):
    pipeline = Monitor()
    pipeline.feed(EPOCHS[0].pages + b"\xb5\x62\x02\x15" + length)
    assert [len(pipeline.feed(epoch.rawx)) for epoch in EPOCHS] == [1] * 10


def test_frames_cut_by_an_overrun_cost_no_good_one():
    pipeline = Monitor()
    log = b"".join(
        epoch.pages + (epoch.rawx[:300] if index % 3 == 1 else epoch.rawx) for index, epoch in enumerate(EPOCHS)
    )
    assert [report.gps_tow_s % 100 for report in pipeline.feed(log)] == [0, 2, 3, 5, 6, 8, 9]
    assert pipeline._stream.counts.damaged == 3
    assert "baud rate" in damage(pipeline._stream.counts)


@pytest.mark.parametrize(
    "junk",
    [
        b"$GNGGA,,,,,,0,00,99.99,,,,,,*56\r\n",
        b"\xd3\x00\x13\x3e\xd0" + bytes(20),
        b"# log\n",
        b"$G",
        b"\xd3\0\0",
        b"\xb5",
        b"\xb5\x62",
    ],
)
def test_other_protocols_between_frames_are_ignored(junk):
    log = b"".join(junk + epoch.pages + junk + epoch.rawx for epoch in EPOCHS) + EPOCHS[0].rawx[:-5]
    assert monitor(log) == CLEAN


def test_a_count_that_disagrees_with_the_length():
    pipeline = Monitor()
    bad = rebuilt(EPOCHS[4], count=128 + len(blocks_of(EPOCHS[4])))._replace(pages=b"")
    assert pipeline.feed(stream([*EPOCHS[:4], bad, *EPOCHS[4:]])) == CLEAN
    assert pipeline._stream.counts.malformed == 1


def test_other_constellations_and_signals_are_skipped():
    strangers = [(2, 1, 8), (7, 5, 0), (6, 255, 0), (1, 123, 0), (4, 2, 0), (0, 255, 0), (2, 0, 0)]

    def crowded(epoch):
        blocks = blocks_of(epoch)
        extra = [
            replace(blocks[0], gnss_id=gnss, number=number, signal_id=signal) for gnss, number, signal in strangers
        ]
        pages = [encode_frame(RXM_SFRBX, bytes((*stranger, 0, 16, 0, 2, 0)) + bytes(64)) for stranger in strangers]
        return rebuilt(epoch, extra + blocks)._replace(pages=epoch.pages + b"".join(pages))

    assert monitor(map(crowded, EPOCHS)) == CLEAN


@pytest.mark.parametrize(("signal_id", "ninth"), [(1, ()), (1, (0xDEADBEEF,)), (5, ()), (5, (1,)), (0, ())])
def test_inav_pages_in_every_form(signal_id, ninth):
    def rewritten(frame):
        if frame.kind == RXM_SFRBX and frame.payload[0] == 2:
            words = struct.unpack_from("<8I", frame.payload, 8)
            return sfrbx_frame(f"E{frame.payload[1]:02d}", signal_id, words + ninth)
        return encode_frame(*frame)

    assert monitor(b"".join(map(rewritten, Framer().feed(stream(EPOCHS))))) == CLEAN


def test_random_damage_and_random_reads_agree():
    for seed in range(40):
        chance, log = random.Random(seed), bytearray(stream(EPOCHS[1:]))
        for _ in range(30):
            place = chance.randrange(len(log))
            log[place : place + chance.randrange(50)] = chance.choice(
                [b"", b"\xb5\x62\x02\x15" + chance.randbytes(1) + b"\3"]
            )
        whole, pieces, found, start = Framer(), Framer(), [], 0
        while start < len(log):
            size = chance.randrange(1, 700)
            found += pieces.feed(bytes(log[start : start + size]))
            start += size
        assert found == whole.feed(bytes(log)) and pieces.damaged == whole.damaged
        assert set(found) <= set(Framer().feed(stream(EPOCHS)))


@pytest.mark.parametrize("pattern", [b"\xb5\x62", b"\xb5\x62\x02\x15\xff\xff", b"\xb5\x62\x02\x15\xf0\x1f"])
def test_false_syncs_cost_work_in_proportion_and_bounded_memory(pattern, monkeypatch):
    summed = []
    monkeypatch.setattr(framing, "checksum", lambda body: summed.append(len(body)) or b"no")
    framer = Framer()
    for _ in range(200):
        assert framer.feed(pattern * 100) == []
        assert len(framer._buffer) <= 8184 and len(framer._candidates) <= 8184 // 6
    assert len(summed) <= 200 * 100 and max(summed, default=0) <= 8180  # one bounded checksum for each sync at most
    monkeypatch.undo()
    assert [frame.kind for frame in framer.feed(EPOCHS[0].rawx)] == [RXM_RAWX]
