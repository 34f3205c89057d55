"""Our sentences, read back by pynmeagps."""

from dataclasses import replace

import pytest
from pynmeagps import NMEAReader

from rtraim.monitor.report import Reason, Status
from rtraim.outputs.formats.nmea import NmeaFormatter
from rtraim.simulation.faults import parse_fault
from tests.support.logs import monitor, only, rebuilt, simulate

CLEAN = monitor(simulate(5))[-1]
EXCLUDED = monitor(simulate(5, faults=(parse_fault("E02:step=300"),)))[-1]
TOO_FEW = monitor(only(simulate(5), ("G05", "G06")))[-1]
OVER_LIMIT = monitor(simulate(5), hal_m=5)[-1]


def lines(*reports, **options):
    formatter = NmeaFormatter(**options)
    return b"".join(map(formatter, reports)).splitlines(keepends=True)


def parsed(report, **options):
    standard = [NMEAReader.parse(line) for line in lines(report, **options) if line.startswith(b"$GN")]
    return {message.msgID: message for message in standard}


def fields(report, name):
    return next(line for line in lines(report) if name.encode() in line[:6]).decode()[:-5].split(",")[1:]


@pytest.mark.parametrize(
    ("lat_deg", "lon_deg"),
    [(47.5, 8.25), (-33.9, 151.2), (40.7, -74), (-0.5, -0.5), (38 + 1.48 / 60, 0), (47.999999999, -179.999999999)],
)
def test_positions_read_back(lat_deg, lon_deg):
    report = replace(CLEAN, lat_deg=lat_deg, lon_deg=lon_deg)
    for name in ("RMC", "GNS", "GGA"):
        assert (parsed(report)[name].lat, parsed(report)[name].lon) == pytest.approx((lat_deg, lon_deg), abs=1e-7)
    assert float(fields(report, "GGA")[1][2:]) < 60 and float(fields(report, "GGA")[3][3:]) < 60


def test_a_clean_epoch():
    found = parsed(CLEAN, geoid_m=47.3)
    assert (found["RMC"].status, found["RMC"].navStatus, found["GNS"].posMode, found["GGA"].quality) == (
        "A",
        "S",
        "ANA",
        1,
    )
    assert found["GGA"].alt + found["GGA"].sep == pytest.approx(CLEAN.height_m, abs=0.01)
    assert found["GGA"].numSV == len(CLEAN.used) and 0.5 < found["GGA"].HDOP < 1.2
    hpl, vpl = map(float, fields(CLEAN, "GFA")[1:3])
    assert 0 <= hpl - CLEAN.hpl_m < 0.1 and 0 <= vpl - CLEAN.vpl_m < 0.1
    assert (
        found["GBS"].errAlt == found["GST"].stdAlt == pytest.approx(CLEAN.sigma_acc_m, abs=0.01)
    )  # sigmas, not levels
    assert found["GST"].stdMajor >= max(found["GST"].stdLat, found["GST"].stdLong) >= found["GST"].stdMinor


def test_gbs_names_the_excluded_satellite_and_its_bias():
    suspect = parsed(EXCLUDED)["GBS"]
    assert (suspect.svid, suspect.systemId) == (2, "3") and suspect.bias == pytest.approx(300, abs=10)


def test_four_states_can_be_told_apart():
    states = [
        (fields(report, "GFA")[-1], *fields(report, "PRTRM")[1::5], fields(report, "PRTRM")[-1])
        for report in (CLEAN, EXCLUDED, TOO_FEW, OVER_LIMIT)
    ]
    assert states == [
        ("SVV", "S", "0", ""),
        ("SVV", "S", "1", ""),
        ("VVV", "V", "0", "too_few_satellites"),
        ("UVV", "U", "0", "hpl_exceeds_hal"),
    ]


def test_what_is_unknown_is_empty():
    assert fields(TOO_FEW, "GFA")[1:7] == [""] * 6 and fields(TOO_FEW, "GBS")[1:] == [""] * 9
    assert fields(OVER_LIMIT, "GGA")[1:6] == ["", "", "", "", "0"]
    opted_out = parsed(OVER_LIMIT, unsafe_positions=True)
    assert opted_out["GGA"].lat == pytest.approx(OVER_LIMIT.lat_deg) and opted_out["RMC"].status == "V"


@pytest.mark.parametrize("reason", Reason)
@pytest.mark.parametrize("size_m", [99_999.0, 99_999.96, 9_999_999.0, 1e15])
def test_no_sentence_is_too_long(reason, size_m):
    figures = dict.fromkeys(("hpl_m", "vpl_m", "hal_m", "val_m"), size_m)
    place = {"lat_deg": -89.9, "lon_deg": -179.9, "height_m": 12_000.0, "excluded": ("E02",) * 14}
    report = replace(EXCLUDED, status=Status.UNAVAILABLE, reasons=(reason,), **figures, **place)
    assert all(
        len(line) <= 82 and line.endswith(b"\r\n") for line in lines(report, unsafe_positions=True, geoid_m=-106)
    )


def test_time_tags_near_the_whole_minute():
    first_s = simulate()[0].tow_s + 18  # a whole minute of UTC
    tags_s = (58, 59, 59.999, 60.999)
    reports = monitor([rebuilt(epoch, tow_s=first_s + tag_s) for epoch, tag_s in zip(simulate(), tags_s, strict=False)])
    assert [fields(report, "RMC")[0] for report in reports] == ["120058.00", "120059.00", "120100.00", "120101.00"]


def test_the_alarm_is_raised_repeated_and_cleared():
    def at(report, seconds):
        return replace(report, utc=f"2026-03-02T12:00:{seconds:06.3f}Z", gps_tow_s=seconds)

    run = [
        at(CLEAN, 0),
        at(OVER_LIMIT, 1),
        at(OVER_LIMIT, 1.2),
        at(OVER_LIMIT, 2),
        at(TOO_FEW, 2.2),
        at(CLEAN, 3),
        at(CLEAN, 4),
    ]
    alarms = [NMEAReader.parse(line).payload for line in lines(*run) if b"ALR" in line]
    assert [(alarm[0], alarm[2], alarm[4]) for alarm in alarms] == [
        ("120001.00", "A", "RAIM ALERT: HPL EXCEEDS HAL"),
        ("120001.00", "A", "RAIM ALERT: HPL EXCEEDS HAL"),
        ("120002.20", "A", "RAIM UNAVAILABLE: TOO FEW SATELLITES"),
        ("120003.00", "V", "RAIM SAFE"),
    ]
