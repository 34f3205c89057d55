"""`--config FILE.toml`: defaults for the options. A flag on the command line wins."""

import os
from pathlib import Path
from typing import Any, NamedTuple, get_origin

import click

from rtraim.errors import ConfigError, checked_table, normal_key
from rtraim.files.settings import load_toml
from rtraim.integrity.support_data import PRESETS

_ALIASES = {"hal_m": "hal", "val_m": "val"}  # the names in Python and in the reports
_INPUT_FILES = ("isd", "nav", "route", "almanac", "gps_almanac", "galileo_almanac")
_KINDS = {bool: ((bool,), "true or false"), int: ((int,), "a whole number"), float: ((int, float), "a number")}


class Key(NamedTuple):
    parameter: str
    kind: Any
    repeatable: bool


def config_keys(group: Any) -> dict[str, Key]:
    """A key for the port, and for each long flag of each command that takes --config."""
    keys = {}
    for command in group.commands.values():
        for option in command.params if "config" in command.kinds else ():
            flag = option.opts[-1]
            if option.name == "port" or (flag.startswith("--") and option.name != "config"):
                kind = command.kinds[option.name]
                keys[normal_key(flag.removeprefix("--"))] = Key(option.name, kind, get_origin(kind) is list)
    return keys


def use_config_file(context: click.Context, _: click.Parameter, path: Path | None) -> Path | None:
    """One file can serve every command: each takes the keys that it has flags for."""
    if path is None:
        return None
    keys, document, defaults = config_keys(context.find_root().command), load_toml(path), {}
    if not document:  # as after a failed copy, and the default limits may be wider than the lost ones
        raise ConfigError(f"{path} is empty: it sets nothing; restore it, or leave out --config to mean the defaults")
    try:
        for name, value in checked_table("", document, [*keys, *_ALIASES]).items():
            key = keys[_ALIASES.get(name, name)]
            if key.parameter in defaults:
                raise ConfigError(f"{name} is given twice; keep one")
            values = [_checked(name, item, key.kind, path) for item in _items(name, value, key.repeatable)]
            defaults[key.parameter] = values if key.repeatable else values[0]
    except ConfigError as error:
        raise ConfigError(f"{path}: {error}") from None
    context.default_map = defaults
    return path


def with_configured_terms(context: click.Context, _: click.Parameter, terms: tuple[str, ...] | None) -> list[str]:
    """A flag changes one term of the error model, and leaves the file's others in force."""
    return [*(context.default_map or {}).get("error_model", ()), *(terms or ())]


def _items(key: str, value: Any, repeatable: bool) -> list[Any]:
    if key == "error_model" and isinstance(value, dict):
        return [f"{name}={number}" for name, number in value.items()]
    if key == "constellations" and isinstance(value, list):
        return [",".join(map(str, value))]
    return value if repeatable and isinstance(value, list) else [value]


def _checked(key: str, value: Any, annotated: Any, config_path: Path) -> Any:
    kind = _KINDS.get(annotated)
    if kind and type(value) not in kind[0]:
        raise ConfigError(f"{key} must be {kind[1]}, without quotes, not {value!r}")
    if kind:
        return value
    if isinstance(value, list | dict | bool):
        raise ConfigError(f"{key} must be one piece of text, not {value!r}")
    text = os.path.expanduser(str(value))  # noqa: PTH111 (Path would fold the // of an address)
    return str(config_path.parent / text) if key in _INPUT_FILES and text.lower() not in PRESETS else text
