"""QZSS obeys the rules of GPS."""

from rtraim.navigation.gps.rules import system_of
from rtraim.navigation.qzss.messages import DIALECT

QZSS = system_of(DIALECT)
