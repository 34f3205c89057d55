"""Checks on the keys of configuration tables."""

from collections.abc import Collection, Mapping
from difflib import get_close_matches
from typing import Any

from rtraim.errors import ConfigError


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
            close = get_close_matches(key, known, 1)
            cure = f"did you mean {close[0]}?" if close else f"the keys are {', '.join(known)}"
            raise ConfigError(f"unknown key {prefix}{written}; {cure}")
        if key in checked:
            raise ConfigError(f"{prefix}{written} is given twice; keep one")
        checked[key] = value
    return checked
