"""Navigation files, as given with --nav."""

from pathlib import Path

from rtraim.files.opening import InputFile
from rtraim.navigation.records import NavigationRecord
from rtraim.protocols.rinex.navigation import read_navigation


def load_navigation(path: str | Path) -> list[NavigationRecord]:
    with InputFile(path) as file:
        return read_navigation(file.name, file.lines())
