"""Records from the plain broadcast fields, for readers of files and streams. NaN stands for a missing number."""

from functools import partial
from math import isnan, nan

from rtraim.gnss.time import WEEK_S
from rtraim.navigation.accuracy import NO_PREDICTION
from rtraim.navigation.beidou.bcnav import CNV1, CNV2
from rtraim.navigation.beidou.d1 import D1, D2
from rtraim.navigation.beidou.orbit import BEHIND_GPS_S, is_geostationary, orbit_kind
from rtraim.navigation.kepler import Elements, codes, delay, kepler_record
from rtraim.navigation.records import Message, NavigationRecord


def d1_record(
    satellite: str,
    elements: Elements,
    *,
    health: float,
    ura_index: float,
    tgd1_s: float,
    tgd2_s: float,
    sent_s: float | None = None,
) -> NavigationRecord:
    """Also for D2. The times in `elements` are GPS time."""
    return kepler_record(
        D2 if is_geostationary(satellite) else D1,
        satellite,
        elements,
        (elements.get("toe_s", nan) - BEHIND_GPS_S) % WEEK_S,
        codes(d1_health=(health, 0, 1), d1_ura=(ura_index, 0, NO_PREDICTION)),
        sent_s,
        complete=not isnan(health + ura_index),
        delays_s=(delay(tgd1_s), delay(tgd2_s)),
        kind=orbit_kind(satellite),
    )


def _cnav_record(
    message: Message,
    band: str,
    satellite: str,
    elements: Elements,
    *,
    issue: float,
    health: float,
    flags: float,
    tgd_b1c_s: float,
    tgd_b2a_s: float,
    sent_s: float | None = None,
) -> NavigationRecord:
    status = codes(**{f"{band}_health": (health, 0, 3), f"{band}_flags": (flags, 0, 63)})
    delays_s = {"tgd_b1c_s": delay(tgd_b1c_s), "tgd_b2a_s": delay(tgd_b2a_s)}
    terms = {name: value for name, value in delays_s.items() if value is not None}
    complete, kind = not isnan(health), orbit_kind(satellite)
    return kepler_record(message, satellite, elements, issue, status, sent_s, complete=complete, terms=terms, kind=kind)


cnav1_record = partial(_cnav_record, CNV1, "b1c")
cnav2_record = partial(_cnav_record, CNV2, "b2a")
