"""LNAV and CNAV as GPS sends them."""

from functools import partial

from rtraim.navigation.gps.cnav import REFERENCE_A_M, join_cnav
from rtraim.navigation.gps.dialect import Dialect
from rtraim.navigation.gps.lnav import join_lnav
from rtraim.navigation.kepler import within
from rtraim.navigation.records import Message

_is_plausible = within(e=(0, 0.03), sqrt_a=(5100, 5200))

# A new set is sent as its interval opens, so a minute's grace at the start costs nothing in accuracy.
# Only a whole set shows that no alarm is on: an IODE that stays unequal to the IODC is one.
LNAV = Message("LNAV", 3, join_lnav, _is_plausible, (-7260, 7200), (-7200, -1), voice="lnav_silent")
CNAV = Message("CNAV", 3, partial(join_cnav, REFERENCE_A_M), _is_plausible, (-5460, 5400), (-5400, 1799))

DIALECT = Dialect(
    LNAV,
    CNAV,
    health_mask=63,
    ionosphere_rank=0,
    l5_needs_cnav=True,
    sends_support=True,
)
