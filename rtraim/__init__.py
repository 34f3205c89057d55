"""Real-time Advanced RAIM for dual-frequency GPS and Galileo.

The names below are the public interface (docs/python.md). Every module under this one is private.
"""

from rtraim.analysis.levels import protection_levels
from rtraim.config import Config
from rtraim.errors import ConfigError
from rtraim.gnss.observations import Unused
from rtraim.integrity.records import Levels
from rtraim.monitor import Monitor
from rtraim.report import Note, Reason, Report, Status
from rtraim.sources.settings_files import load_support_data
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
    "load_support_data",
    "protection_levels",
]
