"""Reports as NMEA 0183. docs/outputs.md lists the sentences."""

from rtraim.gnss.geoid import geoid_height_m
from rtraim.monitor.report import FixQuality, Report, Status
from rtraim.outputs.formats.cadence import EachSecond
from rtraim.outputs.formats.nmea.fields import (
    SATELLITE_NUMBERS,
    SYSTEM_IDS,
    Moment,
    dilution,
    level,
    moment,
    number,
    place,
    sentence,
)

PROPRIETARY = "PRTRM"
_ALARM_NUMBER = "001"
_MODE_ORDER = sorted(SYSTEM_IDS, key=SYSTEM_IDS.__getitem__)
_FEWEST_MODES = 3


class NmeaFormatter:
    """It remembers the alarm state, so use one for each stream of reports."""

    def __init__(self, unsafe_positions: bool = False, geoid_m: float | None = None) -> None:
        self._unsafe_positions, self._geoid_m = unsafe_positions, geoid_m
        self._alarm, self._alarm_since, self._alarm_repeat = "", "", EachSecond()

    def __call__(self, report: Report) -> bytes:
        now = moment(report.utc)
        quality = report.quality or FixQuality()
        shows_position = report.status is Status.SAFE or (self._unsafe_positions and report.lat_deg is not None)
        texts = [
            *self._alarm_text(report, now.time),
            *(self._fix(report, quality, now) if shows_position else _no_fix(report, now)),
            *_integrity(report, quality, now.time),
        ]
        return b"".join(map(sentence, texts))

    def _fix(self, report: Report, quality: FixQuality, now: Moment) -> list[str]:
        assert report.lat_deg is not None and report.lon_deg is not None and report.height_m is not None
        safe, letter, time = report.status is Status.SAFE, _status_letter(report), now.time
        where = place(report.lat_deg, report.lon_deg)
        geoid_m = round(geoid_height_m(report.lat_deg, report.lon_deg) if self._geoid_m is None else self._geoid_m, 1)
        altitude, separation = number(report.height_m - geoid_m), f"{geoid_m:.1f}"
        figures = f"{len(report.used):02d},{dilution(quality.hdop)},{altitude}"
        return [
            f"GNRMC,{time},{'VA'[safe]},{where},,,{_date(now)},,,{'NA'[safe]},{letter}",
            f"GNGNS,{time},{where},{_modes(report.used if safe else ())},{figures},{separation},,,{letter}",
            f"GNGGA,{time},{where},{safe:d},{figures},M,{separation},M,,",
        ]

    def _alarm_text(self, report: Report, time: str) -> list[str]:
        alarm = "" if report.status is Status.SAFE else f"RAIM {report.status}: {report.reasons[0]}"
        if alarm != self._alarm:
            self._alarm, self._alarm_since = alarm, time
        elif not alarm or not self._alarm_repeat.is_due(report):
            return []
        self._alarm_repeat.restart(report)
        words = (alarm or "RAIM safe").replace("_", " ").upper()
        return [f"GNALR,{self._alarm_since},{_ALARM_NUMBER},{'A' if alarm else 'V'},V,{words}"]


def _no_fix(report: Report, now: Moment) -> list[str]:
    """gpsd ignores the status letters: only empty coordinates read as "no fix".

    Signal K drops a GNS or GGA with more than four empty fields, and would go on showing the last good state. So all
    the other fields hold placeholders.
    """
    letter = _status_letter(report)
    return [
        f"GNRMC,{now.time},V,,,,,,,{_date(now)},,,N,{letter}",
        f"GNGNS,{now.time},,,,,NNN,00,99.9,0.0,0.0,0,0,{letter}",
        f"GNGGA,{now.time},,,,,0,00,99.9,0.0,M,0.0,M,0,0",
    ]


def _integrity(report: Report, quality: FixQuality, time: str) -> list[str]:
    sigma_up = number(quality.sigma_up_m)
    sigmas = f"{number(quality.sigma_north_m)},{number(quality.sigma_east_m)},{sigma_up}"
    azimuth = "" if quality.major_azimuth_deg is None else f"{quality.major_azimuth_deg:.0f}"
    ellipse = f"{number(quality.sigma_major_m)},{number(quality.sigma_minor_m)},{azimuth}"
    levels, hal, letter = f"{level(report.hpl_m)},{level(report.vpl_m)}", number(report.hal_m), _status_letter(report)
    verdict = f"{len(report.excluded)},{report.reasons[0] if report.reasons else ''}"
    return [
        f"GNGST,{time},{number(quality.residual_rms_m)},{ellipse},{sigmas}",
        f"GNGBS,{time},{sigmas},{_suspect(report.excluded, quality)}",
        f"GNGFA,{time},{levels},{ellipse},{sigma_up},{hal},{letter}VV",
        f"{PROPRIETARY},{time},{letter},{levels},{hal},{number(report.val_m)},{verdict}",
    ]


def _suspect(excluded: tuple[str, ...], quality: FixQuality) -> str:
    """GBS's last six fields."""
    letters = {name[0] for name in excluded}
    satellite = SATELLITE_NUMBERS[excluded[0]] if len(excluded) == 1 else ""
    system = f"{SYSTEM_IDS[letters.pop()]},0" if len(letters) == 1 else ","
    return f"{satellite},,{number(quality.excluded_bias_m)},{number(quality.excluded_sigma_m)},{system}"


def _modes(used: tuple[str, ...]) -> str:
    """A letter for each system: autonomous, or not used."""
    names = "".join(used)
    return "".join(["NA"[letter in names] for letter in _MODE_ORDER]).rstrip("N").ljust(_FEWEST_MODES, "N")


def _date(now: Moment) -> str:
    return now.day + now.month + now.year[2:]


def _status_letter(report: Report) -> str:
    """Safe; unsafe; caution, for a position without integrity; or not valid."""
    if report.status is Status.UNAVAILABLE:
        return "V" if report.lat_deg is None else "C"
    return "S" if report.status is Status.SAFE else "U"
