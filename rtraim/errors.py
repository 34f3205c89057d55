"""What can be wrong with a caller's input, and the checks that find it. Each message names the cause and the cure."""

import math
import shlex
import sys
from collections.abc import Collection, Mapping
from typing import Any


class ConfigError(ValueError):
    """A setting, argument or support-data value is not acceptable."""


class InputError(ValueError):
    """A data file cannot be read."""


def missing_package(wanted: str, requirement: str) -> str:
    """Names the package and not our extra: that takes a clone or its address, which the user may not have."""
    command = shlex.join([sys.executable or "python", "-m", "pip", "install", requirement])
    return f"{wanted} need {requirement}, which is not installed; run {command}"


def require_range(key: str, value: float, low: float, high: float) -> None:
    """Refuse anything but a number in [low, high], naming `key`."""
    is_number = hasattr(value, "__float__") and not isinstance(value, bool)
    if not (is_number and low <= value <= high):
        span = f"of at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        raise ConfigError(f"{key} must be a number {span}, not {value!r}")


def require_count(key: str, value: int, low: int, high: int) -> None:
    """Refuse anything but a whole number in [low, high], naming `key`."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or not low <= value <= high:
        raise ConfigError(f"{key} must be a whole number from {low} to {high}, not {value!r}")


def normal_key(written: object) -> str:
    return str(written).strip().lower().replace("-", "_")


def checked_table(title: str, table: object, known: Collection[str] | None = None) -> dict[str, Any]:
    """The table with its keys in lower case and with underscores. Unknown and repeated keys are refused."""
    if not isinstance(table, Mapping):
        raise ConfigError(f"{title} must be a table, written [{title}], not {table!r}")
    prefix = f"{title}." if title else ""
    checked: dict[str, Any] = {}
    for written, value in table.items():
        key = normal_key(written)
        if known is not None and key not in known:
            from difflib import get_close_matches

            close = get_close_matches(key, known, 1)
            cure = f"did you mean {close[0]}?" if close else f"the keys are {', '.join(known)}"
            raise ConfigError(f"unknown key {prefix}{written}; {cure}")
        if key in checked:
            raise ConfigError(f"{prefix}{written} is given twice; keep one")
        checked[key] = value
    return checked
