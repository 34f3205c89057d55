"""LNAV and CNAV as QZSS sends them."""

from functools import partial

from rtraim.navigation.gps.cnav import join_cnav
from rtraim.navigation.gps.dialect import Dialect
from rtraim.navigation.gps.lnav import join_lnav
from rtraim.navigation.kepler import within
from rtraim.navigation.records import Message

REFERENCE_A_M = 42_164_200.0
_IN_DATE_S, _ON_AIR_S = (-3660, 3660), (-3600, -1)

# The orbits are eccentric and geosynchronous. Some are geostationary, and the node of those wanders either way.
_is_plausible = within(
    e=(0, 0.1), sqrt_a=(6450, 6540), i0=(-0.1, 0.9), omega_dot=(-3e-6, 3e-6), crc=(-2100, 2100), crs=(-2100, 2100)
)

LNAV = Message("LNAV", 3, join_lnav, _is_plausible, _IN_DATE_S, _ON_AIR_S, voice="lnav_silent")
CNAV = Message("CNAV", 3, partial(join_cnav, REFERENCE_A_M), _is_plausible, _IN_DATE_S, _ON_AIR_S)

DIALECT = Dialect(
    LNAV,
    CNAV,
    health_mask=0x3E,  # the last bit is for L1C/B, which a satellite that sends L1 C/A does not send
    ionosphere_rank=2,
    l5_needs_cnav=False,
    sends_support=False,
)
