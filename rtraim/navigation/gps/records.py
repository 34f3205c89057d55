"""Records from the plain broadcast fields, for readers of files and streams. NaN stands for a missing number."""

from math import isfinite, isnan, nan

from rtraim.gnss.time import WEEK_S
from rtraim.navigation.accuracy import NO_PREDICTION
from rtraim.navigation.gps.cnav import DELAY_UNAVAILABLE_S, accuracy_index, growth_rates
from rtraim.navigation.gps.dialect import Dialect
from rtraim.navigation.gps.messages import DIALECT
from rtraim.navigation.kepler import Elements, codes, delay, kepler_record
from rtraim.navigation.records import NavigationRecord

_LONGEST_TGD_S, _LONGEST_ISC_S = 5.95e-8, 1.19e-7  # the next code beyond each means "unavailable"


def lnav_record(
    satellite: str,
    elements: Elements,
    *,
    issue: float,
    health: float,
    ura_index: float,
    tgd_s: float,
    sent_s: float | None = None,
    dialect: Dialect = DIALECT,
) -> NavigationRecord:
    status = codes(lnav_health=(health, 0, 63), lnav_ura=(ura_index, 0, NO_PREDICTION))
    if "lnav_health" in status:
        status["lnav_health"] = int(status["lnav_health"]) & dialect.health_mask
    complete, delays_s = not isnan(health + ura_index), (delay(tgd_s, _LONGEST_TGD_S),)
    return kepler_record(dialect.lnav, satellite, elements, issue, status, sent_s, complete=complete, delays_s=delays_s)


def cnav_record(
    satellite: str,
    elements: Elements,
    *,
    health: float,
    ura_ed: float,
    ura_ned0: float,
    ura_ned1: float,
    ura_ned2: float,
    top_s: float,
    tgd_s: float,
    isc_l1ca_s: float,
    isc_l2c_s: float,
    isc_l5i_s: float,
    isc_l5q_s: float,
    alert: float = nan,
    sent_s: float | None = None,
    dialect: Dialect = DIALECT,
) -> NavigationRecord:
    """`health` has L1 in its highest bit of three, and L5 in its lowest."""
    status = codes(
        health=(health, 0, 7),
        ura_ed=(accuracy_index(ura_ed), -15, NO_PREDICTION),
        ura_ned0=(accuracy_index(ura_ned0), -15, NO_PREDICTION),
        l2c_alert=(alert, 0, 1),  # a record does not say on which signal it came
        l5_alert=(alert, 0, 1),
    )
    if "health" in status:
        bits = int(status.pop("health"))
        status |= {"l1_health": bits >> 2, "l2_health": bits >> 1 & 1, "l5_health": bits & 1}
    status |= growth_rates(*(int(code) if 0 <= code <= 7 else 0 for code in (ura_ned1, ura_ned2)))
    delays_s = {"tgd_s": tgd_s, "isc_l1ca_s": isc_l1ca_s, "isc_l2c_s": isc_l2c_s}
    delays_s |= {"isc_l5i_s": isc_l5i_s, "isc_l5q_s": isc_l5q_s}
    terms = {name: value if abs(value) < _LONGEST_ISC_S else DELAY_UNAVAILABLE_S for name, value in delays_s.items()}
    complete, issue = isfinite(health + ura_ed + ura_ned0 + top_s), elements.get("toe_s", nan) % WEEK_S
    terms["top_s"] = top_s
    record = kepler_record(dialect.cnav, satellite, elements, issue, status, sent_s, complete=complete, terms=terms)
    return record._replace(ephemeris=record.ephemeris and record.ephemeris._replace(top_s=top_s))
