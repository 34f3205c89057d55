"""The real command, left running beside an emulated receiver."""

import json
import signal
import subprocess
import threading
import time

from firmware_models.ublox.device import Device
from firmware_models.ublox.firmware import Firmware
from firmware_models.ublox.models import ZED_F9P
from rtraim.protocols.ubx.framing import RXM_RAWX, RXM_SFRBX
from rtraim.simulation.scenario import Scenario
from tests.support.commands import RTRAIM

PATIENCE_S = 60  # only a failing test waits this long
RAW = (RXM_RAWX, RXM_SFRBX)


def receiver(folder, model=ZED_F9P, baud=460_800, enabled=(), rate_hz=4, interface=1, **scenario):
    firmware = Firmware(
        model, Scenario(3600, rate_hz, hot_start=True, **{"constellations": "GE"} | scenario), interface
    )
    device = Device(firmware, folder / "receiver", baud)
    firmware.enabled.update(enabled)
    return device


def was_late(report):
    """As any report may be on a busy machine."""
    return not {"backlog", "deadline_missed", "stale_data"}.isdisjoint(report["reasons"])


class Running:
    """The budget is generous, since a busy test machine must not decide the outcome."""

    def __init__(self, *arguments, prefix=()):
        command = [*prefix, *RTRAIM, "monitor", "--budget-ms", "900", "--jsonl", "-", *map(str, arguments)]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        self.reports, self.messages = [], []
        sources = (self.reports, map(json.loads, self.process.stdout)), (self.messages, self.process.stderr)
        self._readers = [threading.Thread(target=lambda s=s: [s[0].append(item) for item in s[1]]) for s in sources]
        for reader in self._readers:
            reader.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()
        self.process.stdout.close()
        self.process.stderr.close()
        assert "Traceback" not in self.text, self.text

    @property
    def text(self):
        return "".join(self.messages)

    def stop(self, by=signal.SIGTERM):
        self.process.send_signal(by)
        try:
            return self.process.wait(PATIENCE_S)
        finally:
            self.process.kill()
            for reader in self._readers:
                reader.join()

    def until(self, condition):
        give_up_s = time.monotonic() + PATIENCE_S
        while not (result := condition()):
            assert time.monotonic() < give_up_s and self.process.poll() is None, (self.text, self.reports[-2:])
            time.sleep(0.02)
        return result

    def says(self, *phrases):
        self.until(lambda: any(all(phrase in line for phrase in phrases) for line in self.messages))

    def next_report(self, word):
        """The next with this status or reason."""
        start = len(self.reports)
        return self.until(lambda: next((r for r in self.reports[start:] if word in (r["status"], *r["reasons"])), None))
