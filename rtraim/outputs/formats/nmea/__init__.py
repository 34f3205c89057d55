"""Reports as NMEA 0183. docs/outputs.md lists the sentences."""

import math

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
    sentences,
)
from rtraim.outputs.formats.nmea.sky import tracked_texts, used_texts

PROPRIETARY = "PRTRM"
_ALARM_NUMBER = "001"
_MODE_ORDER = sorted(SYSTEM_IDS, key=SYSTEM_IDS.__getitem__)
_FEWEST_MODES = 3
_KNOTS_PER_M_S = 3600 / 1852
_BITS_PER_BYTE, _FULLEST_LINE = 10, 0.9
_UNKNOWN_QUALITY = FixQuality()


class NmeaFormatter:
    """It remembers the alarm state, so use one for each stream of reports. `baud` is that of a serial line."""

    def __init__(self, unsafe_positions: bool = False, baud: int | None = None) -> None:
        self._unsafe_positions = unsafe_positions
        self._alarm, self._alarm_since, self._alarm_repeat = "", "", EachSecond()
        self._sky_repeat, self._bytes_since_sky = EachSecond(), 0
        self._bytes_per_s = _FULLEST_LINE * baud / _BITS_PER_BYTE if baud else math.inf

    def __call__(self, report: Report) -> bytes:
        now, quality = moment(report.utc), report.quality or _UNKNOWN_QUALITY
        shows_fix = report.status is Status.SAFE or (self._unsafe_positions and report.lat_deg is not None)
        fix = _fix(report, quality, now) if shows_fix else _no_fix(report, now)
        head = sentences(self._alarm_text(report, now.time) + fix)
        tail = sentences(_integrity(report, quality, now.time))
        self._bytes_since_sky += len(head) + len(tail)
        if self._sky_repeat.tick(report):
            return head + self._sky(report.used if shows_fix else (), quality) + tail
        return head + tail

    def _sky(self, used: tuple[str, ...], quality: FixQuality) -> bytes:
        """Left out where the line has no room for it, or it would crowd out positions and alerts."""
        room, self._bytes_since_sky = self._bytes_per_s - self._bytes_since_sky, 0
        data = sentences(used_texts(used, quality if used else _UNKNOWN_QUALITY) + tracked_texts(quality.sky))
        return data if len(data) <= room else b""

    def _alarm_text(self, report: Report, time: str) -> list[str]:
        alarm = "" if report.status is Status.SAFE else f"RAIM {report.status}: {report.reasons[0]}"
        if alarm != self._alarm:
            self._alarm, self._alarm_since = alarm, time
        elif not alarm or not self._alarm_repeat.is_due(report):
            return []
        self._alarm_repeat.restart(report)
        words = (alarm or "RAIM safe").replace("_", " ").upper()
        return [f"GNALR,{self._alarm_since},{_ALARM_NUMBER},{'A' if alarm else 'V'},V,{words}"]


def _fix(report: Report, quality: FixQuality, now: Moment) -> list[str]:
    assert report.lat_deg is not None and report.lon_deg is not None and report.height_m is not None
    safe, letter, time = report.status is Status.SAFE, _status_letter(report), now.time
    where = place(report.lat_deg, report.lon_deg)
    geoid_m = round(report.geoid_m or 0.0, 1)
    figures = f"{len(report.used):02d},{dilution(quality.hdop)},{number(report.height_m - geoid_m)}"
    if knots := number(report.speed_m_s and report.speed_m_s * _KNOTS_PER_M_S):
        course = "" if report.course_deg is None else f"{round(report.course_deg, 1) % 360:.1f}"
        first = f"GNRMC,{time},{'VA'[safe]},{where},{knots},{course},{_date(now)},,,{'NA'[safe]},{letter}"
    elif safe:  # PX4 reads an empty speed in a valid RMC as standing still, so only the date is sent
        first = f"GNZDA,{time},{now.day},{now.month},{now.year},00,00"
    else:
        first = f"GNRMC,{time},V,{where},,,{_date(now)},,,N,{letter}"
    return [
        first,
        f"GNGNS,{time},{where},{_modes(report.used if safe else ())},{figures},{geoid_m:.1f},,,{letter}",
        f"GNGGA,{time},{where},{safe:d},{figures},M,{geoid_m:.1f},M,,",
    ]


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
        f"GNGBS,{time},{_suspect(report.excluded, quality)}",
        f"GNGFA,{time},{levels},{ellipse},{sigma_up},{hal},{letter}VV",
        f"{PROPRIETARY},{time},{letter},{levels},{hal},{number(report.val_m)},{verdict}",
    ]


def _suspect(excluded: tuple[str, ...], quality: FixQuality) -> str:
    """GBS's errors are those that the bias would cause, without noise: neither sigmas nor levels."""
    if not excluded:
        return ",,,,,,,,"
    shift_m = quality.excluded_shift_enu_m
    east, north, up = (number(abs(part_m)) for part_m in shift_m) if shift_m else ("", "", "")
    letters = {name[0] for name in excluded}
    satellite = SATELLITE_NUMBERS[excluded[0]] if len(excluded) == 1 else ""
    bias = f"{number(quality.excluded_bias_m)},{number(quality.excluded_sigma_m)}"
    system = f"{SYSTEM_IDS[letters.pop()]},0" if len(letters) == 1 else ","
    return f"{north},{east},{up},{satellite},,{bias},{system}"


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
