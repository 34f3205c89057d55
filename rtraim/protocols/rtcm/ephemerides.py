"""The ephemeris messages of five systems. pyrtcm unpacks them; here they get their units and their dates."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import NamedTuple

from rtraim.gnss.constellations import SATELLITE_IDS
from rtraim.gnss.orbits import SEMICIRCLE_RAD
from rtraim.gnss.time import GALILEO_WEEK_OFFSET, WEEK_S, from_calendar, nearest_time_s
from rtraim.navigation.beidou import records as beidou
from rtraim.navigation.galileo import records as galileo
from rtraim.navigation.glonass import records as glonass
from rtraim.navigation.gps import records as gps
from rtraim.navigation.qzss import records as qzss
from rtraim.navigation.records import NavigationRecord
from rtraim.protocols.rtcm.calendar import NEAR_S, Claim

Fields = Mapping[int, float]  # by the number of RTCM's data field: 9 is DF009

_DAY_S, _MOSCOW_AHEAD_S = 86_400, 3 * 3600
_ANGLES = frozenset(("delta_n", "m0", "omega0", "i0", "omega", "omega_dot", "idot"))
_ELEMENTS = "toc_s af2 af1 af0 crs delta_n m0 cuc e cus sqrt_a toe_s cic omega0 cis i0 crc omega omega_dot idot"


class _Kepler(NamedTuple):
    letter: str
    number: int  # this and the next two are data fields
    week: int
    elements: tuple[int, ...]  # in the order of _ELEMENTS
    record: Callable[[str, Mapping[str, float], Fields], NavigationRecord]
    first_week: int = 0  # the GPS week that is the system's week 0
    behind_s: int = 0  # its time, from GPS time
    era_weeks: int = 0  # after which the week number starts again, if that is soon
    sent_ahead: bool = False  # of toe, so the week of transmission may be the one before


def _gps(satellite: str, elements: Mapping[str, float], df: Fields) -> NavigationRecord:
    return gps.lnav_record(satellite, elements, issue=df[71], health=df[102], ura_index=df[77], tgd_s=df[101])


def _qzss(satellite: str, elements: Mapping[str, float], df: Fields) -> NavigationRecord:
    return qzss.lnav_record(satellite, elements, issue=df[434], health=df[454], ura_index=df[453], tgd_s=df[455])


def _fnav(satellite: str, elements: Mapping[str, float], df: Fields) -> NavigationRecord:
    health = 8 * df[315] + 16 * df[314]  # as in RINEX
    return galileo.fnav_record(satellite, elements, issue=df[290], sisa_index=df[291], health=health, bgd_e5a_s=df[312])


def _inav(satellite: str, elements: Mapping[str, float], df: Fields) -> NavigationRecord:
    health = df[288] + 2 * df[287] + 64 * df[317] + 128 * df[316]
    return galileo.inav_record(
        satellite, elements, issue=df[290], sisa_index=df[286], health=health, bgd_e5a_s=df[312], bgd_e5b_s=df[313]
    )


def _beidou(satellite: str, elements: Mapping[str, float], df: Fields) -> NavigationRecord:
    return beidou.d1_record(
        satellite, elements, health=df[515], ura_index=df[490], tgd1_s=1e-9 * df[513], tgd2_s=1e-9 * df[514]
    )


_GALILEO_ELEMENTS = (*range(293, 312), 292)
_KEPLER = {
    1019: _Kepler("G", 9, 76, (*range(81, 85), *range(86, 101), 79), _gps, era_weeks=1024, sent_ahead=True),
    1042: _Kepler("C", 488, 489, (*range(493, 497), *range(498, 513), 491), _beidou, first_week=1356, behind_s=14),
    1044: _Kepler("J", 429, 452, (*range(430, 434), *range(435, 451)), _qzss, era_weeks=1024, sent_ahead=True),
    1045: _Kepler("E", 252, 289, _GALILEO_ELEMENTS, _fnav, first_week=GALILEO_WEEK_OFFSET),
    1046: _Kepler("E", 252, 289, _GALILEO_ELEMENTS, _inav, first_week=GALILEO_WEEK_OFFSET),
}
_GLONASS = 1020
_PAYLOAD_BYTES = {1019: 61, _GLONASS: 45, 1042: 64, 1044: 61, 1045: 62, 1046: 63}
EPHEMERIS_TYPES = frozenset(_PAYLOAD_BYTES)


class UndatedSet(ABC):
    satellite: str
    claim: Claim | None  # what it says of the date

    @abstractmethod
    def dated(self, now_s: float, leap_s: int) -> NavigationRecord:
        """A set of another week or day keeps its health, and loses its orbit, which would pass for today's."""


class _KeplerSet(UndatedSet):
    def __init__(self, layout: _Kepler, df: Fields) -> None:
        self.satellite = f"{layout.letter}{df[layout.number]:02.0f}"
        self._layout, self._df, self._week = layout, df, layout.first_week + int(df[layout.week])
        named = zip(_ELEMENTS.split(), layout.elements, strict=True)
        self._elements = {name: df[field] * (SEMICIRCLE_RAD if name in _ANGLES else 1) for name, field in named}
        toe_s = self._elements["toe_s"]
        may_be_last_weeks = layout.sent_ahead and toe_s < NEAR_S
        self.claim = None if may_be_last_weeks else Claim(self._week * WEEK_S + toe_s, layout.era_weeks)

    def dated(self, now_s: float, leap_s: int) -> NavigationRecord:
        layout = self._layout
        times_s = {key: nearest_time_s(self._elements[key] + layout.behind_s, now_s) for key in ("toe_s", "toc_s")}
        # Encoders give the week of toe or that of transmission.
        toe_s = times_s["toe_s"] - layout.behind_s
        weeks = (toe_s // WEEK_S, (toe_s + (-NEAR_S if layout.sent_ahead else NEAR_S)) // WEEK_S)
        fits = any((week - self._week) % (layout.era_weeks or math.inf) == 0 for week in weeks)
        is_current = fits and abs(toe_s - now_s) <= NEAR_S and max(self._elements[key] for key in times_s) < WEEK_S
        elements = self._elements | times_s | ({} if is_current else {"sqrt_a": math.nan})
        return layout.record(self.satellite, elements, self._df)


class _GlonassSet(UndatedSet):
    def __init__(self, df: Fields) -> None:
        self.satellite, self._df = f"R{df[38]:02.0f}", df
        self._moscow_tb_s = 900 * df[110]
        self._day, period = int(df[129]), int(df[134] * df[131])  # 0 where the encoder does not give them
        self.claim = None
        # The day is that of transmission, which at midnight need not be tb's.
        if self._day and period and 0 < self._moscow_tb_s < _DAY_S:
            self.claim = Claim(_period_start_s(period) + (self._day - 1) * _DAY_S + self._moscow_tb_s - _MOSCOW_AHEAD_S)

    def dated(self, now_s: float, leap_s: int) -> NavigationRecord:
        df, to_moscow_s = self._df, _MOSCOW_AHEAD_S - leap_s
        moscow_s = self._moscow_tb_s + _DAY_S * round((now_s + to_moscow_s - self._moscow_tb_s) / _DAY_S)
        days = [(moscow_s + early_s - _period_start_s(1)) // _DAY_S % 1461 + 1 for early_s in (-1800, 1800)]
        is_current = self._day in (0, *days) and abs(moscow_s - to_moscow_s - now_s) <= NEAR_S
        scale_m = 1000.0 if is_current and self._moscow_tb_s < _DAY_S else math.nan
        is_modern = df[130] > 0  # older satellites, and some encoders, leave the accuracy at 0
        return glonass.fdma_record(
            self.satellite,
            toe_s=moscow_s - to_moscow_s,
            position_m=(scale_m * df[112], scale_m * df[115], scale_m * df[118]),
            velocity_m_s=(1000 * df[111], 1000 * df[114], 1000 * df[117]),
            acceleration_m_s2=(1000 * df[113], 1000 * df[116], 1000 * df[119]),
            tau_s=df[124] * 2**-30,
            gamma=df[121] * 2**-40,
            channel=df[40] - 7,
            health=df[108] or df[123] or df[136] * df[131] or df[105] * (1 - df[104]),  # Bn, ln twice, the almanac's Cn
            ft_index=df[128] if is_modern or df[128] else math.nan,
            dtau_s=df[125] * 2**-30 if is_modern or df[125] else math.nan,
        )


def _period_start_s(period: int) -> float:
    """GLONASS counts its days in periods of four years from 1996."""
    return from_calendar(1992 + 4 * period, 1, 1, 0, 0, 0)


@lru_cache(maxsize=256)  # a set is sent again and again
def read_ephemeris(kind: int, payload: bytes) -> UndatedSet | None:
    """None if it is too short, or of a satellite that does not exist."""
    from pyrtcm import RTCMMessage

    if len(payload) < _PAYLOAD_BYTES[kind]:
        return None
    named = vars(RTCMMessage(payload=payload))
    df = {int(name[2:]): value for name, value in named.items() if name.startswith("DF") and name[2:].isdigit()}
    found = _GlonassSet(df) if kind == _GLONASS else _KeplerSet(_KEPLER[kind], df)
    return found if found.satellite in SATELLITE_IDS else None
