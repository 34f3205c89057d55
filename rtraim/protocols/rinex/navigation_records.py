"""What the numbers of each kind of navigation record mean (RINEX 2.11, 3.05 and 4.02), and the record made of them."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from rtraim.gnss.time import WEEK_S, nearest_time_s
from rtraim.navigation.beidou import records as beidou
from rtraim.navigation.galileo import records as galileo
from rtraim.navigation.glonass.records import fdma_record
from rtraim.navigation.gps import records as gps
from rtraim.navigation.qzss import records as qzss
from rtraim.navigation.records import NavigationRecord
from rtraim.protocols.rinex.accuracy import ToIndex, sisa_reading, ura_reading
from rtraim.protocols.rinex.navigation_text import COLUMNS, GARBLED, RecordText
from rtraim.protocols.rinex.times import UTC, TimeScale

_DAY_S = 86_400
_MAX_TOC_FROM_TOE_S = 7200
_MAX_DELAY_S = 1e-6
_BESIDE_HEALTH = ("tgd_s", "bgd_e5a_s", "tgd1_s")  # delays, which show by their size that their line has slid
_FROM_FNAV = 2  # a bit of Galileo's "data sources"
_CNAV_ALERT = 4  # a bit of the flags that RINEX 4.02 added
_GLONASS_LN, _GLONASS_ALMANAC, _BAD_BY_ALMANAC = 4, 3, 2  # in its health flags: bits, and their value
_UNKNOWN_FT = 15

Values = dict[str, float]
Builder = Callable[..., NavigationRecord]


class Form(NamedTuple):
    names: list[str]  # four to a line, from the date on; "-" is a field that is not used
    build: Callable[[str, Values, float | None], NavigationRecord]
    time_system: str = "GPS"
    reading: Callable[[Sequence[float]], tuple[ToIndex, bool]] | None = None  # of "accuracy"
    optional_lines: int = 0

    @property
    def lines(self) -> int:
        return -(-len(self.names) // COLUMNS)


def _keplerian(builder: Builder, *keywords: str, accuracy: str = "") -> Callable[..., NavigationRecord]:
    def build(satellite: str, values: Values, sent_s: float | None) -> NavigationRecord:
        fields = {name: values[name] for name in keywords} | ({accuracy: values["accuracy"]} if accuracy else {})
        if "alert" in fields:
            fields["alert"] = (
                float(bool(int(flags) & _CNAV_ALERT)) if 0 <= (flags := fields["alert"]) < 256 else math.nan
            )
        return builder(satellite, values, **fields, sent_s=sent_s)

    return build


def _galileo(satellite: str, values: Values, sent_s: float | None) -> NavigationRecord:
    is_fnav = values["source"] >= 0 and int(values["source"]) & _FROM_FNAV
    return (_FNAV if is_fnav else _INAV)(satellite, values, sent_s)


def _glonass(satellite: str, values: Values, sent_s: float | None) -> NavigationRecord:
    position_m, velocity_m_s, acceleration_m_s2 = (
        (1000 * values[f"{kind}x"], 1000 * values[f"{kind}y"], 1000 * values[f"{kind}z"]) for kind in ("", "v", "a")
    )
    flags = int(values["flags"]) if 0 <= values["flags"] < 8 else 0
    # The index for "do not use" also stands for "unknown". It comes in one string with dtau, which tells them apart.
    ft_is_stated = values["ft"] < _UNKNOWN_FT or (values["ft"] == _UNKNOWN_FT and 0 < abs(values["dtau_s"]) < 1)
    return fdma_record(
        satellite,
        toe_s=values["toe_s"],
        position_m=position_m,
        velocity_m_s=velocity_m_s,
        acceleration_m_s2=acceleration_m_s2,
        tau_s=-values["af0"],
        gamma=values["gamma"],
        channel=values["channel"] - 256 * (values["channel"] > 128),  # some write it as a byte
        health=1 if flags & _GLONASS_LN or flags & _GLONASS_ALMANAC == _BAD_BY_ALMANAC else values["health"],
        ft_index=values["ft"] if ft_is_stated else math.nan,
        dtau_s=values["dtau_s"],
        sent_s=sent_s,
    )


def _names(first: str, time: str, rest: str) -> list[str]:
    orbit = f"{first} crs delta_n m0 cuc e cus sqrt_a {time} cic omega0 cis i0 crc omega omega_dot idot"
    return f"- af0 af1 af2 {orbit} {rest}".split()


_ISCS = ("isc_l1ca_s", "isc_l2c_s", "isc_l5i_s", "isc_l5q_s")
_LNAV_NAMES = _names("issue", "toe_s", "- - - accuracy health tgd_s iodc sent_s")
_CNAV_NAMES = _names(
    "a_dot", "top_s", f"delta_n_dot ura_ned0 ura_ned1 ura_ed health tgd_s ura_ned2 {' '.join(_ISCS)} sent_s - alert"
)
_GALILEO_NAMES = _names("issue", "toe_s", "source - - accuracy health bgd_e5a_s bgd_e5b_s sent_s")
_D1_NAMES = _names("-", "toe_s", "- - - accuracy health tgd1_s tgd2_s sent_s")
_BCNAV_NAMES = _names(
    "a_dot", "toe_s", "delta_n_dot - - - - - - - - tgd_b1c_s tgd_b2a_s - health flags - sent_s - - issue"
)
_GLONASS_NAMES = "- af0 gamma sent_s x vx ax health y vy ay channel z vz az - - dtau_s ft flags".split()  # noqa: SIM905

_LNAV_KEYS = "issue", "health", "tgd_s"
_CNAV_KEYS = "health", "ura_ed", "ura_ned0", "ura_ned1", "ura_ned2", "top_s", "tgd_s", "alert", *_ISCS
_GALILEO_KEYS = "issue", "health", "bgd_e5a_s", "bgd_e5b_s"
_BCNAV_KEYS = "issue", "health", "flags", "tgd_b1c_s", "tgd_b2a_s"
_INAV = _keplerian(galileo.inav_record, *_GALILEO_KEYS, accuracy="sisa_index")
_FNAV = _keplerian(galileo.fnav_record, *_GALILEO_KEYS, accuracy="sisa_index")
_D1 = _keplerian(beidou.d1_record, "health", "tgd1_s", "tgd2_s", accuracy="ura_index")

# By system and message. Before RINEX 4 no message is named, and each system has one form.
FORMS: Mapping[tuple[str, str], Form] = {
    **{
        (letter, message): Form(
            _LNAV_NAMES, _keplerian(records.lnav_record, *_LNAV_KEYS, accuracy="ura_index"), "GPS", ura_reading
        )
        for letter, records in (("G", gps), ("J", qzss))
        for message in ("", "LNAV")
    },
    ("G", "CNAV"): Form(_CNAV_NAMES, _keplerian(gps.cnav_record, *_CNAV_KEYS)),
    ("J", "CNAV"): Form(_CNAV_NAMES, _keplerian(qzss.cnav_record, *_CNAV_KEYS)),
    ("E", ""): Form(_GALILEO_NAMES, _galileo, "GAL", sisa_reading),
    ("E", "INAV"): Form(_GALILEO_NAMES, _galileo, "GAL", sisa_reading),
    ("E", "FNAV"): Form(_GALILEO_NAMES, _FNAV, "GAL", sisa_reading),
    **{("C", message): Form(_D1_NAMES, _D1, "BDT", ura_reading) for message in ("", "D1", "D2")},
    ("C", "CNV1"): Form(_BCNAV_NAMES, _keplerian(beidou.cnav1_record, *_BCNAV_KEYS), "BDT"),
    ("C", "CNV2"): Form(_BCNAV_NAMES, _keplerian(beidou.cnav2_record, *_BCNAV_KEYS), "BDT"),
    **{("R", message): Form(_GLONASS_NAMES, _glonass, UTC, optional_lines=1) for message in ("", "FDMA")},
}


def record_of(
    satellite: str, text: RecordText, form: Form, scale: TimeScale, to_index: ToIndex | None, near_s: float
) -> tuple[NavigationRecord, str | None]:
    """The record, and what is wrong with it. A flawed one has no set, but keeps its bad news.

    `near_s` is a date from the same part of the file, for a record that has lost its own.
    """
    values, problem = _values(text, form)
    written_s = text.written_s
    if text.has_moved:
        problem = problem or "has numbers out of their columns"
    if math.isnan(written_s):
        problem, tow_s = "has no valid date", values.get("toe_s", math.nan)
        written_s = nearest_time_s(tow_s, near_s) if 0 <= tow_s < WEEK_S else near_s
    toe_s = nearest_time_s(values["toe_s"], written_s) if 0 <= values.get("toe_s", -1) < WEEK_S else written_s
    if not 0 <= values.get("toe_s", 0) < WEEK_S or abs(toe_s - written_s) > _MAX_TOC_FROM_TOE_S:
        problem, toe_s = problem or "has a toe that does not fit its date", written_s
    if values.get("iodc", 0) > 0 and values["iodc"] % 256 != values["issue"] % 256:
        problem = problem or "has a clock and an orbit of different issues"

    lag_s = scale.lag_s(written_s, form.time_system)
    values |= {"toe_s": toe_s + lag_s, "toc_s": written_s + lag_s}
    if to_index:
        values["accuracy"] = to_index(values["accuracy"])
    sent_s = _sent_s(values["sent_s"], toe_s, form)
    record = form.build(satellite, values, None if sent_s is None else sent_s + lag_s)
    if problem or not record.ephemeris:
        return record._replace(ephemeris=None), problem or "is incomplete or impossible"
    return record, None


def _values(text: RecordText, form: Form) -> tuple[Values, str | None]:
    lines, problem = len(text.values) // COLUMNS, None
    values = dict.fromkeys(form.names, math.nan)
    if form.lines - (form.optional_lines or text.ends_blank) <= lines <= form.lines:
        values.update(zip(form.names, text.values, strict=False))
        del values["-"]
        if GARBLED in values.values():
            problem = "has an unreadable number"
            # Flags that cannot be read may have been raised.
            values = {name: _without_garble(name, value) for name, value in values.items()}
    else:
        problem = f"has {lines} lines in place of {form.lines}"
        values |= _health_line(text, form)
    if values["health"] % 1 > 0 or any(1 <= abs(values.get(name, 0)) < 1e8 for name in _BESIDE_HEALTH):
        problem, values["health"] = problem or "has an impossible health", -1
    is_cut_off = text.is_last and len(text.values) <= form.names.index("health")  # it says no more than one that ends
    if math.isnan(values["health"]) and not is_cut_off:
        values["health"] = -1
    return values, problem


def _without_garble(name: str, value: float) -> float:
    """-1 is no valid health, and is taken as the worst."""
    return value if value != GARBLED else {"health": -1, "alert": _CNAV_ALERT, "flags": 7}.get(name, math.nan)


def _health_line(text: RecordText, form: Form) -> Values:
    """In a record of the wrong length it is sought from both ends, and known by its contents. The worse one counts."""
    start = form.names.index("health") // COLUMNS * COLUMNS
    names, found = form.names[start : start + COLUMNS], list[Values]()
    for at in (start, start + len(text.values) - form.lines * COLUMNS)[: 1 if form.optional_lines else 2]:
        values = dict(zip(names, text.values[max(at, 0) : at + COLUMNS], strict=False))
        delays_s = [value for name, value in values.items() if name.endswith("_s")]
        is_whole = at > 0 and GARBLED not in values.values() and values.get("health") in range(512)
        found += [values] * (is_whole and all(abs(value) < _MAX_DELAY_S for value in delays_s))
    return max(found, key=lambda values: values["health"], default={})


def _sent_s(written_s: float, toe_s: float, form: Form) -> float | None:
    """Unknown is 0.9999E9, a blank, or in some files 0. GLONASS's is a time of day in RINEX 2."""
    if not abs(written_s) <= 2 * WEEK_S:
        return None
    period_s = _DAY_S if form.time_system == UTC else WEEK_S
    sent_s = written_s + period_s * round((toe_s - written_s) / period_s)
    return sent_s if written_s or abs(sent_s - toe_s) <= (1800 if period_s == _DAY_S else 7200) else None
