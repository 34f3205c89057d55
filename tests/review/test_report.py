import gzip
import os
import re
import sys

import pytest

from tests.support.cases import OBS
from tests.support.commands import rtraim
from tests.support.results import text_and_figures


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    faults = ("--inject", "G07:step=150@40..60", "--inject", "G10:step=200@50..55")
    rtraim(
        "simulate", "-o", folder / "sky.ubx", "--duration", 90, "--velocity", 20, "--place", "-33.9,-70.6,800", *faults
    )
    done = rtraim("replay", folder / "sky.ubx", "--jsonl", folder / "run.jsonl", "--hpl", "polygon")
    (folder / "summary").write_text(done.stderr)
    return folder


def page_of(source, *options):
    """The page's own text, its figures, and what the command said."""
    page = source.parent / "page.html"
    done = rtraim("report", source, "-o", page, *options)
    return (*text_and_figures(page.read_text()), done.stderr)


def test_the_answer_agrees_with_the_summary_of_the_run(run):
    text, figures, said = page_of(run / "run.jsonl", "--truth", run / "sky.truth.csv")
    hpl, vpl = re.search(r"median HPL (\S+ m), VPL (\S+ m)", (run / "summary").read_text()).groups()
    assert f"(HPL) was {hpl}, and the vertical one (VPL) {vpl}" in text
    assert re.search(r"\d+ safe \((.*?)%\)", (run / "summary").read_text())[1] + " % of this run was safe" in text
    assert "The promise held" in text and "<td>hpl</td><td>polygon</td>" in text
    assert {"status", "horizontal", "track", "states", "stanford-vertical"} <= figures.keys()
    assert re.search(r"0 misleading of \d\d safe", said)


def test_a_recording_gives_the_answer_that_its_results_give(run):
    pages = page_of(run / "sky.ubx", "--hpl", "polygon"), page_of(run / "run.jsonl")
    assert pages[0][1]["horizontal"] == pages[1][1]["horizontal"] and pages[0][1]["states"] == pages[1][1]["states"]
    assert {"sky", "strength", "residuals"} <= pages[0][1].keys() - pages[1][1].keys()


def test_results_with_detail_give_the_recordings_sky(run):
    rtraim("replay", run / "sky.ubx", "--detail", "--jsonl", run / "detail.jsonl")
    recorded, stored = (page_of(run / name)[1] for name in ("sky.ubx", "detail.jsonl"))
    assert all(recorded[name] == stored[name] for name in ("sky", "strength", "residuals"))
    assert max(y or 0 for trace in stored["residuals"]["data"] if trace["meta"] == "G07" for y in trace["y"]) > 130


def test_a_recording_that_gives_nothing_says_why(tmp_path):
    (tmp_path / "day.obs").write_text(OBS.replace(" 120209290.086", "*" * 14))
    text, _, said = page_of(tmp_path / "day.obs")
    assert all(words in told for words in ("hold no navigation data", "has 1 flaw") for told in (text, said))
    assert "--nav" in rtraim("calibrate", tmp_path / "day.obs", "--truth", "47,8,500", expect=1).stderr
    (tmp_path / "log.nmea").write_text("$GNRMC,120000.00,V,,,,,,,020326,,,N*65\r\n")
    assert "only NMEA" in rtraim("report", tmp_path / "log.nmea", "-o", tmp_path / "none.html", expect=2).stderr


def test_a_wrong_truth_shows_as_misleading(run):
    text, figures, said = page_of(run / "run.jsonl", "--truth", "-33.9,-70.6,800")  # where the drive began
    assert not said.startswith("rtraim: 0 misleading") and "The promise was broken" in text
    assert "misleading" in [trace["name"] for trace in figures["horizontal"]["data"]]


def test_a_cut_line_or_archive_costs_only_its_end(run, tmp_path):
    whole = (run / "run.jsonl").read_text()
    (tmp_path / "cut.jsonl").write_text(whole[:-50], encoding="utf-16")
    text, _, said = page_of(tmp_path / "cut.jsonl")
    assert "passed over 1 lines" in said and "has 89 reports" in text and "1 line of the file could not" in text
    (tmp_path / "cut.gz").write_bytes(gzip.compress(whole.encode())[:-200])
    text, _, said = page_of(tmp_path / "cut.gz")
    assert "cut short" in said and "cut short" in text


def test_without_the_chart_library_there_is_still_an_answer(run, tmp_path):
    (tmp_path / "plotly.py").write_text("raise ImportError")
    path = os.pathsep.join([str(tmp_path), *sys.path])
    done = rtraim("report", run / "run.jsonl", "-o", "-", env=os.environ | {"PYTHONPATH": path})
    assert "of this run was safe" in done.stdout and "<script" not in done.stdout
    assert "-m pip install plotly" in done.stderr


def test_refusals(run, tmp_path):
    (tmp_path / "other.csv").write_text("utc,lat,lon,height\n2020-01-01,0,0,0\n")
    page = ("-o", tmp_path / "page.html")
    assert "same run" in rtraim("report", run / "run.jsonl", *page, "--truth", tmp_path / "other.csv", expect=2).stderr
    assert "LAT,LON,HEIGHT" in rtraim("report", run / "run.jsonl", *page, "--truth", "1,2", expect=2).stderr
    assert "line 1" in rtraim("report", run / "sky.truth.csv", *page, expect=2).stderr
    assert "also an input" in rtraim("report", run / "run.jsonl", "-o", run / "run.jsonl", expect=2).stderr
    assert "give the recording" in rtraim("report", run / "run.jsonl", *page, "--hal", 5, expect=2).stderr
    assert "one kind" in rtraim("report", run / "run.jsonl", run / "sky.ubx", *page, expect=2).stderr
    assert not (tmp_path / "page.html").exists()
