"""Real-time Advanced RAIM for dual-frequency GPS and Galileo.

The names below are the public interface (docs/python.md). Every module under this one is private.
"""

from rtraim.errors import ConfigError
from rtraim.files.settings import load_support_data
from rtraim.gnss.observations import Unused
from rtraim.integrity.records import Levels
from rtraim.live.session import live  # the function hides the private package of that name
from rtraim.monitor.pipeline import Monitor
from rtraim.monitor.report import Note, Reason, Report, Status
from rtraim.monitor.settings import Config
from rtraim.planning.api import coverage, predict
from rtraim.planning.levels import protection_levels
from rtraim.version import VERSION

__version__ = VERSION
__all__ = [
    "Config",
    "ConfigError",
    "Levels",
    "Monitor",
    "Note",
    "Reason",
    "Report",
    "Status",
    "Unused",
    "coverage",
    "live",
    "load_support_data",
    "predict",
    "protection_levels",
]
