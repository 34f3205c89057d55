"""Kinds of file that public archives and bug reports have shown, each through the whole command."""

import bz2
import gzip
import threading

import hatanaka
import pytest

import rtraim
from rtraim.cli.main import app
from rtraim.errors import InputError
from rtraim.files.almanacs import load_almanac
from rtraim.files.navigation import load_navigation
from rtraim.files.recordings import Recordings
from rtraim.protocols.rtcm.framing import Framer as RtcmFramer
from rtraim.protocols.rtcm.msm import read_header
from tests.support.cases import (
    EPOCHS,
    L5_NAV,
    L5_OBS,
    NAV,
    NAV_HEADER,
    OBS,
    OBS_HEADER,
    RECORDS,
    header_line,
    with_field,
    with_header_line,
    with_values,
)
from tests.support.logs import rebuilt, simulate, stream
from tools.rtcm_encoding import frame as rtcm_frame
from tools.rtcm_encoding import simulated_stream

SAFE = ["safe"] * 6
GPS, GALILEO = ([record for record in RECORDS if record[0] == letter] for letter in "GE")
ACCURACY, HEALTH, SENT, SQRT_A = (6, 0), (6, 1), (7, 0), (2, 3)

# G02's next upload, with a toe 16 s before that of the set that it replaces.
WARNING = with_field(GPS[0].replace("14 00 00", "13 59 44"), 3, 0, 136_784)
WARNING = with_field(with_field(WARNING, *HEALTH, 63), *SENT, 131_452)


def navigation(*records):
    return NAV_HEADER + "".join(records)


def each(records, field, value):
    return [with_field(record, *field, value) for record in records]


@pytest.mark.parametrize(
    ("records", "satellite", "why"),
    [
        ([*RECORDS, WARNING], "G02", "unhealthy"),
        (each([*RECORDS, WARNING], SENT, 0.9999e9), "G02", "unhealthy"),
        (each([WARNING, *RECORDS], SENT, ""), "G02", "unhealthy"),
        ([*RECORDS, with_field(WARNING, *SQRT_A, 0)], "G02", "unhealthy"),
        ([*RECORDS, with_field(WARNING, *SQRT_A, "***")], "G02", "unhealthy"),
        ([*RECORDS, WARNING.replace(" 13 59 44", " 13 5x 44")], "G02", "unhealthy"),
        ([*RECORDS, with_field(WARNING, *HEALTH, "6.3000?0000000E+01")], "G02", "unhealthy"),
        ([*RECORDS, WARNING.replace(WARNING.splitlines(True)[2], "")], "G02", "unhealthy"),
        ([*RECORDS, WARNING, with_field(GPS[0], *SENT, 131_470)], "G02", "unhealthy"),
        ([with_field(GPS[0], *ACCURACY, 15), *each(GPS[1:], ACCURACY, 0), *GALILEO], "G02", "no_accuracy"),
        ([*GPS, with_field(GALILEO[0], *ACCURACY, 0), *GALILEO[1:]], "E01", "no_accuracy"),
        ([*GPS, with_field(GALILEO[0], *ACCURACY, 107), *GALILEO[1:]], "E01", "no_accuracy"),
        ([with_field(GPS[0], 0, 3, "0.123456789012-269"), *RECORDS[1:]], "G02", "no_ephemeris"),
    ],
    ids=[
        *("a warning", "times unknown", "times blank", "its orbit impossible", "its orbit garbled", "its date garbled"),
        *("its health garbled", "a line of it lost", "the old set logged again", "URA as an index", "SISA zero"),
        *("a lone SISA of 107", "one garbled number"),
    ],
)
def test_one_satellite_is_lost_and_no_other(replay, records, satellite, why):
    run = replay(OBS, nav=navigation(*records))
    assert run.statuses == SAFE
    assert all(report["unused"] == {satellite: why, "E19": "below_mask"} for report in run.reports)


@pytest.mark.parametrize("order", [1, -1])
def test_a_warning_in_one_file_outweighs_the_other(replay, order):
    run = replay(OBS, nav=(NAV, navigation(with_field(WARNING, *SENT, 0.9999e9)))[::order])
    assert [report["unused"]["G02"] for report in run.reports] == ["unhealthy"] * 6


@pytest.mark.parametrize(
    ("records", "system"),
    [([*each(GPS, ACCURACY, 0), *GALILEO], "GPS"), ([*GPS, *each(GALILEO, ACCURACY, 107)], "Galileo")],
)
def test_accuracy_as_an_index_is_read_and_named(replay, records, system):
    run = replay(OBS, nav=navigation(*records))
    assert f"accuracy of {system} as an index" in run.said and run.reports == replay(OBS, nav=NAV).reports


def test_a_week_that_the_satellites_contradict(replay):
    run = replay(stream(rebuilt(epoch, week=epoch.week - 1024) for epoch in simulate(6)))
    assert run.reports and "safe" not in run.statuses and "week is not the one" in run.said


def test_logs_that_overlap(replay):
    epochs = simulate(12)
    run = replay(stream(epochs[:7]), stream(epochs[4:]))
    assert [r["gps_tow_s"] for r in run.reports if r["status"] == "safe"] == [epoch.tow_s for epoch in epochs]


def test_the_leap_seconds_of_the_header(replay):
    run = replay(with_header_line(OBS, "    19", "LEAP SECONDS"), nav=NAV)
    assert run.reports[-1]["utc"] == "2026-03-02T12:31:08.000Z"


@pytest.mark.parametrize("fields", [(3,), (0, 3)], ids=["one band", "all ranges"])
def test_a_common_offset_belongs_to_a_clock(replay, fields):
    observations = with_values(L5_OBS, lambda _, field, value: value - 2350 * (field in fields))
    run = replay(observations, nav=L5_NAV, flags="--allow-unhealthy-l5")
    assert run.statuses == SAFE and min(len(report["used"]) for report in run.reports) == 15


def on_two_lines(epoch):
    opening, *lines = epoch.splitlines()
    halves = (f"{line[:51]}\n{line[:3]:51}{line[51:]}\n" for line in lines)
    return f"{opening[:-3]}{2 * len(lines):3}\n{''.join(halves)}"


@pytest.mark.parametrize(
    "observations",
    [
        OBS_HEADER + "".join(map(on_two_lines, EPOCHS)),
        OBS_HEADER + "".join([*EPOCHS[:3], OBS_HEADER, *EPOCHS[3:]]),
        OBS.replace("0000000  0 16", "0000000 0 16"),
        OBS.replace("     GPS ", "      GPS"),
        with_header_line(
            with_values(OBS, lambda name, field, value: value * (10 if name[0] == "G" and field % 3 == 2 else 1)),
            "G   10   2 S1C S2L",
            "SYS / SCALE FACTOR",
        ),
        OBS_HEADER + "".join(epoch * 2 for epoch in EPOCHS),
        bz2.compress(OBS.encode()),
        hatanaka.rnx2crx(OBS.encode()).decode().replace(" ", "\u00a0"),
    ],
    ids=[
        "a line a band",
        "joined",
        "flag a column off",
        "time system a column off",
        "scaled",
        "twice",
        "bzip2",
        "no-break spaces",
    ],
)
def test_another_form_gives_the_same_reports(replay, observations):
    run = replay(observations, nav=NAV)
    assert run.statuses == SAFE and run.reports == replay(OBS, nav=NAV).reports


@pytest.mark.parametrize(
    ("observations", "flaw"),
    [
        (OBS.replace(EPOCHS[1].splitlines(True)[-1], ""), "1 flaw, at line 24: the epoch declares 16 satellites"),
        (OBS.replace(" 120209290.086", "*" * 14), "1 flaw, at line 25: '****"),
        (OBS.replace(" 46.000  \n", " 4x.000  \n"), "6 flaws, the first at line 9: '4x.000'"),
    ],
    ids=["a line short", "asterisks", "several"],
)
def test_flaws_are_counted_and_the_first_is_shown(replay, observations, flaw):
    run = replay(observations, nav=NAV)
    assert run.statuses == SAFE and f"recording0 has {flaw}" in run.said


def rtcm_epochs(epochs):
    """The ephemerides, and the MSM of each epoch."""
    pieces = [b""]
    for frame in simulated_stream(stream(epochs)):
        pieces[-1] += frame
        message = read_header(int.from_bytes(frame[3:5]) >> 4, frame[3:-3])
        pieces += [b""] * bool(message and not message.more_follow)
    return pieces


@pytest.mark.parametrize("kind", ["RINEX", "UBX", "RTCM"])
def test_an_epoch_that_comes_twice_is_used_once_and_counted(replay, kind):
    header, epochs = {
        "RINEX": lambda: (OBS_HEADER.encode(), [epoch.encode() for epoch in EPOCHS]),
        "UBX": lambda: (b"", [epoch.frames for epoch in simulate(6)]),
        "RTCM": lambda: (b"", rtcm_epochs(simulate(6))),
    }[kind]()
    sets = NAV if header else ()
    once, twice = (replay(header + b"".join(epoch * times for epoch in epochs), nav=sets) for times in (1, 2))
    assert twice.statuses == SAFE and twice.reports == once.reports
    assert "recording0 has 6 flaws" in twice.said and "flaw" not in once.said


def test_messages_of_a_second_station_are_counted(replay):
    def of_another_station(epoch):
        payloads = [found.payload for found in RtcmFramer().feed(epoch) if read_header(found.kind, found.payload)]
        return rtcm_frame(payloads[0][:2] + bytes([payloads[0][2] ^ 1]) + payloads[0][3:])

    run = replay(b"".join(epoch + of_another_station(epoch) for epoch in rtcm_epochs(simulate(6))[:-1]))
    assert run.statuses == SAFE and "6 MSM of recording0 are left out" in run.said


def test_a_program_is_warned_of_damaged_frames(tmp_path):
    first, second, third = simulate(3)
    (tmp_path / "log").write_bytes(first.frames + second.rawx[:-1] + b"?" + third.frames)
    with pytest.warns(UserWarning, match="1 raw-data frames"):
        assert len(list(rtraim.replay(tmp_path / "log"))) == 2


@pytest.mark.parametrize("ending", [b"\n", b"\n\n   \n"])
def test_blank_lines_after_a_hatanaka_file_cost_nothing(replay, ending):
    run = replay(hatanaka.rnx2crx(OBS.encode()) + ending, nav=NAV)
    assert not run.status and run.statuses == SAFE and "ends with a blank line" in run.said


def test_a_flaw_of_the_navigation_file_is_in_the_summary(replay):
    run = replay(OBS, nav=navigation(GPS[0], with_field(GPS[1], 2, 1, "oops"), *RECORDS[2:]))
    assert "navigation0 has 1 flaw, at line 11: the record of G05 has an unreadable number" in run.said


def test_a_page_tells_the_flaws_of_its_recording(tmp_path, capfd):
    (tmp_path / "obs").write_text(OBS.replace(" 120209290.086", "*" * 14))
    (tmp_path / "nav").write_text(NAV)
    app(f"report {tmp_path}/obs --nav {tmp_path}/nav -o {tmp_path}/page".split(), standalone_mode=False)
    assert "1 flaw, at line 25" in capfd.readouterr().err and "1 flaw, at line 25" in (tmp_path / "page").read_text()


def test_a_prediction_tells_the_flaws_of_its_file_and_keeps_their_warnings(tmp_path):
    (tmp_path / "nav").write_text(navigation(*RECORDS, with_field(WARNING, *SQRT_A, "***")))
    found = rtraim.predict(place="47,8", start="2026-03-02T12:31Z", duration=60, almanac=tmp_path / "nav")
    assert "has an unreadable number" in found.warnings[0]
    entries = load_almanac(tmp_path / "nav", 2408 * 604_800 + 131_482)
    assert [entry.orbit.satellite for entry in entries if not entry.healthy] == ["G02"]


def test_sets_that_are_stamped_late(replay):
    late = navigation(*each(RECORDS, SENT, 133_000))
    run = replay(OBS, nav=late)
    assert "safe" not in run.statuses and "stamps them as sent later" in run.said and "--allow-late-nav" in run.said
    run = replay(OBS, nav=late, flags="--allow-late-nav")
    assert run.statuses == SAFE and "allow-late-nav" not in run.said and run.reports[0]["settings"]["allow_late_nav"]


def test_late_sets_do_not_bring_a_satellite_back_early(replay):
    earlier = with_field(with_field(WARNING.replace("13 59 44", "12 00 00"), 3, 0, 129_600), *SENT, 122_500)
    run = replay(OBS, nav=navigation(earlier, *each(RECORDS, SENT, 133_000)), flags="--allow-late-nav")
    assert [report["unused"]["G02"] for report in run.reports] == ["unhealthy"] * 6


def test_a_real_file_that_a_converter_stamped(replay, data, tmp_path):
    text = gzip.decompress((data / "field" / "hanoi_late_nav.obs.gz").read_bytes()).decode()
    first_minute, sets = ">".join(text.split(">")[:61]), data / "field" / "hanoi_late_nav.nav.gz"
    assert "--allow-late-nav" in replay(first_minute, nav=sets).said
    assert replay(first_minute, nav=sets, flags="--allow-late-nav").statuses == ["safe"] * 60


@pytest.mark.parametrize("refused", [False, True])
def test_a_hatanaka_file_that_is_left_early_leaves_no_thread(tmp_path, refused):
    """pytest fails a test in which a thread raises."""
    header = OBS_HEADER.replace("\n", "\n" + header_line("", "COMMENT") * 5000 * refused, 1)
    epochs = (EPOCHS[0].replace("12 31 22", f"12 {index // 60:02} {index % 60:02}") for index in range(1500))
    packed = hatanaka.rnx2crx((header + "".join(epochs)).encode())
    (tmp_path / "file").write_bytes(gzip.compress(packed))
    threads = threading.active_count()
    for _ in range(8):
        events = Recordings([tmp_path / "file"]).events()
        if refused:
            with pytest.raises(InputError, match="no END OF HEADER"):
                next(events)
        else:
            next(events)
            events.close()
        assert threading.active_count() == threads


@pytest.mark.parametrize(
    ("recording", "sets", "advice"),
    [
        (L5_OBS, L5_NAV, "--allow-unhealthy-l5"),
        (stream(simulate(40, False, "E")), (), "one constellation cannot check itself"),
        (OBS, navigation(*GALILEO), "the navigation file has no GPS"),
        (OBS, NAV.replace(" 2026 03 02 ", " 2026 02 23 "), "run from 2026-02-23"),
        (OBS, (), "RINEX observations hold no navigation data"),
        (OBS, navigation(GPS[0], GALILEO[0]), "no usable set for some satellites of GPS and Galileo"),
        (OBS, navigation(*each(GPS, HEALTH, 63), *GALILEO), "satellites of GPS are marked unhealthy"),
        (OBS_HEADER, NAV, "has a header, but no epoch"),
        ("# a log\n$GPGGA,120000.00,4700.00000,N,00800.00000,E,1,09,1.0,500.0,M,0.0,M,,*5C\n", (), "holds only NMEA"),
        ("12:00:00 $GNRMC,120000.00,V,,,,,,,020326,,,N*65\r", (), "holds only NMEA"),
        (bytes(range(256)) * 9, (), "neither UBX"),
        ("<!DOCTYPE html><title>Log in</title>", (), "is a web page"),
        ("version https://git-lfs.github.com/spec/v1\n", (), "git lfs pull"),
        (simulate(1)[0].rawx.decode("cp437").encode("utf-16"), (), "saved as text"),
        (simulate(1)[0].rawx.decode(errors="replace"), (), "saved as text"),
        (simulate(2)[0].frames + simulate(2)[1].rawx[:-9], (), "ends within an epoch"),
        ("B5 62 02 15 10 00", (), "hexadecimal"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 and value.isprintable() else "",
)
def test_the_advice_names_the_cause(replay, recording, sets, advice):
    said = replay(recording, nav=sets).said
    assert advice in said
    assert not [wrong for wrong in ("baud", "record for longer", "wiring", "but no navigation") if wrong in said]


@pytest.mark.parametrize(
    ("change", "flags", "advice"),
    [
        (None, "--mask-deg 55", "lower --mask-deg"),
        (None, "--max-satellites 4", "raise --max-satellites"),
        (None, "--constellations E", "add GPS, which the receiver tracks"),
        (None, "--hal 5", "have the receiver track GLONASS and BeiDou"),
        (None, "--operation lpv200", "6 not safe: the levels are over"),
        (lambda name, field, value: value if field < 3 else None, "--hal 30", "one band only"),
        (lambda name, field, value: 15 if field % 3 == 2 and name[0] == "G" else value, "", "50% of the satellites"),
    ],
)
def test_the_advice_tells_the_settings_from_the_sky(replay, change, flags, advice):
    assert advice in replay(with_values(OBS, change) if change else OBS, nav=NAV, flags=flags).said


def test_a_navigation_file_that_is_something_else_is_named(tmp_path):
    (tmp_path / "brdc").write_text("<html>Log in</html>")
    with pytest.raises(InputError, match="is a web page"):
        load_navigation(tmp_path / "brdc")


def test_a_cold_start_is_named_though_the_rest_is_safe(replay):
    run = replay(stream(simulate(50, False)))
    assert run.statuses[-1] == "safe" and "waiting_for_navigation" in run.reports[0]["reasons"]
    assert "not safe: the monitor waits for navigation data" in run.said and "record for longer" not in run.said


def test_a_safe_run_still_says_what_costs_it_half_its_satellites(replay):
    run = replay(OBS, nav=navigation(*GPS))
    assert run.statuses == SAFE and "more could be used: the navigation file has no Galileo" in run.said


def test_a_good_run_gets_no_advice(replay):
    assert not [word for word in ("flaw", "not safe", "could be used") if word in replay(OBS, nav=NAV).said]
