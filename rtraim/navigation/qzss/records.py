"""Records from the plain broadcast fields. The arguments are those of GPS."""

from functools import partial

from rtraim.navigation.gps import records
from rtraim.navigation.qzss.messages import DIALECT

lnav_record = partial(records.lnav_record, dialect=DIALECT)
cnav_record = partial(records.cnav_record, dialect=DIALECT)
