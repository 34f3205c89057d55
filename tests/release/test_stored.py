"""What users stored with a release must open in every later one. Add a folder for a new format; never edit one."""

import json
from pathlib import Path

import pytest

from tests.support.commands import parse_lines, rtraim

RELEASES = sorted((Path(__file__).parent / "stored").iterdir())


@pytest.mark.parametrize("folder", RELEASES, ids=lambda folder: folder.name)
def test_the_recording_and_settings_give_the_stored_verdicts(folder):
    stored = parse_lines((folder / "results.jsonl").read_text())
    found = parse_lines(rtraim("replay", folder / "simulated.ubx.gz", "--config", folder / "config.toml").stdout)
    for old, new in zip(stored, found, strict=True):
        assert set(old) <= set(new) and old["settings"].items() <= new["settings"].items()
        assert all(old[key] == new[key] for key in ("utc", "status", "excluded", "hal_m", "val_m"))


@pytest.mark.parametrize("folder", RELEASES, ids=lambda folder: folder.name)
def test_stored_results_open_whole(folder, tmp_path):
    results = folder / "results.jsonl"
    safe = sum(json.loads(line)["status"] == "safe" for line in results.read_text().splitlines())
    done = rtraim("report", results, "--truth", folder / "truth.csv", "-o", tmp_path / "page.html")
    assert f"0 misleading of {safe} safe" in done.stderr and "passed over" not in done.stderr


def test_a_stored_calibration_is_still_a_configuration():
    folder = RELEASES[0].with_name("1.1")
    found = parse_lines(rtraim("replay", folder / "simulated.ubx.gz", "--config", folder / "calibration.toml").stdout)
    assert found[0]["settings"]["error_model"]["multipath_m"] == 0.5
