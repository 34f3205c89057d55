import json
import re

import pytest

from tests.support.commands import rtraim


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    faults = ("--inject", "G05:step=150@40..60", "--inject", "G09:step=200@50..55")
    rtraim(
        "simulate", "-o", folder / "sky.ubx", "--duration", 90, "--velocity", 20, "--place", "-33.9,-70.6,800", *faults
    )
    rtraim("replay", folder / "sky.ubx", "--jsonl", folder / "run.jsonl", "--hpl", "polygon")
    return folder


def page_of(results, *options):
    done = rtraim("report", results, "-o", results.with_suffix(".html"), *options)
    return results.with_suffix(".html").read_text(), done.stderr


def test_a_whole_page_that_needs_nothing_else(run):
    page, said = page_of(run / "run.jsonl", "--truth", run / "sky.truth.csv")
    assert page.count('src="data:image/png;base64,') == page.count("<img") == 2
    assert not re.search(r"<script|<link|https?://", page)
    assert "<td>too_few_satellites</td>" in page and "<td>hpl</td><td>polygon</td>" in page
    assert re.search(r"0 misleading of \d\d safe", said)


def test_a_wrong_truth_shows_as_misleading(run):
    page, said = page_of(run / "run.jsonl", "--truth", "-33.9,-70.6,800")  # where the drive began
    assert not said.startswith("rtraim: 0 misleading") and '<div class="bad">' in page


def test_users_text_stays_text_and_a_cut_line_costs_only_itself(run, tmp_path):
    attack, lines = "<script>alert(1)</script>", (run / "run.jsonl").read_text().splitlines()
    first = json.loads(lines[0]) | {"reasons": [attack], "utc": attack, "settings": {attack: attack}}
    (tmp_path / "<i>.jsonl").write_text("\n".join([json.dumps(first), *lines[1:]])[:-50], encoding="utf-16")
    page, said = page_of(tmp_path / "<i>.jsonl")
    assert "<script" not in page and "<i>" not in page and "&lt;script&gt;" in page
    assert "passed over 1 lines" in said and "<b>89</b>reports" in page


def test_a_run_with_no_time_and_no_position(run, tmp_path):
    silent = json.loads((run / "run.jsonl").read_text().splitlines()[0]) | dict.fromkeys(
        ("gps_week", "gps_tow_s", "utc")
    )
    (tmp_path / "silent.jsonl").write_text(json.dumps(silent))
    assert "time unknown" in page_of(tmp_path / "silent.jsonl", "--truth", "0,0,0")[0]


def test_refusals(run, tmp_path):
    (tmp_path / "other.csv").write_text("utc,lat,lon,height\n2020-01-01,0,0,0\n")
    page = ("-o", tmp_path / "page.html")
    assert "same run" in rtraim("report", run / "run.jsonl", *page, "--truth", tmp_path / "other.csv", expect=2).stderr
    assert "LAT,LON,HEIGHT" in rtraim("report", run / "run.jsonl", *page, "--truth", "1,2", expect=2).stderr
    assert "line 1" in rtraim("report", run / "sky.truth.csv", *page, expect=2).stderr
    assert "also an input" in rtraim("report", run / "run.jsonl", "-o", run / "run.jsonl", expect=2).stderr
