"""Ordinary slips at the command line: nothing is lost, and the message names the cure."""

import os
import shlex
import subprocess

import pytest

from rtraim.cli.main import app
from rtraim.errors import ConfigError
from tests.support.commands import RTRAIM, parse_lines, rtraim
from tests.support.logs import simulate, stream
from tests.support.samples import rinex_navigation

LOG = stream(simulate(12))


@pytest.fixture(autouse=True)
def in_a_folder_with_a_log(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "log.ubx").write_bytes(LOG)


def shell(line):
    done = subprocess.run(line.replace("rtraim", shlex.join(RTRAIM)), shell=True, capture_output=True, text=True)
    assert "Traceback" not in done.stderr
    return done


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("rtraim replay log.ubx --nmea 127.0.0.1:10110", "tcp://HOST:PORT"),
        ("rtraim replay log.ubx --csv --fail-on-alert", "looks like a flag"),
        ("rtraim replay log.ubx >> log.ubx", "one of the inputs"),
        ("rtraim simulate -o log.ubx", "is a recording"),
        ("rtraim simulate -o new.ubx.gz", "compress it afterwards"),
        ("rtraim monitor socket://127.0.0.1", "no port number"),
        ("rtraim monitor 127.0.0.1:5000", "socket://127.0.0.1:5000"),
        ("rtraim predict --place 1,2 --duration 1m > /dev/full", "free space"),
    ],
)
def test_refusals_leave_the_folder_as_it_was(line, message, tmp_path):
    done = shell(line)
    assert done.returncode == 2 and message in done.stderr
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"log.ubx": LOG}


@pytest.mark.parametrize("text", ["", "\n", "# hal = 25\n"])
def test_an_empty_configuration_file_is_refused(tmp_path, text):
    (tmp_path / "boat.toml").write_text(text)
    with pytest.raises(ConfigError, match=r"boat\.toml is empty"):
        app(["replay", "log.ubx", "--config", "boat.toml"], standalone_mode=False)


def test_an_input_of_the_wrong_kind_costs_no_earlier_results(tmp_path):
    (tmp_path / "nav.rnx").write_text(rinex_navigation())
    (tmp_path / "old.jsonl").write_text("{}")
    assert "--nav" in rtraim("replay", "nav.rnx", "--jsonl", "old.jsonl", expect=2).stderr
    assert (tmp_path / "old.jsonl").read_text() == "{}"


@pytest.mark.parametrize(
    ("options", "status"), [((), 0), (("--jsonl", "all.jsonl"), 0), (("--hal", "5", "--fail-on-alert"), 3)]
)
def test_a_reader_that_leaves_cuts_nothing_else_short(options, status, tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*RTRAIM, "replay", "log.ubx", "--nmea", "-", *options], stdout=writing, stderr=writing)
    os.close(writing)
    assert done.returncode == status
    assert all(len(path.read_text().splitlines()) == 12 for path in tmp_path.glob("*.jsonl"))


def test_a_closed_standard_output_is_no_obstacle():
    assert shell("rtraim replay log.ubx --jsonl results.jsonl >&-").returncode == 0


def test_a_flag_changes_one_term_of_a_configured_error_model(tmp_path):
    (tmp_path / "antenna.toml").write_text("[error_model]\nmultipath_m = 5\nnoise_m = 2")
    done = rtraim("replay", "log.ubx", "--config", "antenna.toml", "--error-model", "Noise-M=0.5")
    assert parse_lines(done.stdout)[0]["settings"]["error_model"] == {"multipath_m": 5, "noise_m": 0.5}


@pytest.mark.parametrize("command", [("replay", "log.ubx"), ("simulate", "-o", "new.ubx", "--duration", 5)])
def test_a_fault_that_changes_nothing_is_pointed_out(command):
    said = rtraim(*command, "--inject", "G32:step=150", "--inject", "G05:step=150").stderr
    assert "G32 changed nothing" in said and "G05 changed nothing" not in said


def test_a_simulation_can_be_piped_or_made_again(tmp_path):
    assert "40 reports" in shell("rtraim simulate -o - --duration 40 | rtraim replay -").stderr
    assert [path.name for path in tmp_path.iterdir()] == ["log.ubx"]
    for _ in range(2):
        rtraim("simulate", "-o", "again.ubx", "--duration", 5)


def test_a_port_can_be_named_in_the_configuration(tmp_path):
    (tmp_path / "rtraim.toml").write_text('port = "log.ubx"')
    assert "is a file, not a port" in rtraim("monitor", "--config", "rtraim.toml", expect=2).stderr
