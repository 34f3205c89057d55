import contextlib
import csv
import gzip
import json
import lzma
import os
import re
import subprocess
from itertools import groupby

import pytest

from rtraim import Config, ConfigError, InputError, Monitor, replay
from rtraim.cli.main import app
from tests.support.commands import RTRAIM, parse_lines, rtraim
from tests.support.logs import monitor, simulate, stream
from tests.support.vectors import CASES, PATH, agrees

LOG = stream(simulate(12))


@pytest.fixture
def log(tmp_path):
    (tmp_path / "log.ubx").write_bytes(LOG)
    return tmp_path / "log.ubx"


def test_the_demo_tells_its_story():
    states = groupby((r["status"], *r["excluded"], *r["reasons"][:1]) for r in parse_lines(rtraim("demo").stdout))
    assert [state for state, _ in states] == [
        ("unavailable", "too_few_satellites"),
        ("safe",),
        ("safe", "G05"),
        ("safe",),
        ("alert", "fault_not_excluded"),
        ("safe",),
        ("alert", "spoofing_suspected"),
        ("safe",),
    ]


def test_a_terminal_gets_the_view():
    ours, theirs = os.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    with subprocess.Popen([*RTRAIM, "demo", "--speed", "0"], stdout=theirs, stderr=theirs, env=environment) as demo:
        os.close(theirs)
        shown = b""
        with contextlib.suppress(OSError):  # which is how a terminal ends on Linux
            while chunk := os.read(ours, 4096):
                shown += chunk
    os.close(ours)
    text = re.sub(r"\x1b\[[0-9;?]*[A-Za-z]", "", shown.decode())
    assert demo.returncode == 0 and '"schema"' not in text
    assert all(
        word in text
        for word in ("excluded G05", "ALERT", "fault not excluded", "of 185", "below mask: E21", "270 reports")
    )


def test_every_kind_of_input_gives_the_librarys_reports(log, tmp_path):
    expected = parse_lines("\n".join(json.dumps(report.to_dict()) for report in monitor(LOG)))
    (tmp_path / "a").write_bytes(gzip.compress(LOG[:9000]))
    (tmp_path / "b").write_bytes(lzma.compress(LOG[9000:]))
    assert parse_lines(rtraim("replay", log).stdout) == expected
    assert parse_lines(rtraim("replay", tmp_path / "a", tmp_path / "b").stdout) == expected
    assert parse_lines(rtraim("replay", "-", "--speed", 50, input=gzip.compress(LOG)).stdout) == expected


def test_the_function_gives_what_the_command_prints(log):
    made = replay(log, nav=None, config=Config(detail=True, hpl="disc"))
    expected = parse_lines("\n".join(json.dumps(report.to_dict()) for report in made))
    assert len(expected) == 12 and parse_lines(rtraim("replay", log, "--detail", "--hpl", "disc").stdout) == expected
    for arguments in ([[log]], [LOG], [log, Config()]):
        with pytest.raises(ConfigError, match="by its path"):
            replay(*arguments)


def test_a_packed_file_that_is_fed_is_not_met_with_silence():
    with pytest.raises(InputError, match=r"packed file.*rtraim\.replay"):
        Monitor().feed(gzip.compress(LOG))


def test_the_help_shows_no_python_types():
    for command in app.commands:
        text = rtraim(command, "--help").stdout
        assert "Options:" in text and not re.search(r"list\[|<\w+>|\bNone\b|\bTEXT\b", text)


def test_csv_holds_what_json_does(log, tmp_path):
    (tmp_path / "out.csv").write_text("an earlier run\n" * 1000)
    done = rtraim("replay", log, "--csv", tmp_path / "out.csv", "--jsonl", "-", "--inject", "G05:step=200@5")
    row, report = (
        list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))[-1],
        parse_lines(done.stdout)[-1],
    )
    assert (row["excluded"], row["val_m"], row["unused"], float(row["hpl_m"])) == (
        "G05",
        "",
        "G24:below_mask",
        report["hpl_m"],
    )
    assert row["used"].split() == report["used"]


def test_exit_statuses(log, tmp_path):
    rtraim("replay", log, "--fail-on-alert")
    rtraim("replay", log, "--hal", 5)
    rtraim("replay", log, "--hal", 5, "--fail-on-alert", expect=3)
    (tmp_path / "empty").touch()
    assert "no data" in rtraim("replay", tmp_path / "empty", expect=1).stderr
    assert "neither UBX" in rtraim("replay", __file__, expect=1).stderr


def test_a_cut_archive_keeps_what_it_had(tmp_path):
    (tmp_path / "cut.gz").write_bytes(gzip.compress(LOG)[:-500])
    done = rtraim("replay", tmp_path / "cut.gz", expect=2)
    assert len(done.stdout.splitlines()) >= 8 and "cut short" in done.stderr


def test_a_reader_that_leaves_early_is_no_error():
    with subprocess.Popen([*RTRAIM, "demo"], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as demo:
        demo.stdout.readline()
        demo.stdout.close()
        assert b"Error" not in demo.stderr.read()
    assert demo.returncode == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("replay missing.ubx", "cannot read missing.ubx"),
        ("replay log.ubx --hpl best", "hpl must be one of direct"),
        ("replay log.ubx --isd best", "neither a file nor a preset"),
        ("replay log.ubx --error-model noise=1", "did you mean noise_m"),
        ("replay log.ubx --nav log.ubx", "not a RINEX navigation file"),
        ("replay log.ubx --jsonl ./log.ubx", "also an input"),
        ("replay log.ubx --nmea link", "also an input"),
        ("replay --jsonl log.ubx kept.txt", "is a recording"),
        ("replay log.ubx --jsonl kept.txt --csv kept.txt", "named twice"),
        ("replay log.ubx --jsonl kept.txt --csv nowhere/out.csv", "no such folder"),
        ("replay log.ubx --jsonl kept.txt --csv udp://127.0.0.1:9", "only --nmea"),
        ("replay log.ubx --jsonl /dev/full", "No space"),
        ("simulate -o new.ubx --place 91,0", "--place"),
        ("simulate -o new.ubx --rate 0", "rate must be"),
        ("predict", "--place"),
        ("predict --place 0,0 --step 0.1", "200000 steps"),
        ("predict --place 0,0 --without G99", "G99"),
        ("predict --place 0,0 --plot plot.gif", ".png"),
        ("coverage --grid-deg 0.01", "grid_deg"),
        ("coverage --jobs 0", "jobs"),
        ("levels kept.txt", "line 1"),
    ],
)
def test_refusals_name_the_cause_and_lose_nothing(log, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "link").symlink_to(log)
    (tmp_path / "kept.txt").write_text("kept")
    assert message in rtraim(*arguments.split(), expect=2).stderr
    assert (log.read_bytes(), (tmp_path / "kept.txt").read_text()) == (LOG, "kept")


def test_a_configuration_file_and_flags_that_win(log, tmp_path):
    (tmp_path / "isd.toml").write_text("[gps]\nsigma_ura_m = 3")
    text = 'Operation = "RNP0.3"\nhal = 70\nmode-order = "probability"\n'
    text += 'isd = "isd.toml"\nexposure_bound = true\njsonl = "-"\nconstellations = ["G", "E"]\n'
    (tmp_path / "rtraim.toml").write_text(text + "baud = 9600\n[error_model]\nnoise_m = 0.6\n", encoding="utf-16")
    report = parse_lines(rtraim("replay", log, "--config", tmp_path / "rtraim.toml", "--no-exposure-bound").stdout)[-1]
    expected = {
        "operation": "rnp0.3",
        "mode_order": "probability",
        "exposure_bound": False,
        "constellations": "G,E",
        "error_model": {"noise_m": 0.6},
    }
    assert report["hal_m"] == 70 and expected.items() <= report["settings"].items()
    assert report["settings"]["support_data"]["G"]["sigma_ura_m"] == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("opration = 1", "did you mean operation"),
        ('hal = "70"', "hal must be a number"),
        ("hal = true", "hal must be a number"),
        ("hal = 1\nhal_m = 2", "twice"),
        ('allow_unhealthy_l5 = "no"', "true or false"),
        ("hal = 7,5", "line 1"),
    ],
)
def test_bad_configuration(log, tmp_path, text, message):
    (tmp_path / "bad.toml").write_text(text)
    assert message in rtraim("replay", log, "--config", tmp_path / "bad.toml", expect=2).stderr


@pytest.mark.parametrize(
    ("options", "source", "name"),
    [
        ("", "derived", "fd_direct"),
        ("--hpl baseline --estimator optimised", "stanford", "fd_opt"),
        ("--hpl polygon --exposure-bound --worst-exclusion", "derived", "fde_polygon_exposure"),
    ],
)
def test_levels(options, source, name):
    for found, case in zip(parse_lines(rtraim("levels", PATH, *options.split()).stdout), CASES, strict=True):
        assert list(found) == ["id", "hpl_m", "vpl_m", "emt_m", "sigma_acc_m"] and found["id"] == case["id"]
        assert all(agrees(found[key], value) for key, value in case[source][name].items())


def test_a_bad_case_costs_only_itself():
    good = json.dumps(CASES[0])
    bad = [good.replace('"p_sat": 1e-05', '"p_sat": 7'), good.replace("azimuth_deg", "az"), "[]", '{"inputs": 1}']
    done = rtraim("levels", "-", input="\n".join([*bad, "", good]).encode(), expect=2)
    assert len(done.stdout.splitlines()) == 1
    assert re.search(r"line 1: p_sat.*line 2: azimuth_deg.*line 3.*line 4: inputs", done.stderr, re.DOTALL)


def test_the_version_and_the_summary_name_the_kernel(log):
    environment = os.environ | {"RTRAIM_KERNEL": "numpy"}
    assert "kernel: numpy" in rtraim("--version", env=environment).stdout
    assert "kernel: numpy" in rtraim("replay", log, env=environment).stderr
