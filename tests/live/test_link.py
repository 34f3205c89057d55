"""The real command on a real pseudo-terminal."""

import os
import shutil
import signal
import socket

import pytest
import serial

from firmware_models.ublox import models
from rtraim.protocols.ubx.framing import MON_RF, NAV_PVT, NAV_STATUS, RXM_RAWX, RXM_SFRBX
from tests.support.commands import parse_lines, rtraim
from tests.support.live import RAW, Running, receiver, was_late
from tests.support.logs import WHOLE_SKY, simulate, stream
from tests.support.needs import need_program
from tools.benchmark.processes import run as run_program
from tools.rtklib import rtklib_commands

BAUD = ("--baud", 460_800)


def waiting_for(run, device):
    """Turns raw output on only once the port is open, so that the hot start's pages are not missed."""
    run.next_report("no_data")
    device.firmware.enabled.update(RAW)
    run.next_report("safe")


def test_configure_turns_raw_data_on_in_ram(tmp_path):
    with receiver(tmp_path) as device, Running(device.path, *BAUD, "--configure") as run:
        device.firmware.jamming = 2
        run.says("found ZED-F9P")
        run.says("raw measurements are on")
        report = run.until(lambda: next((r for r in run.reports if r["status"] == "safe" and r["spoofing"]), None))
        assert (report["jamming"], report["spoofing"]) == ("warning", "none")
        assert {
            RXM_RAWX,
            RXM_SFRBX,
            NAV_STATUS,
            MON_RF,
        } <= device.firmware.enabled and not device.firmware.wrote_past_ram


def test_it_finds_the_baud_rate_and_writes_nothing_unasked(tmp_path):
    with receiver(tmp_path, baud=115_200) as device, Running(device.path) as run:
        run.says("runs at 115200 baud")
        run.says("only NMEA", "--configure")
        waiting_for(run, device)
        assert device.firmware.received == b""


def test_a_wrong_baud_rate(tmp_path):
    with receiver(tmp_path, enabled=RAW) as device, Running(device.path, "--baud", 9600) as run:
        run.says(str(device.path), "baud rate is probably wrong", "--baud")
        assert run.stop() == 1


def test_more_data_than_the_line_can_carry(tmp_path):
    with receiver(tmp_path, baud=115_200, rate_hz=4) as device, Running(device.path, "--baud", 115_200) as run:
        waiting_for(run, device)
        run.until(lambda: len(run.reports) > 16)  # the hot start has drained
        device.chatter_bytes = 4000  # with the raw data, 80 % more than the line takes
        run.next_report("stale_data")
        run.says("lag by", "raise the baud rate")
        assert run.next_report("unavailable")["hpl_m"] is None
        device.chatter_bytes = 0
        run.next_report("safe")


def test_configure_warns_of_a_slow_line(tmp_path):
    with (
        receiver(tmp_path, baud=19_200, rate_hz=1) as device,
        Running(device.path, "--baud", 19_200, "--configure") as run,
    ):
        run.says("19200 baud cannot carry")


def test_a_missing_port_an_unplug_and_a_stall(tmp_path):
    device = receiver(tmp_path)
    with Running(device.path, *BAUD, "--configure") as run:
        run.says("cannot open", str(device.path), "does not exist")
        run.next_report("no_data")
        with device:
            run.next_report("safe")
            device.unplug()
            run.says("lost", str(device.path))
            run.next_report("no_data")
            device.plug_in()
            run.next_report("safe")  # so it has been configured again
            device.stalled = True
            run.next_report("no_data")
            device.stalled = False
            run.next_report("safe")


def test_a_busy_port(tmp_path):
    with (
        receiver(tmp_path) as device,
        serial.Serial(str(device.path), exclusive=True) as other,
        Running(device.path, *BAUD, "--configure") as run,
    ):
        run.says(str(device.path), "busy")
        run.next_report("no_data")
        other.close()
        run.next_report("safe")


def test_a_forbidden_port(tmp_path):
    prefix = ()
    if os.geteuid() == 0:  # root ignores permissions, unless it gives that power up
        need_program("setpriv", "util-linux")
        prefix = (shutil.which("setpriv"), "--bounding-set=-dac_override,-dac_read_search")
    with receiver(tmp_path) as device:
        device.path.chmod(0)
        with Running(device.path, *BAUD, "--configure", prefix=prefix) as run:
            run.says(str(device.path), "permission denied", "dialout")
            run.next_report("no_data")
            device.path.chmod(0o600)
            run.next_report("safe")


@pytest.mark.parametrize(
    ("model", "phrases"),
    [
        (models.NEO_M9N, ("NEO-M9N refuses", "ZED-F9P")),
        (models.NEO_M8T, ("one band only", "--ranging uncombined")),
        (models.NEO_F10T, ("L5", "--allow-unhealthy-l5")),
    ],
    ids=["no raw output", "L1 only", "unhealthy L5"],
)
def test_receivers_that_cannot_serve_get_a_plain_explanation(tmp_path, model, phrases):
    options = (*BAUD, "--configure", "--ranging", "iono-free")
    with receiver(tmp_path, model, unhealthy_l5=True) as device, Running(device.path, *options) as run:
        run.says(*phrases)
        assert all(report["status"] == "unavailable" for report in run.reports)


def test_a_single_band_receiver_serves_and_gets_its_constellations_turned_on(tmp_path):
    with (
        receiver(tmp_path, models.NEO_M8T, rate_hz=2, constellations=WHOLE_SKY) as device,
        Running(device.path, *BAUD, "--configure") as run,
    ):
        run.says("constellation E was off, and is now on")
        run.says("constellation C was off", "cannot track it")
        run.next_report("safe")


def test_rawx_without_sfrbx_needs_a_navigation_file(tmp_path):
    need_program("convbin", "rtklib")
    (tmp_path / "earlier.ubx").write_bytes(stream(simulate(60)))
    run_program(rtklib_commands(tmp_path / "earlier.ubx")[0])
    with receiver(tmp_path, enabled=[RXM_RAWX]) as device:
        with Running(device.path, *BAUD) as run:
            run.says("no navigation data", "--nav")
        with Running(device.path, *BAUD, "--nav", tmp_path / "earlier.nav") as run:
            run.next_report("safe")


def test_a_noisy_line_is_named(tmp_path):
    with receiver(tmp_path) as device, Running(device.path, *BAUD) as run:
        waiting_for(run, device)
        device.corruption = 0.0005
        run.says("cut short or corrupt")
        run.next_report("safe")


@pytest.mark.parametrize("stop_signal", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_flushes_and_the_recording_replays_the_same(tmp_path, stop_signal):
    record, nmea = tmp_path / "record.ubx", tmp_path / "out.nmea"
    with (
        receiver(tmp_path) as device,
        Running(device.path, *BAUD, "--configure", "--record", record, "--nmea", nmea) as run,
    ):
        run.until(lambda: sum(report["status"] == "safe" for report in run.reports) >= 6)
        assert run.stop(stop_signal) == 0
    assert run.reports[-1]["reasons"] == ["stopped"] and ",V,,,185.00,,0,stopped*" in nmea.read_text().splitlines()[-1]
    assert "latency median" in run.text and "deadline misses" in run.text
    live = [report for report in run.reports if report["gps_week"]]
    replayed = parse_lines(rtraim("replay", record).stdout)
    assert [report["gps_tow_s"] for report in live] == [report["gps_tow_s"] for report in replayed]
    if not any(map(was_late, live)):
        assert [{k: v for k, v in report.items() if k != "compute_ms"} for report in live] == replayed
    assert "never overwritten" in rtraim("monitor", device.path, "--record", record, expect=2).stderr


def test_the_receivers_own_position_needs_its_fix(tmp_path):
    record, options = tmp_path / "record.ubx", ("--position", "receiver")
    with receiver(tmp_path) as device, Running(device.path, *BAUD, "--configure", "--record", record, *options) as run:
        assert run.next_report("safe")["receiver_offset_m"] < 20
        run.until(lambda: sum(report["status"] == "safe" for report in run.reports) >= 4)
        device.firmware.enabled.remove(NAV_PVT)
        assert run.next_report("no_receiver_fix")["lat_deg"] is None
        run.says("UBX-NAV-PVT", "--configure")
    live = [report for report in run.reports if report["gps_week"]]
    for ours, replayed in zip(live, parse_lines(rtraim("replay", record, *options).stdout), strict=True):
        if ours["status"] == "safe":
            assert all(ours[key] == replayed[key] for key in ("utc", "status", "lat_deg", "lon_deg", "height_m"))
            assert ours["hpl_m"] == pytest.approx(replayed["hpl_m"], abs=0.01)
        else:  # on a busy machine the fix too may come after its wait
            assert was_late(ours) or ours["reasons"] in (replayed["reasons"], ["no_receiver_fix"])


def test_a_recording_that_lost_data_does_not_exit_0(tmp_path):
    need_program("prlimit", "util-linux")
    record, small_disk = tmp_path / "record.ubx", ("prlimit", "--fsize=4000")
    with (
        receiver(tmp_path) as device,
        Running(device.path, *BAUD, "--configure", "--record", record, prefix=small_disk) as run,
    ):
        run.says("record.ubx is losing data")
        run.next_report("safe")
        assert run.stop() == 2
    assert "record.ubx is incomplete" in run.text


def test_bad_destinations_delay_no_other(tmp_path):
    os.mkfifo(tmp_path / "nobody-reads")
    (tmp_path / "old.csv").write_text("kept\n")
    outputs = ("--nmea", tmp_path / "nobody-reads", "--nmea", "/dev/full", "--csv", tmp_path / "old.csv")
    with receiver(tmp_path) as device, Running(device.path, *BAUD, "--configure", *outputs) as run:
        run.says("/dev/full is losing data", "No space")
        run.says("nobody-reads is losing data")
        run.next_report("safe")
        assert run.stop() == 0
    assert "/dev/full lost" in run.text and "nobody-reads lost" in run.text
    kept, *rows = (tmp_path / "old.csv").read_text().splitlines()
    assert (kept, len(rows)) == ("kept", len(run.reports))


def test_a_pyserial_url():
    with (
        socket.create_server(("127.0.0.1", 0)) as server,
        Running(f"socket://127.0.0.1:{server.getsockname()[1]}") as run,
    ):
        server.settimeout(60)
        with server.accept()[0] as link:
            run.next_report("no_data")
            link.sendall(stream(simulate(5)))
            run.until(lambda: any(report["status"] == "safe" for report in run.reports))
        run.says("lost socket://")


@pytest.mark.parametrize(
    ("arguments", "cure"),
    [((), "name the receiver's port"), ((__file__,), "rtraim replay"), (("tcp://127.0.0.1:1",), "socket://")],
)
def test_what_can_never_be_a_port(arguments, cure):
    assert cure in rtraim("monitor", *arguments, expect=2).stderr
