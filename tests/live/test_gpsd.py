"""A real gpsd between the emulated receiver and the real command."""

import socket
from dataclasses import replace

import pytest

from rtraim import ConfigError
from rtraim.live import gpsd as client
from rtraim.live.gpsd import Address, GpsdPort, parse_address
from rtraim.simulation.demo import DEMO
from rtraim.simulation.scenario import Scenario
from tests.support.live import RAW, Running, receiver
from tests.support.peers import free_port, gpsd

DEMOS_ALERT = tuple(replace(fault, start_s=3, end_s=5) for fault in DEMO.faults[1:3])  # brought forward


def test_it_configures_through_gpsd_and_comes_back_after_a_restart(tmp_path):
    port = free_port()
    with receiver(tmp_path) as device, Running(f"gpsd://127.0.0.1:{port}", "--configure") as run:
        run.says("cannot open", "start gpsd")
        with gpsd(device.path, port, "-s", "460800"):
            run.says("ZED-F9P: raw measurements are on")
            run.next_report("safe")
        run.says("lost gpsd://")
        run.next_report("no_data")
        with gpsd(device.path, port, "-s", "460800"):
            run.next_report("safe")
    assert not device.firmware.wrote_past_ram


def test_the_demos_alert_shows_and_clears_through_a_gpsd_that_only_reads(tmp_path):
    port = free_port()
    with (
        receiver(tmp_path) as device,
        gpsd(device.path, port, "-b", "-s", "460800"),
        Running(f"gpsd://127.0.0.1:{port}", "--configure") as run,
        Running(device.path) as rival,
    ):
        rival.says("gpsd holds it", "gpsd://localhost")
        run.says("answers no UBX command", "-b")
        assert device.firmware.received == b""
        device.firmware.begin(Scenario(3600, 4, hot_start=True, faults=DEMOS_ALERT))
        device.firmware.enabled.update(RAW)
        for status in ("safe", "alert", "safe"):
            run.next_report(status)


@pytest.mark.parametrize(
    ("name", "address"),
    [
        ("gpsd://boat", ("boat", 2947, None)),
        ("gpsd://", ("localhost", 2947, None)),
        ("GPSD://[::1]:3000/dev/ttyACM1", ("::1", 3000, "/dev/ttyACM1")),
    ],
)
def test_addresses(name, address):
    assert parse_address(name) == address


@pytest.mark.parametrize("name", ["gpsd:boat", "gpsd://boat:port", "gpsd://boat:99999", "gpsd://a..b"])
def test_bad_addresses(name):
    with pytest.raises(ConfigError, match="gpsd://HOST"):
        parse_address(name)


def test_a_device_that_gpsd_lacks_is_named(tmp_path):
    port = free_port()
    with receiver(tmp_path) as device, gpsd(device.path, port, "-b"), pytest.raises(OSError, match="no-such"):
        GpsdPort(Address("127.0.0.1", port, "/dev/no-such"))


def test_a_server_that_is_not_gpsd(monkeypatch):
    monkeypatch.setattr(client, "_ANSWER_S", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as server, pytest.raises(OSError, match="not gpsd"):
        GpsdPort(Address(*server.getsockname(), None))
