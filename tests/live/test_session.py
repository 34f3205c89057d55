"""`rtraim.live`, as a program uses it."""

import subprocess
import sys
import threading
import time
from itertools import islice

import pytest
import serial

import rtraim
from tests.support.live import receiver

OPTIONS = {"baud": 460_800, "configure": True, "budget_ms": 400}


def next_with(word, reports):
    return next(report for report in islice(reports, 200) if word in (report.status, *report.reasons))


def test_the_deadline_the_watchdog_and_the_last_report(tmp_path):
    said, raw = [], bytearray()
    with (
        receiver(tmp_path, rate_hz=1) as device,
        rtraim.live(device.path, **OPTIONS, on_message=said.append, on_bytes=raw.extend) as reports,
    ):
        first = next_with("safe", reports)
        time.sleep(1.5)  # the next epoch has then waited for half a second
        assert next(reports).status == "unavailable"
        next_with("safe", reports)
        device.stalled = True
        next_with("no_data", reports)
        threading.Timer(0.1, reports.stop).start()
        assert list(reports)[-1].reasons == ("stopped",)
    assert any("raw measurements are on" in text for text in said)
    assert first.to_dict() | {"compute_ms": None} in [report.to_dict() for report in rtraim.Monitor().feed(raw)]


def test_leaving_the_loop_releases_the_port(tmp_path, caplog):
    with receiver(tmp_path) as device:
        for report in rtraim.live(device.path, **OPTIONS):
            if report.status == "safe":
                break
        serial.Serial(str(device.path), exclusive=True).close()
    assert "found ZED-F9P" in caplog.text


@pytest.mark.parametrize(
    ("arguments", "options", "cure"),
    [
        ((None,), {}, "/dev/ttyACM0"),
        ((__file__,), {}, "replay"),
        (("port", {"hal_m": 5}), {}, "rtraim.Config"),
        (("port",), {"baud": "fast"}, "baud"),
        (("port",), {"budget_ms": float("nan")}, "budget_ms"),
    ],
)
def test_bad_arguments_are_refused_at_the_call(arguments, options, cure):
    with pytest.raises(rtraim.ConfigError, match=cure):
        rtraim.live(*arguments, **options)


def test_the_function_outlasts_an_import_of_the_package_and_costs_no_start_up():
    program = (
        "import sys, rtraim; assert 'pyubx2' not in sys.modules; import rtraim.live.link; assert callable(rtraim.live)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
