"""What navigation files hold beside the orbits of GPS and Galileo."""

import pytest

from rtraim.errors import InputError
from rtraim.gnss.constellations import Signal
from rtraim.gnss.ionosphere import Klobuchar
from rtraim.gnss.time import from_calendar
from rtraim.navigation.store import NavigationStore
from rtraim.protocols.flaws import Flaws
from rtraim.protocols.rinex import navigation
from rtraim.protocols.rinex.navigation import read_navigation
from tests.support.cases import NAV, NAV_HEADER, RECORDS, with_field, with_header_line
from tests.support.old_rinex import navigation_2, navigation_4

NOON_S, NOON_TOW_S = from_calendar(2026, 3, 2, 12, 0, 0), 129_600
ALPHA, BETA = (1.1176e-8, 7.4506e-9, -5.9605e-8, -5.9605e-8), (90112.0, 0.0, -196610.0, -65536.0)


def record(name, *rows, date="2026 03 02 12 00 00"):
    lines = ["".join(" " * 19 if value is None else f"{value:19.12E}" for value in row) for row in rows]
    return f"{name:4}{date}" + "\n    ".join(lines) + "\n"


def glonass(*more, health=0, channel=-4, frame_s=NOON_TOW_S - 600):
    """On a circle in the equator's plane."""
    return record("R02", (1e-5, 0, frame_s), (25_510, 0, 0, health), (0, 2.093, 0, channel), (0, 0, 0, 0), *more)


def modern(name, sqrt_a, time_s, *rest):
    orbit = (0, 0, 0, 1), (0, 0.001, 0, sqrt_a), (time_s, 0, 1, 0), (0.96, 0, 1, -7e-9)
    return record(name, (1e-4, 0, 0), *orbit, *rest)


def read(text, flaws=None):
    return read_navigation("test", text.splitlines(), flaws)


def store_at(time_s, *texts):
    store = NavigationStore()
    for text in texts:
        read(text).feed(store)
    store.advance(time_s)
    return store


def verdict(text, satellite, *signals):
    found = store_at(NOON_S + 60, text).band_broadcast(satellite, signals)
    return found if isinstance(found, str) else "used"


@pytest.mark.parametrize("frame_s", [NOON_TOW_S - 600, 43_200 - 600], ids=["of the week", "of the day"])
@pytest.mark.parametrize(("leap", "leap_s"), [("", 18), ("    19", 19), ("     0", 18), ("    17", 18), ("     4", 18)])
def test_glonass_is_dated_in_utc(frame_s, leap, leap_s):
    header = with_header_line(NAV_HEADER, leap, "LEAP SECONDS") if leap else NAV_HEADER
    (found,) = read(header + glonass(frame_s=frame_s))
    assert (found.toe_s, found.sent_s) == (NOON_S + leap_s, NOON_S + leap_s - 600)
    assert (found.ephemeris.orbit.tau_s, found.ephemeris.orbit.position_m) == (-1e-5, (25_510_000, 0, 0))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (glonass(), "used"),
        (glonass(health=1), "unhealthy"),
        (glonass(health=4), "unhealthy"),
        (glonass((None, 0.999999999999e9, 15, None)), "used"),
        (glonass((179, 2.8e-9, 15, 0)), "no_accuracy"),
        (glonass((179, 2.8e-9, 2, 3)), "used"),
        (glonass((179, 2.8e-9, 2, 2)), "unhealthy"),
        (glonass((179, 2.8e-9, 2, 4)), "unhealthy"),
    ],
    ids=["good", "Bn", "Bn whole", "FT unknown", "FT 15", "good by the almanac", "bad by the almanac", "ln"],
)
def test_glonass_health(text, expected):
    assert verdict(NAV_HEADER + text, "R02", Signal.G1) == expected


def test_frequency_numbers_are_given_only_where_the_sets_agree():
    assert read(NAV_HEADER + glonass(channel=252)).frequency_numbers() == {"R02": -4}
    assert read(NAV_HEADER + glonass() + glonass(channel=1)).frequency_numbers() == {}


@pytest.mark.parametrize("message", ["CNV1", "CNV2"])
@pytest.mark.parametrize(("health", "flags", "expected"), [(0, 0, "used"), (1, 0, "unhealthy"), (0, 2, "unhealthy")])
def test_beidous_newer_messages(message, health, flags, expected):
    """No file at hand has them, so this follows the format's table as the reader does."""
    rest = (0, 0, 3, NOON_TOW_S), (0, -4, -1, -1), (0, None, 2e-8, -3e-9), (-1, health, flags, 18)
    text = f"{NAV_HEADER}> EPH C20 {message}\n{modern('C20', 5282.6, NOON_TOW_S, *rest, (NOON_TOW_S, None, None, 18))}"
    (found,) = read(text)
    assert (found.toe_s, found.sent_s) == (NOON_S + 14, NOON_S + 14)
    assert found.terms == {"tgd_b1c_s": 2e-8, "tgd_b2a_s": -3e-9}
    assert verdict(text, "C20", Signal.B1C, Signal.B2A) == expected


@pytest.mark.parametrize(("flags", "expected"), [(None, "used"), (3, "used"), (4, "unhealthy")])
def test_the_alert_among_the_flags_of_a_cnav_record(flags, expected):
    rest = (0, 0, -5, 2), (-3, 1, 2e-9, 7), (1e-9, 3e-9, 0, 0), (NOON_TOW_S - 60, 2408, flags)
    text = f"{NAV_HEADER}> EPH G05 CNAV\n{modern('G05', 5153.6, NOON_TOW_S, *rest)}"
    assert verdict(text, "G05", Signal.L1CA, Signal.L2C) == expected


def with_coefficients(text, name, alpha=ALPHA):
    for half, values in (("A", alpha), ("B", BETA)):
        numbers = "".join(f"{value:12.4E}" for value in values)
        old = f"  {numbers.replace('E', 'D')}", {"A": "ION ALPHA", "B": "ION BETA"}[half]
        text = with_header_line(text, *((f"{name}{half} {numbers}", "IONOSPHERIC CORR") if name else old))
    return text


def announced(name, region=0, subtype=""):
    return f"> ION {name} {subtype}\n" + record("", ALPHA[:3], (ALPHA[3], *BETA[:3]), (BETA[3], region))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (with_coefficients(navigation_2(), ""), Klobuchar(ALPHA, BETA)),
        (with_coefficients(NAV, "GPS"), Klobuchar(ALPHA, BETA)),
        (with_coefficients(NAV, "BDS"), Klobuchar(ALPHA, BETA, beidou_form=True)),
        (with_coefficients(with_coefficients(NAV, "BDS", (2e-8, 0, 0, 0)), "GPS"), Klobuchar(ALPHA, BETA)),
        (with_coefficients(NAV, "GPS", (1e-3, 0, 0, 0)), None),
        (navigation_4() + announced("G29 LNAV"), Klobuchar(ALPHA, BETA)),
        (navigation_4() + announced("C08 D1D2"), Klobuchar(ALPHA, BETA, beidou_form=True)),
        (navigation_4() + announced("C20 CNVX"), None),
        (navigation_4() + announced("J02 LNAV", region=1), None),
        (navigation_4() + announced("J02 CNVX", subtype="JAPN"), None),
        (navigation_4() + announced("G29 LNAV").replace(" 12 00 00", " 13 00 00"), None),
    ],
    ids=["2", "3", "BeiDou", "both", "impossible", "4", "4, BeiDou", "BDGIM", "Japan", "Japan, 4.02", "not yet sent"],
)
def test_klobuchars_coefficients(text, expected):
    assert store_at(NOON_S + 60, text).klobuchar == expected


@pytest.mark.parametrize(("days", "hold"), [(-400, False), (-6, True), (6, True), (8, False)])
def test_a_files_coefficients_hold_only_near_its_date(days, hold):
    assert (store_at(NOON_S + days * 86_400, with_coefficients(NAV, "GPS")).klobuchar is not None) == hold


def test_each_days_coefficients_hold_on_their_day():
    tomorrow = "".join(with_field(text.replace("03 02", "03 03"), 3, 0, 223_200) for text in RECORDS[:8])
    text = with_coefficients(NAV_HEADER + tomorrow, "GPS", (2e-8, 0, 0, 0)) + with_coefficients(NAV, "GPS")
    assert [store_at(NOON_S + hours * 3600, text).klobuchar.alpha[0] for hours in (-5, 8, 27)] == [*ALPHA[:1] * 2, 2e-8]


@pytest.mark.parametrize(
    "change",
    [
        lambda line: " " + line if line[0] == " " else line,
        lambda line: line[1:] if line[0] == " " else line,
        lambda line: line.replace("E+", "d+").replace("E-", "d-").replace(" 0.0", "  .0"),
        lambda line: line.ljust(90) + "\n",
        lambda line: line.replace("G0", "G ").replace(" 03 02", "  3  2"),
    ],
    ids=["a column right", "a column left", "Fortran", "padded", "no leading zeros"],
)
def test_a_writers_habits_change_nothing(change):
    flaws, body = Flaws(), "\n".join(map(change, "".join(RECORDS).splitlines()))
    assert read(NAV_HEADER + body, flaws).records == read(NAV).records and not flaws.count


@pytest.mark.parametrize(
    ("changed", "problem"),
    [
        (with_field(RECORDS[0], 6, 3, 212), "different issues"),
        (RECORDS[0].replace("03 02", "03 01"), "toe that does not fit"),
        (RECORDS[0][:-8], "unreadable number"),
    ],
    ids=["IODC", "date", "cut"],
)
def test_a_record_at_odds_with_itself_gives_no_set(changed, problem):
    flaws = Flaws()
    assert [found.ephemeris for found in read(NAV_HEADER + changed, flaws)] == [None]
    assert problem in flaws.first_in("test").problem


def test_too_many_sets_are_refused(monkeypatch):
    monkeypatch.setattr(navigation, "MAX_RECORDS", 15)
    with pytest.raises(InputError, match="over 15 sets"):
        read(NAV)


@pytest.mark.parametrize(
    ("satellite", "signal", "whole", "damaged"),
    [
        ("R02", Signal.G1, "03 02 12", "03 9 12"),
        ("C20", Signal.B1I, "03 02 12", "03 22 12"),
        ("C20", Signal.B1I, "2026 03", "2027 03"),
        ("C20", Signal.B1I, " 1.296100000000E+05", "1.996100000000E+05"),
    ],
)
def test_a_flag_acts_although_the_times_of_its_record_are_damaged(satellite, signal, whole, damaged):
    def text(health):
        if satellite == "R02":
            return glonass(health=health)
        return modern("C20", 5282.6, NOON_TOW_S, (0, 0, 0, 0), (2, health, 0, 0), (NOON_TOW_S + 10,))

    assert verdict(NAV_HEADER + text(0), satellite, signal) == "used"
    assert whole in text(1)
    assert verdict(NAV_HEADER + text(0) + text(1).replace(whole, damaged), satellite, signal) == "unhealthy"
