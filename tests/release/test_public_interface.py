"""The released names. public_interface.toml may only grow: a line that has to go is a break of users' programs."""

import inspect
import json
import re
import tomllib
from dataclasses import fields
from pathlib import Path

import pytest

import rtraim
from rtraim.cli.config_file import config_keys
from rtraim.cli.main import app
from rtraim.gnss.receiver import Interference
from rtraim.integrity import support_data
from rtraim.integrity.settings import Budget, Continuity
from rtraim.interference.records import Evidence
from rtraim.live.session import Session
from rtraim.monitor.report import TrackedSatellite
from rtraim.monitor.settings import _CHOICES, Position, Ranging
from rtraim.outputs.formats.tabular import CSV_FIELDS
from rtraim.ranging.error_model import ErrorModel
from rtraim.simulation.scenario import SignalSet
from tests.support import commands

ROOT = Path(__file__).parents[2]
PINNED = tomllib.loads(Path(__file__).with_name("public_interface.toml").read_text())


def names(record):
    return [field.name for field in fields(record)]


def parameters(function):
    kinds = {inspect.Parameter.KEYWORD_ONLY: "*"}
    return [kinds.get(p.kind, "") + p.name for p in inspect.signature(function).parameters.values()]


def members(kind):
    return [name for name, value in vars(kind).items() if callable(value) and not name.startswith("_")]


def attributes(value):
    return [name for name in dir(value) if not name.startswith("_")]


def python_names():
    return {
        "exports": rtraim.__all__,
        "methods": members(rtraim.Monitor) + members(rtraim.Report),
        "Monitor": parameters(rtraim.Monitor),
        "feed": parameters(rtraim.Monitor().feed),
        "protection_levels": parameters(rtraim.protection_levels),
        "load_support_data": parameters(rtraim.load_support_data),
        "replay": parameters(rtraim.replay),
        "live": parameters(rtraim.live),
        "session": members(Session),
        "Config": names(rtraim.Config),
        "Levels": names(rtraim.Levels),
        "predict": parameters(rtraim.predict),
        "coverage": parameters(rtraim.coverage),
        "prediction_result": attributes(rtraim.predict((0, 0), duration=60)),
        "coverage_result": attributes(rtraim.coverage(grid_deg=90, duration=60)),
    }


def flags():
    return {
        name: [flag for option in command.params for flag in option.opts + option.secondary_opts if flag[0] == "-"]
        for name, command in app.commands.items()
    }


def words():
    kinds = {kind.__name__.lower(): kind for kind in (rtraim.Status, rtraim.Reason, rtraim.Note, rtraim.Unused)}
    kinds |= {"evidence": Evidence, "interference": Interference, "signals": SignalSet, **_CHOICES}
    kinds |= {"ranging": Ranging, "position": Position, "continuity": Continuity}
    return {name: [member.value for member in kind] for name, kind in kinds.items()} | {"isd": [*support_data.PRESETS]}


def toml_keys():
    return {
        "error_model": names(ErrorModel),
        "budget": names(Budget),
        "constellation": [*support_data._CONSTELLATION_KEYS],
        "tables": [*support_data.CONSTELLATIONS.values(), *support_data._GENERATIONS],
    }


def output_fields():
    when = ("--start", "2026-03-02", "--duration", "10m", "--hal", 1, "--json")
    prediction = json.loads(commands.rtraim("predict", "--place", "0,0", *when).stdout)
    coverage = json.loads(commands.rtraim("coverage", "--grid-deg", 90, "--jobs", 1, *when).stdout)
    return {
        "report": [*rtraim.Report().to_dict()],
        "satellite": [*TrackedSatellite._fields],
        "csv": [*CSV_FIELDS],
        "predict": [*prediction],
        "step": [*prediction["steps"][0]],
        "levels": [*prediction["steps"][0]["exclusion"]],
        "outage": [*prediction["outages"]["detection"][0]],
        "coverage": [*coverage],
        "place": [*coverage["places"][0]],
    }


def c_header():
    """Each declaration without its comments. The scratch memory is not public."""
    text = re.sub(r"/\*.*?\*/", "", (ROOT / "firmware_models/kernel/rtraim_kernel.h").read_text(), flags=re.DOTALL)
    found = re.findall(r"typedef \w+ \{([^}]*)\} (\w+);", text)
    found += [(body, name) for name, body in re.findall(r"rtraim_status (\w+)\(([^)]*)\);", text)]
    private = ("rtraim_term", "rtraim_clock", "rtraim_workspace")
    return {name: re.findall(r"\w+", body) for body, name in found if name not in private}


PARTS = {part.__name__: part for part in (python_names, flags, words, toml_keys, output_fields, c_header)}


@pytest.mark.parametrize("part", PARTS)
def test_it_is_as_released(part):
    assert PARTS[part]() == {name: text.split() for name, text in PINNED[part].items()}


@pytest.mark.parametrize("part", ["python_names", "flags", "words", "toml_keys", "output_fields"])
def test_the_docs_name_all_of_it(part):
    docs = "\n".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    documented = set(re.findall(r"[\w.-]*\w", " ".join(re.findall(r"`([^`\n]+)`", docs))))
    assert {name.lstrip("*") for text in PINNED[part].values() for name in text.split()} <= documented


def test_every_long_flag_is_a_configuration_key():
    takers = [text.split() for text in PINNED["flags"].values() if "--config" in text.split()]
    expected = {flag[2:].replace("-", "_") for found in takers for flag in found} - {"", "config", "no_exposure_bound"}
    assert set(config_keys(app)) == expected - {"no_spoofing_guard"} | {"port"}


def test_the_sentences_and_the_proprietary_fields():
    log = Path(__file__).parent / "stored" / "1.0" / "simulated.ubx.gz"
    lines = commands.rtraim("replay", log, "--hal", 10, "--val", 900, "--nmea", "-").stdout.splitlines()
    lines = [line for line in lines if line[3:6] not in ("GSA", "GSV")]
    assert " ".join(line[1:6] for line in lines[-8:]) == "GNALR GNRMC GNGNS GNGGA GNGST GNGBS GNGFA PRTRM"
    assert re.fullmatch(r"\$PRTRM,115945\.00,U,\d+\.\d,\d+\.\d,10\.00,900\.00,1,hpl_exceeds_hal\*\w\w", lines[-1])


def test_the_package_is_marked_as_typed():
    assert (Path(rtraim.__file__).parent / "py.typed").exists()
