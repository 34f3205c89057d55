"""TOML files: configuration and integrity support data."""

from pathlib import Path
from typing import Any

from rtraim.errors import ConfigError, InputError
from rtraim.files.opening import read_text
from rtraim.integrity.support_data import SupportData, support_data_from_tables

_TYPOGRAPHY = str.maketrans({"\u201c": '"', "\u201d": '"', "\u2212": "-", "\u00a0": " "})  # from word processors


def load_toml(path: str | Path) -> dict[str, Any]:
    import tomllib

    try:
        text = read_text(path)
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            return tomllib.loads(text.translate(_TYPOGRAPHY))
    except InputError as error:
        raise ConfigError(str(error)) from None
    except (ValueError, RecursionError) as error:
        raise ConfigError(
            f'{path} is not valid TOML: {error}; write key = "text" or key = 1.5 (with a point), and true or false'
        ) from None


def load_support_data(path: str | Path) -> SupportData:
    """Read a support-data file, for `Config(isd=...)`. docs/support-data.md has the format."""
    document = load_toml(path)
    if not document:  # as after a failed copy, and the defaults may promise more than the lost file did
        raise ConfigError(f'{path} holds no support data; restore it, or write base = "default" to mean the defaults')
    try:
        return support_data_from_tables(Path(path).name, document)
    except ConfigError as error:
        raise ConfigError(f"{path}: {error}") from None
