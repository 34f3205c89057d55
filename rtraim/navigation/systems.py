"""Each constellation's rules, by its letter."""

from rtraim.navigation.beidou.rules import BEIDOU
from rtraim.navigation.galileo.rules import GALILEO
from rtraim.navigation.glonass.rules import GLONASS
from rtraim.navigation.gps.rules import GPS
from rtraim.navigation.qzss.rules import QZSS
from rtraim.navigation.records import NavigationRecord

SYSTEMS = {"G": GPS, "E": GALILEO, "R": GLONASS, "C": BEIDOU, "J": QZSS}


def is_in_service(record: NavigationRecord) -> bool:
    """For prediction: whether nothing in the record speaks against its satellite."""
    return SYSTEMS[record.satellite[0]].is_in_service(record.satellite, record.status)
