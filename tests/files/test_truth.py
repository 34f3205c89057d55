import math
import random
import subprocess
from functools import reduce

import numpy as np
import pytest

from rtraim.errors import InputError
from rtraim.files.tracks import Truth, load_truth
from rtraim.files.values import parse_place
from rtraim.gnss.frames import Geodetic, to_ecef
from rtraim.gnss.time import WEEK_S, from_calendar
from tests.support.needs import need_program

NOON_S = from_calendar(2026, 3, 14, 12, 0, 18)  # second 561618 of week 2409
PLACE = Geodetic(-0.5, -70.25, 800)
X, Y, Z = (f"{value:.4f}" for value in to_ecef(PLACE))
GGA = "GNGGA,120000.00,0030.0000,S,07015.0000,W,4,12,0.8,770.0,M,30.0,M,,"
RMC = "GNRMC,120000.00,A,0030.0000,S,07015.0000,W,0,0,140326,,,R"


def sentences(*contents):
    return "".join(f"${text}*{reduce(lambda total, letter: total ^ ord(letter), text, 0):02X}\r\n" for text in contents)


@pytest.fixture
def truth_of(tmp_path):
    def truth_of(content, encoding="utf-8"):
        (tmp_path / "truth").write_bytes(content.encode(encoding))
        return load_truth(tmp_path / "truth")

    return truth_of


def at(truth, *seconds):
    return truth.at(NOON_S + np.array(seconds, dtype=float))


FORMS = {
    "no week": "gps_tow_s,lat_deg,lon_deg,height_m\n561618,-0.5,-70.25,800",
    "ecef": f"utc;X (m);Y (m);Z (m)\n2026-03-14 12:00;{X};{Y};{Z}",
    "blanks": "# week  tow  lat  lon  height\n2409  561618  -0.5  -70.25  800",
    "one point": f"x_ecef_m,y_ecef_m,z_ecef_m\n{X},{Y},{Z}",
    "pos in JST": "%  JST   latitude(deg) longitude(deg) height(m) Q\n2026/03/14 21:00:00.0 -0.5 -70.25 800 1 9",
    "pos near the equator": "%  UTC latitude(d'\") longitude(d'\")\n2409 561600.0  -0 30 00.000 -70 15 00.000 800 1 9",
    "pos without a header": "2409 561618.000   -0.500000000  -70.250000000   800.0000   1  10",
    "nmea": sentences(GGA, RMC),
    "nmea, date first": sentences("GPZDA,115959.00,14,03,2026,00,00", RMC, GGA),
    "nmea without a date": "12:00:01 " + sentences(GGA),
    "gns": sentences("GNGNS,120000.00,0030.0000,S,07015.0000,W,RR,12,0.8,770.0,30.0,,,V"),
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("form", FORMS)
def test_forms(truth_of, form, encoding):
    assert at(truth_of(FORMS[form], encoding), 0)[0] == pytest.approx(PLACE, abs=1e-4, rel=1e-9)


def test_a_place_in_ecef():
    assert parse_place(f"{X},{Y},{Z}") == pytest.approx(PLACE, abs=1e-4)


def test_every_form_that_rtklib_writes_gives_the_same_track(data, tmp_path):
    need_program("rnx2rtkp", "rtklib")
    files = [data / "rinex" / name for name in ("07590920.05o", "07590920.05n")]

    def solved(flags):
        command = ["rnx2rtkp", "-ti", "600", *flags.split(), "-o", tmp_path / "out.pos", *files]
        subprocess.run(command, check=True, capture_output=True)
        return load_truth(tmp_path / "out.pos")

    plain = solved("-p 0")
    assert len(plain.times_s) == 6 and "not RTK-fixed" in plain.notes[0]
    for flags in ("-t", "-u", "-t -u -d 0", "-e", "-g", "-g -t -s ,", "-e -s ;", "-n"):
        assert solved(f"-p 0 {flags}").errors_m(plain.times_s, plain.places).max() < 0.01, flags


def test_a_baseline_starts_at_the_reference_position(truth_of):
    text = "% ref pos   : -0.500000000 -70.250000000 790.0\n%  GPST e-baseline(m)\n2409 561618.0 3.0 4.0 10.0 1 9"
    errors_m = truth_of("% program : RTKPOST\n" + text).errors_m(np.array([NOON_S]), np.array([PLACE]))
    assert errors_m[0] == pytest.approx((5, 0), abs=1e-3)


def test_a_rinex_header_gives_the_antenna_above_the_marker(data):
    truth = load_truth(data / "rinex" / "ESBC00DNK_R_20201770000_01D_30S_MO.crx.gz")
    marker = parse_place("3582105.2910, 532589.7313, 5232754.8054")
    assert truth.errors_m(np.array([0.0]), np.array([marker]))[0] == pytest.approx((0, 0.216), abs=1e-3)
    with pytest.raises(InputError, match="does not state"):
        load_truth(data / "rinex" / "07590920.05n")


def test_only_short_gaps_are_bridged(truth_of):
    rows = [(0, 179.9999), (1, ""), (2, "NaN"), (4, -179.9997), (20, 10)]
    truth = truth_of("tow,lat,lon,height\n" + "".join(f"{561618 + t},5,{lon},{t}\n" for t, lon in rows))
    assert at(truth, 3)[0] == pytest.approx((5, -179.9998, 3), abs=1e-9)
    assert np.isfinite(at(truth, -0.01, 4.01, 19.99, 20.01)).all()
    assert np.isnan(at(truth, -0.1, 4.1, 12, 20.1, math.nan)).all()
    assert truth.notes[0].endswith("records without a position: 2")


def test_times_without_a_week_or_a_day_run_through_its_end(truth_of):
    truth = truth_of("tow,lat,lon\n604799,2,2\n1,4,4\n")
    assert truth.at(np.array([2410.0 * WEEK_S]))[0, 0] == 3
    night = sentences(GGA.replace("120000", "235959"), GGA.replace("120000", "000001").replace("770", "790"))
    dated = night + sentences(RMC.replace("120000", "000001").replace("1403", "1503"))
    assert at(truth_of(night), 43_200)[0, 2] == at(truth_of(dated), 43_200)[0, 2] == 810
    assert np.isnan(at(truth_of(dated), -43_200)).all()


@pytest.mark.parametrize(
    "content",
    [
        "tow,lat,lon\n561618,-0.5,-70.25",
        "tow,lat,lon,height\n561618,-0.5,-70.25,",
        sentences(GGA.replace("30.0,M", ",M")),
        sentences(RMC),
        "% program\n% (lat/lon/height=WGS84/geodetic,Q=1:fix)\n" + FORMS["pos in JST"],
    ],
    ids=range(5),
)
def test_an_unknown_height_gives_no_vertical_error(truth_of, content):
    truth = truth_of(content)
    horizontal_m, vertical_m = truth.errors_m(np.array([NOON_S]), np.array([(-0.5001, -70.25, 3000)]))[0]
    assert horizontal_m == pytest.approx(11.06, abs=0.01) and math.isnan(vertical_m)
    assert "without a height" in truth.notes[0]


def test_doubtful_positions_are_passed_over_and_counted(truth_of):
    truth = truth_of("tow,lat,lon\n1,5,5\n1,5,5\n2,5,5\n2,6,6\n3,0,0\n4,five,5\n")
    assert truth.times_s.tolist() == [1]
    assert all(part in " ".join(truth.notes) for part in ("over: 1; the first is line 7", "position: 1", "differ: 2"))
    log = sentences(GGA.replace(",S,", ",,"), GGA.replace(",4,", ",0,"), GGA.replace("1200", "1201")) + f"${GGA}*00"
    assert len(truth_of(log).times_s) == 1 and "passed over: 2" in truth_of(log).notes[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("lat,lon\n1,2\n3,4", "no times"),
        ("utc,lat,lon\n03/04/2026 12:00,1,2", "line 2.*more than one date"),
        ("tow,x,y,z\n1,10,20,30", "line 2.*ECEF"),
        ("% program\n% (lat/lon/height=Tokyo/ellipsoidal", "Tokyo"),
        ("%  GPST e-baseline(m)\n2409 561618.0 3.0 4.0 10.0 1 9", "ref pos"),
        (sentences("GPGSV,1,1,00"), "no fix"),
    ],
    ids=range(6),
)
def test_refusals(truth_of, content, message):
    with pytest.raises(InputError, match=message):
        truth_of(content)


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("week,tow,lat,lon,height\n", lambda second: f"2409,{561618 + second},-0.5,-70.25,800\n"),
        ("%  GPST latitude(deg)\n", lambda second: f"2409 {561618 + second} -0.5 -70.25 800 1 9\n"),
        (sentences(RMC), lambda second: sentences(GGA.replace("120000", f"1200{second:02}"))),
    ],
    ids=["csv", "pos", "nmea"],
)
def test_a_damaged_line_costs_only_itself(truth_of, header, line):
    chance = random.Random(1)
    for _ in range(60):
        lines, victim = [line(second) for second in range(20)], chance.randrange(1, 20)
        cut = chance.randrange(len(lines[victim]) - 2)
        lines[victim] = lines[victim][:cut] + chance.choice(["", "x", '"', ",,", "\ufffd*", "9e999 "]) + "\n"
        others = NOON_S + np.delete(np.arange(20), victim)
        assert truth_of(header + "".join(lines)).at(others) == pytest.approx(np.tile(PLACE, (19, 1)))


def test_a_fixed_place_holds_at_all_times():
    assert Truth.fixed(PLACE).at(np.array([math.nan, 0.0])).tolist() == [list(PLACE)] * 2
