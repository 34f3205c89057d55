"""Records from the plain broadcast fields, for readers of files and streams. NaN stands for a missing number.

`health` has nine bits, as in RINEX: from the lowest, DVS and two of SHS for each of E1-B, E5a and E5b.
"""

from math import isnan, nan

from rtraim.navigation.galileo.fnav import FNAV
from rtraim.navigation.galileo.inav import INAV
from rtraim.navigation.galileo.sets import LAST_SISA_INDEX
from rtraim.navigation.kepler import Elements, delay, kepler_record
from rtraim.navigation.records import NavigationRecord

NO_SISA = 255
_SISA_STEPS = ((2.0, 100, 0.16), (1.0, 75, 0.04), (0.5, 50, 0.02), (0.0, 0, 0.01))  # from metres, from index, step
_LAST_SISA_M = 6.0
_BANDS = ("e1", "e5a", "e5b")


def sisa_index(metres: float) -> int:
    """Some writers put zero for "none"."""
    if not 0 < metres <= _LAST_SISA_M:
        return NO_SISA
    return next(index + round((metres - from_m) / step_m) for from_m, index, step_m in _SISA_STEPS if metres >= from_m)


def inav_record(
    satellite: str,
    elements: Elements,
    *,
    issue: float,
    sisa_index: float,
    health: float,
    bgd_e5a_s: float,
    bgd_e5b_s: float = nan,
    sent_s: float | None = None,
) -> NavigationRecord:
    status, complete = _status("inav", ("e1", "e5b"), sisa_index, health), not isnan(health + sisa_index)
    delays_s = {"bgd_e5a_s": delay(bgd_e5a_s), "bgd_e5b_s": delay(bgd_e5b_s)}
    terms = {name: value for name, value in delays_s.items() if value is not None}
    return kepler_record(INAV, satellite, elements, issue, status, sent_s, complete=complete, terms=terms)


def fnav_record(
    satellite: str,
    elements: Elements,
    *,
    issue: float,
    sisa_index: float,
    health: float,
    bgd_e5a_s: float,
    bgd_e5b_s: float = nan,
    sent_s: float | None = None,
) -> NavigationRecord:
    """F/NAV does not send `bgd_e5b_s`, so that is ignored."""
    status, complete = _status("fnav", ("e5a",), sisa_index, health), not isnan(health + sisa_index)
    delays_s = (delay(bgd_e5a_s),)
    return kepler_record(FNAV, satellite, elements, issue, status, sent_s, complete=complete, delays_s=delays_s)


def _status(message: str, own_bands: tuple[str, ...], sisa: float, health: float) -> dict[str, float]:
    status: dict[str, float] = {} if isnan(sisa) else {f"{message}_no_sisa": not 0 <= sisa <= LAST_SISA_INDEX}
    if isnan(health):
        return status
    bits = int(health) if 0 <= health < 512 else 511
    for place, band in enumerate(_BANDS):
        flags = bits >> 3 * place & 7
        if band in own_bands:
            status |= {f"{band}_validity": flags & 1, f"{band}_health": flags >> 1}
        else:  # a recorder may add what the other message said: a raised flag counts, but a clear one proves nothing
            status[f"{band}_hearsay"] = flags
    return status
