"""Our deltas, checked against Signal K's schema and merged into its model of a vessel."""

import json
from dataclasses import replace
from itertools import groupby

from rtraim import Reason, Report, Status
from rtraim.outputs.formats.signalk import SignalKFormatter
from tests.support.commands import parse_lines, rtraim
from tests.support.peers import signal_k, udp_listener

VESSEL_AFTER_EACH = """
const schema = require('@signalk/signalk-schema'), id = schema.fakeMmsiId, model = new schema.FullSignalK(id, 'self');
const integrities = schema.subSchemas.navigation.properties.gnss.properties.integrity.properties.value.enum;
answer(lines.map(line => {
    const delta = {context: 'vessels.' + id, ...JSON.parse(line)}, valid = schema.validateDelta(delta).valid;
    model.addDelta(delta);
    const vessel = model.retrieve().vessels[id], gnss = vessel.navigation.gnss;
    return [valid && integrities.includes(gnss.integrity.value), gnss.integrity.value,
            vessel.notifications.navigation.gnss.integrity.value.state, gnss.horizontalProtectionLevel.value];
}));
"""


def test_the_demos_alert_shows_and_clears():
    with udp_listener() as (address, datagrams):
        reports = parse_lines(rtraim("demo", "--signalk", address, "--jsonl", "-").stdout)
    assert all(json.loads(datagram)["updates"] for datagram in datagrams)
    valid, integrities, alarms, levels = zip(*signal_k(VESSEL_AFTER_EACH, b"".join(datagrams)), strict=True)
    assert all(valid) and list(levels) == [*(report["hpl_m"] for report in reports), None]
    assert [word == "Safe" for word in integrities[:-1]] == [report["status"] == "safe" for report in reports]
    assert [state for state, _ in groupby(zip(integrities, alarms, strict=True))][-4:] == [
        ("Safe", "normal"),
        ("Unsafe", "alarm"),
        ("Safe", "normal"),
        ("no Integrity checking", "warn"),
    ]


def test_the_notification_goes_on_each_change_and_each_second():
    safe, alert = Report(status=Status.SAFE), Report(status=Status.ALERT, reasons=(Reason.HPL_EXCEEDS_HAL,))
    formatter = SignalKFormatter()
    reports = [replace(alert if count == 3 else safe, gps_tow_s=count / 10) for count in range(12)]
    assert [count for count, report in enumerate(reports) if b"notifications" in formatter(report)] == [0, 3, 4, 10]
