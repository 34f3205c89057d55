"""Our sentences, read back by pynmeagps."""

from dataclasses import replace
from datetime import UTC, datetime
from statistics import median

import pytest
from pynmeagps import NMEAReader
from pyubx2 import UBXReader

from rtraim import Config
from rtraim.gnss.frames import Geodetic, LocalFrame, to_ecef
from rtraim.gnss.time import WEEK_S, from_utc
from rtraim.monitor.pipeline import Pipeline
from rtraim.monitor.report import Reason, Status
from rtraim.outputs.formats.nmea import NmeaFormatter
from rtraim.simulation.faults import parse_fault
from tests.support.commands import parse_lines, rtraim
from tests.support.logs import WHOLE_SKY, feed, only, rebuilt, simulate, stream


def monitor(epochs, **config):
    pipeline = Pipeline(Config(**config))
    pipeline.reporter.wants_quality = True
    return feed(pipeline, stream(epochs))


FAULTY = simulate(5, faults=(parse_fault("E02:step=300"),))
CLEAN, EXCLUDED = monitor(simulate(5))[-1], monitor(FAULTY)[-1]
TOO_FEW = monitor(only(simulate(5), ("G05", "G06")))[-1]
OVER_LIMIT = monitor(simulate(5), hal_m=5)[-1]
TOKYO = monitor(simulate(1, constellations=WHOLE_SKY, place=Geodetic(35.7, 139.7, 40)), detail=True)[-1]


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
    found = parsed(CLEAN)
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
    assert found["GST"].stdAlt == pytest.approx(CLEAN.sigma_acc_m, abs=0.01)
    assert fields(CLEAN, "GBS")[1:] == [""] * 9
    assert found["GST"].stdMajor >= max(found["GST"].stdLat, found["GST"].stdLong) >= found["GST"].stdMinor


def test_gbs_names_the_excluded_satellite_and_its_bias():
    suspect = parsed(EXCLUDED)["GBS"]
    assert (suspect.svid, suspect.systemId) == (2, "3") and suspect.bias == pytest.approx(300, abs=10)


def test_gbs_gives_the_error_that_the_bias_would_cause():
    misled, suspect = monitor(FAULTY, exclusion="none")[-1], parsed(EXCLUDED)["GBS"]
    right, wrong = (Geodetic(report.lat_deg, report.lon_deg, report.height_m) for report in (EXCLUDED, misled))
    error_enu_m = [abs(part_m) for part_m in LocalFrame(to_ecef(right)).to_enu(to_ecef(wrong))]
    assert [suspect.errLon, suspect.errLat, suspect.errAlt] == pytest.approx(error_enu_m, abs=0.2)
    assert max(error_enu_m) > 20


def test_the_sky_of_five_systems_reads_back():
    letters = {"GP": "G", "GL": "R", "GA": "E", "GB": "C", "GQ": "J"}
    used, seen = [], {}
    for message in map(NMEAReader.parse, lines(TOKYO)[:-1]):
        for place in range(1, 13):
            if number := getattr(message, f"svid_{place:02d}", None):
                name = f"{letters[message.talker]}{number - 64 * (message.talker == 'GL'):02d}"
                if message.msgID == "GSA":
                    used.append(name)
                else:
                    seen[name] = [getattr(message, f"{field}_{place:02d}") for field in ("az", "elv", "cno")]
    assert sorted(used) == sorted(TOKYO.used) and sum(name[0] == "C" for name in used) > 12
    assert seen == {one.name: pytest.approx(one[1:4], abs=0.51) for one in TOKYO.satellites}
    assert parsed(TOKYO)["GNS"].posMode == "AAAAA" and max(map(len, lines(TOKYO))) <= 82


@pytest.mark.parametrize(
    ("baud", "rate_hz", "skies"), [(None, 20, 10), (4800, 1, 0), (19_200, 1, 10), (38_400, 5, 10), (38_400, 8, 1)]
)
def test_the_sky_goes_once_a_second_where_the_line_has_room(baud, rate_hz, skies):
    sent = lines(*(replace(TOKYO, gps_tow_s=count / rate_hz) for count in range(10 * rate_hz)), baud=baud)
    assert sum(line.startswith(b"$GPGSA") for line in sent) == skies
    assert baud is None or sum(map(len, sent)) <= baud


def test_a_drive_at_20_m_s_and_a_given_geoid(tmp_path):
    (tmp_path / "drive.ubx").write_bytes(stream(simulate(20, constellations=WHOLE_SKY, speed_m_s=20)))
    done = rtraim("replay", tmp_path / "drive.ubx", "--nmea", tmp_path / "out", "--jsonl", "-", "--geoid-m", 0)
    sent = (tmp_path / "out").read_bytes().splitlines(keepends=True)
    moving, heights = ([NMEAReader.parse(line) for line in sent if kind in line] for kind in (b"RMC", b"GGA"))
    assert [message.spd for message in moving] == pytest.approx([38.9] * 20, abs=0.3)
    assert moving[0].cog == pytest.approx(90, abs=1) and moving[-1].cog < 80  # eastward, turning left
    for report, message in zip(parse_lines(done.stdout), heights, strict=True):
        assert (report["geoid_m"], message.sep, message.alt) == (0, 0, pytest.approx(report["height_m"], abs=0.01))


def test_a_real_walk_has_the_speed_of_the_receivers_own_fix(data):
    log = data / "ubx" / "colorado_walk_4hz.ubx"
    with log.open("rb") as file:
        fixes = [UBXReader.parse(raw) for raw, _ in UBXReader(file, protfilter=2, parsing=False) if raw[2:4] == b"\1\7"]
    truth_m_s = {fix.iTOW // 250: fix.gSpeed / 1000 for fix in fixes}
    done = rtraim("replay", log, "--nmea", "-")
    gaps_m_s = []
    for message in (NMEAReader.parse(line + "\r\n") for line in done.stdout.splitlines() if "RMC" in line):
        if message.status == "A":
            moment = datetime.combine(message.date, message.time, UTC)
            if (true_m_s := truth_m_s.get(round(4 * (from_utc(moment) % WEEK_S)))) is not None:
                gaps_m_s.append(abs(message.spd * 1852 / 3600 - true_m_s))
    assert len(gaps_m_s) > 300 and median(gaps_m_s) < 0.3 < median(truth_m_s.values())


def test_an_unknown_speed_is_never_in_a_valid_rmc():
    found = parsed(replace(CLEAN, speed_m_s=None, course_deg=None))
    assert "RMC" not in found and found["GGA"].quality == 1
    assert (found["ZDA"].year, found["ZDA"].month, found["ZDA"].day) == (2026, 3, 2)
    assert fields(replace(CLEAN, speed_m_s=0.0, course_deg=359.96), "RMC")[6:8] == ["0.00", "0.0"]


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
    place |= {"geoid_m": -106.0, "speed_m_s": size_m, "course_deg": 359.0}
    report = replace(EXCLUDED, status=Status.UNAVAILABLE, reasons=(reason,), **figures, **place)
    assert all(len(line) <= 82 and line.endswith(b"\r\n") for line in lines(report, unsafe_positions=True))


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
