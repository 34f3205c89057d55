import gzip
import lzma

import pytest

from rtraim.errors import InputError
from rtraim.files import opening
from rtraim.files.opening import InputFile, read_text
from rtraim.files.tracks import load_route, load_truth
from rtraim.files.values import parse_duration_s, parse_place, parse_time_s
from rtraim.gnss.time import from_calendar

NOON_S = from_calendar(2026, 3, 14, 12, 0, 18)
CLEAN = "utc,lat_deg,lon_deg,height_m\n2026-03-14T12:00:00Z,-33.5,-70.25,800\n"


@pytest.fixture
def saved(tmp_path):
    def saved(content):
        (tmp_path / "file").write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / "file"

    return saved


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
        gzip.compress(CLEAN.encode()),
        lzma.compress(CLEAN.encode()),
        "Santiago, caf\xe9\n\n".encode("latin-1") + CLEAN.encode() + b",,,\n\n",
        "sep=;\nTime;Latitude;Longitude;Height (m)\n14.03.2026 12:00;-33,5;-70,25;800\n",
        'LON , LAT , ALT , DATE , TIME\n"70,25 W", 33.5°S, 800, 3/14/2026, 12:00 PM\n',
        "gps_week\tgps_tow_s\tlat\tlon\theight\n2409\t561618\t\u221233.5\t289.75\t8e2\n",
    ],
    ids=range(10),
)
def test_files_as_people_save_them(saved, content):
    for track in (load_route(saved(content)), load_truth(saved(content))):
        assert (track.times_s.tolist(), track.places.tolist()) == ([NOON_S], [[-33.5, -70.25, 800]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("2026-03-14T", "03/04/2026 ").replace("Z", ""), "line 2.*more than one date"),
        (CLEAN.replace("-33.5", "-33,5"), "line 2.*decimal comma"),
        (CLEAN.replace("-33.5,-70.25", "-170,-33"), "line 2.*in that order"),
        (CLEAN.replace("800", "high"), "line 2.*'high'"),
        (CLEAN.replace("800", '"1,200"'), "line 2.*comma among decimal points"),
        (CLEAN.replace("-33.5", "n/a"), "line 2.*'n/a' is not in decimal degrees"),
        (CLEAN.replace("lat_deg", "y"), "no header line"),
        (CLEAN.splitlines()[0], "from 1 to"),
        (b"\x28\xb5\x2f\xfd....", "unzstd"),
        (gzip.compress(CLEAN.encode())[:-12], "cut short"),
    ],
    ids=range(10),
)
def test_refusals_name_the_line_and_the_cure(saved, content, message):
    with pytest.raises(InputError, match=message):
        load_route(saved(content))


def test_a_route_needs_no_heights_but_dates(saved):
    flat = CLEAN.replace(",height_m", "").replace(",800", "")
    assert load_route(saved(flat)).places[0, 2] == 0
    with pytest.raises(InputError, match="no dates"):
        load_route(saved("gps_tow_s,lat,lon\n5,1,2\n"))


def test_rtk_fixes_as_truth(data):
    assert len(load_truth(data / "ubx" / "colorado_walk_4hz.ubx").times_s) == 349
    with pytest.raises(InputError, match="no RTK-fixed"):
        load_truth(data / "ubx" / "hongkong_walk.ubx")


def test_limits_on_size(saved, monkeypatch):
    with pytest.raises(InputError, match="line of over"), InputFile(saved(gzip.compress(b"x" * 3_000_000))) as file:
        list(file.lines())
    monkeypatch.setattr(opening, "MAX_DOCUMENT_CHARS", 100)
    with pytest.raises(InputError, match="is over"):
        read_text(saved("short\n" * 50))


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-14 12:00",
        "2026-03-14T13:00:00+01:00",
        "2026/03/14 12:00 UTC",
        "14 Mar 2026 12:00",
        "March 14, 2026 12:00",
    ],
)
def test_dates(text):
    assert parse_time_s(text) == NOON_S


@pytest.mark.parametrize(
    "text", ["12:00", "14/03/26 12:00", "March 2026", "2026-03-14 12:00 CEST", "46095.5", "1985-01-01", "soon"]
)
def test_dates_that_would_be_a_guess(text):
    with pytest.raises(ValueError, match="write it like"):
        parse_time_s(text)


def test_places_and_durations():
    assert (
        parse_place("-33.5,-70.25")
        == parse_place("33,5 S; 70,25 W")
        == parse_place("-33.5 -70.25 0")
        == (-33.5, -70.25, 0)
    )
    assert list(map(parse_duration_s, ("90", "1.5 min", "2H", "1d"))) == [90, 90, 7200, 86_400]
