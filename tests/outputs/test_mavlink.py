"""Our messages, read by pymavlink."""

import math
import os
import socket
import sys
import tty
from dataclasses import replace
from itertools import groupby

import pytest
from pymavlink.dialects.v20 import development

from rtraim import ConfigError, Reason, Report, Status
from rtraim.outputs.formats.mavlink import MavlinkFormatter
from tests.support.commands import parse_lines, rtraim
from tests.support.live import Running, receiver
from tests.support.peers import free_port, udp_listener

SAFE = Report(status=Status.SAFE, hpl_m=54.6, vpl_m=74.1, jamming="none", spoofing="none")
ALERT = Report(status=Status.ALERT, reasons=(Reason.FAULT_NOT_EXCLUDED,))
LATE = Report(reasons=(Reason.DEADLINE_MISSED,))
SEVERITIES = {"alert": 2, "unavailable": 4, "safe": 6}


def read(data, kind=None):
    messages = development.MAVLink(None).parse_buffer(data) or []
    return [message for message in messages if kind in (None, message.get_type())]


def sent(reports, rate_hz=1, **options):
    formatter = MavlinkFormatter(**options)
    return [formatter(replace(report, gps_tow_s=count / rate_hz)) for count, report in enumerate(reports)]


def test_the_demos_alert_shows_and_clears():
    with udp_listener() as (address, datagrams):
        reports = parse_lines(rtraim("demo", "--mavlink", address, "--mavlink-system", 7, "--jsonl", "-").stdout)
    data = b"".join(datagrams)
    changes = [status for status, _ in groupby(report["status"] for report in reports)]
    assert changes[-2:] == ["alert", "safe"]
    texts = read(data, "STATUSTEXT")
    assert [text.severity for text in texts] == [SEVERITIES[status] for status in (*changes, "unavailable")]
    assert [text.text for text in texts[-5::2]] == [
        "RAIM alert: fault not excluded",
        "RAIM alert: spoofing suspected",
        "RAIM unavailable: stopped",
    ]
    levels = [message.value for message in read(data, "NAMED_VALUE_FLOAT") if message.name == "HPL"]
    bounds = [None if report["spoofing_evidence"] else report["hpl_m"] for report in reports]
    assert levels[:-1] == pytest.approx([hpl_m or math.nan for hpl_m in bounds], nan_ok=True)
    assert len(read(data, "HEARTBEAT")) == len(reports) + 1
    messages = read(data)
    assert {message.get_type() for message in messages} == {"HEARTBEAT", "STATUSTEXT", "NAMED_VALUE_FLOAT"}
    assert {(message.get_srcSystem(), message.get_srcComponent()) for message in messages} == {(7, 191)}
    assert [message.get_seq() for message in messages] == [count % 256 for count in range(len(messages))]


def test_live_over_tcp_and_a_serial_line(tmp_path):
    port, (ours, theirs) = free_port(), os.openpty()
    tty.setraw(theirs)
    (tmp_path / "rtraim.toml").write_text(f'mavlink = ["tcp://:{port}", "{os.ttyname(theirs)}"]\nconfigure = true')
    device = receiver(tmp_path)
    with Running(device.path, "--baud", 460_800, "--config", tmp_path / "rtraim.toml") as run:
        run.says("cannot open")
        with socket.create_connection(("127.0.0.1", port)) as station, device:
            run.next_report("safe")
            run.until(lambda: sum(report["status"] == "safe" for report in run.reports) > 5)
            run.stop()
            by_tcp = station.makefile("rb").read()
    for data in (by_tcp, os.read(ours, 1 << 16)):
        texts = [message.text for message in read(data, "STATUSTEXT")]
        assert any(text.startswith("RAIM safe, HPL") for text in texts) and texts[-1] == "RAIM unavailable: stopped"
    list(map(os.close, (ours, theirs)))


def test_a_flickering_state_is_tamed_and_never_left_at_safe():
    reports = [SAFE, LATE, SAFE, ALERT] * 50
    shown, count = None, 0
    for report, data in zip(reports, sent(reports, rate_hz=20), strict=True):
        for text in read(data, "STATUSTEXT"):
            shown, count = text.severity, count + 1
        assert shown <= SEVERITIES[report.status]
    assert count <= 3 * 10
    assert read(b"".join(sent([ALERT, *[SAFE] * 20], rate_hz=20)), "STATUSTEXT")[-1].severity == 6


@pytest.mark.parametrize("bad", [ALERT, LATE])
def test_a_heartbeat_that_falls_on_a_safe_moment_leaves_no_level_standing(bad):
    reports = [SAFE] * 10 + [bad] * 10 + [SAFE] + [bad] * 19
    state, hpl_m = None, None
    for report, data in zip(reports, sent(reports, rate_hz=20, gnss_integrity=True), strict=True):
        for message in read(data, "GNSS_INTEGRITY"):
            state, hpl_m = message.raim_state, read(data, "NAMED_VALUE_FLOAT")[0].value
        assert report is SAFE or (state != 2 and math.isnan(hpl_m))


@pytest.mark.parametrize("reason", [Reason.SPOOFING_SUSPECTED, Reason.SPOOFING_AFFIRMED])
def test_the_levels_of_a_spoofed_position_are_not_sent(reason):
    """A station that has missed the one text sees nothing else."""
    spoofed, too_high = (replace(SAFE, status=Status.ALERT, reasons=(why,)) for why in (reason, Reason.HPL_EXCEEDS_HAL))
    _, later, other = sent([spoofed, spoofed, too_high], gnss_integrity=True)
    assert [math.isnan(message.value) for message in read(later, "NAMED_VALUE_FLOAT")] == [True, True]
    assert read(later, "GNSS_INTEGRITY")[0].raim_hfom == 65535
    assert read(other, "NAMED_VALUE_FLOAT")[0].value == pytest.approx(54.6)


def test_a_fast_receiver_gives_one_heartbeat_a_second():
    assert len(read(b"".join(sent([SAFE] * 200, rate_hz=20)), "HEARTBEAT")) == 10


def test_jamming_is_announced_once():
    jammed = replace(SAFE, jamming="warning")
    texts = read(b"".join(sent([SAFE, jammed, jammed, SAFE])), "STATUSTEXT")
    assert [(text.severity, text.text) for text in texts] == [
        (6, "RAIM safe, HPL 55 m"),
        (4, "RAIM safe, jamming, HPL 55 m"),
        (6, "RAIM safe, HPL 55 m"),
    ]


def test_gnss_integrity_on_request():
    too_large = replace(ALERT, hpl_m=655.36, vpl_m=1e9, jamming="warning")
    frames = sent([SAFE, too_large], gnss_integrity=True)
    good, bad = read(b"".join(frames), "GNSS_INTEGRITY")
    assert good.get_payload().endswith(bytes.fromhex("000000005415f21c0000010102ffffffff"))
    assert (bad.raim_state, bad.raim_hfom, bad.raim_vfom) == (3, 65535, 65535)
    assert (bad.jamming_state, bad.spoofing_state) == (3, 0)


def test_without_pymavlink_the_cure_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pymavlink.dialects.v20", None)
    with pytest.raises(ConfigError, match="pip install pymavlink"):
        MavlinkFormatter()
