"""Real-time Advanced RAIM for GPS, Galileo, BeiDou, GLONASS and QZSS.

The names below are the public interface (docs/python.md). Every module under this one is private.
"""

from rtraim.errors import ConfigError, InputError
from rtraim.files.replaying import replay
from rtraim.files.settings import load_support_data
from rtraim.gnss.observations import Unused
from rtraim.integrity.records import Levels
from rtraim.live.session import live  # the function hides the private package of that name
from rtraim.monitor.feeding import Monitor
from rtraim.monitor.report import Note, Reason, Report, Status
from rtraim.monitor.settings import Config
from rtraim.planning.api import coverage, predict
from rtraim.planning.levels import protection_levels
from rtraim.version import VERSION

__version__ = VERSION
__all__ = [
    "Config",
    "ConfigError",
    "InputError",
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
    "replay",
]
