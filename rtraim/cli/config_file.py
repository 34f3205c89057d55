"""`--config FILE.toml`: defaults for the options. A flag on the command line wins."""

from pathlib import Path
from typing import Any

import typer

from rtraim.errors import ConfigError
from rtraim.integrity.support_data import PRESETS
from rtraim.sources.settings_files import load_toml
from rtraim.tables import checked_table

_ALIASES = {"hal_m": "hal", "val_m": "val"}  # the names in Python and in the reports
_INPUT_FILES = ("isd", "nav", "route", "almanac", "gps_almanac", "galileo_almanac")
_KINDS: dict[str, tuple[tuple[type, ...], str]] = {
    "bool": ((bool,), "true or false"),
    "int": ((int,), "a whole number"),
    "float": ((int, float), "a number"),
}


def use_config_file(context: typer.Context, path: Path | None) -> Path | None:
    """One file can serve every command: each takes the keys that it has flags for."""
    if path is None:
        return None
    options = {
        option.opts[-1].lstrip("-").replace("-", "_"): option
        for command in context.find_root().command.commands.values()  # type: ignore[attr-defined]
        if any(option.name == "config" for option in command.params)
        for option in command.params
        if option.opts[-1].startswith("--") and option.name != "config"
    }
    document, defaults = load_toml(path), {}
    try:
        for key, value in checked_table("", document, [*options, *_ALIASES]).items():
            option = options[_ALIASES.get(key, key)]
            if option.name in defaults:
                raise ConfigError(f"{key} is given twice; keep one")
            values = [_checked(key, item, option.type.name, path) for item in _items(key, value, option.multiple)]
            defaults[option.name] = values if option.multiple else values[0]
    except ConfigError as error:
        raise ConfigError(f"{path}: {error}") from None
    context.default_map = defaults
    return path


def _items(key: str, value: Any, repeatable: bool) -> list[Any]:
    if key == "error_model" and isinstance(value, dict):
        return [f"{name}={number}" for name, number in value.items()]
    return value if repeatable and isinstance(value, list) else [value]


def _checked(key: str, value: Any, type_name: str, config_path: Path) -> Any:
    kind = next((found for start, found in _KINDS.items() if type_name.startswith(start)), None)
    if kind and type(value) not in kind[0]:
        raise ConfigError(f"{key} must be {kind[1]}, without quotes, not {value!r}")
    if kind:
        return value
    if isinstance(value, list | dict | bool):
        raise ConfigError(f"{key} must be one piece of text, not {value!r}")
    if key in _INPUT_FILES and str(value).lower() not in PRESETS:
        return str(config_path.parent / Path(str(value)).expanduser())
    return str(value)
