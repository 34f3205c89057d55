"""Old data never get the accuracy of new."""

from rtraim.gnss.constellations import L1_L2C
from rtraim.gnss.time import WEEK_S
from rtraim.navigation.bits import crc_24q
from rtraim.navigation.gps import cnav
from rtraim.navigation.gps.messages import DIALECT
from rtraim.navigation.gps.records import cnav_record
from rtraim.navigation.store import NavigationStore

NOW_S = 2300 * WEEK_S + 200_000.0
ORBIT = {"sqrt_a": 5153.0, "e": 0.01, "i0": 0.96, "omega0": 0.0, "omega": 0.0, "m0": 0.0, "omega_dot": -8e-9}


def test_a_new_uploads_clock_message_does_not_lower_the_ura_of_the_old_set():
    fields = dict.fromkeys(("health", "ura_ed", "ura_ned0", "ura_ned1", "tgd_s"), 0)
    fields |= dict.fromkeys(("isc_l1ca_s", "isc_l2c_s", "isc_l5i_s", "isc_l5q_s"), 0)
    store = NavigationStore()
    store.add_record(cnav_record("G01", ORBIT | {"toe_s": NOW_S, "toc_s": NOW_S}, **fields, ura_ned2=7, top_s=120_000))
    store.advance(NOW_S)
    before = store.broadcast("G01", L1_L2C)

    bits = cnav.HEADER.encode({"preamble": 0x8B, "prn": 1, "type": 31, "tow_s": 200_010})
    bits |= cnav.STATUS_CLOCK.encode({"top_s": 199_800, "ura_ned2": 7}) | cnav.PARTS[3].encode({"toc_s": 204_900})
    store.add_page(cnav.decode_cnav(DIALECT, "G01", "l2c", bits << 24 | crc_24q(bits)))
    store.advance(NOW_S + 12)
    after = store.broadcast("G01", L1_L2C)
    assert after.orbit is before.orbit and after.min_ura_m == before.min_ura_m > 7
