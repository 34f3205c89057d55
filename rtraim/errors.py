"""The two ways in which a caller's input can be wrong. Each message names the cause and the cure."""

import math


class ConfigError(ValueError):
    """A setting, argument or support-data value is not acceptable."""


class InputError(ValueError):
    """A data file cannot be read."""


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
