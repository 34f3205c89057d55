"""Reports as NMEA 0183. docs/outputs.md lists the sentences.

pynmeagps makes the checksums, but we write the fields: its message class takes 80 µs a sentence, and
writes an omitted number as 0.0, which in GFA would claim a protection level of nothing.
"""

import math
from datetime import datetime, timedelta

from pynmeagps import calc_checksum

from rtraim.integrity.kernel import Kernel
from rtraim.monitor.report import DetailedReport, Report, Status, rounded_up
from rtraim.outputs.fix_quality import FixQuality, fix_quality

PROPRIETARY = "PRTRM"
_ALARM_NUMBER = "001"
_ALARM_REPEAT = timedelta(seconds=1)
_SYSTEM_IDS = {"G": "1", "E": "3"}
_MINUTE_STEPS = 100_000  # five decimals: 2 cm
_LONGEST_NUMBER = 7  # characters; with this no sentence passes the standard's 82


class NmeaFormatter:
    """It remembers the alarm state, so use one for each stream of reports."""

    def __init__(self, kernel: Kernel, unsafe_positions: bool = False, geoid_m: float = 0.0) -> None:
        self._kernel, self._unsafe_positions, self._geoid_m = kernel, unsafe_positions, geoid_m
        self._alarm, self._alarm_since = "", ""
        self._alarm_sent: datetime | None = None

    def __call__(self, report: Report) -> bytes:
        # Round first, so that 59.999 s becomes the next minute and not a 60th second.
        moment = datetime.fromisoformat(report.utc) + timedelta(milliseconds=5) if report.utc else None
        time = f"{moment:%H%M%S}.{moment.microsecond // 10_000:02d}" if moment else ""
        solution = report.solution if isinstance(report, DetailedReport) else None
        quality = fix_quality(solution, self._kernel) if solution else FixQuality()
        sentences = [
            *self._alarm_sentence(report, moment, time),
            *self._position_sentences(report, quality, time, f"{moment:%d%m%y}" if moment else ""),
            *_integrity_sentences(report, quality, time),
        ]
        return "".join(f"${text}*{calc_checksum(text)}\r\n" for text in map(",".join, sentences)).encode()

    def _position_sentences(self, report: Report, quality: FixQuality, time: str, date: str) -> list[list[str]]:
        safe = report.status is Status.SAFE
        place, height, separation, mode = ["", "", "", ""], "", "", "NNN"
        # Consumers such as gpsd ignore the status letters: only empty fields read as "no fix".
        if report.lat_deg is not None and report.lon_deg is not None and (safe or self._unsafe_positions):
            place = [*_angle(report.lat_deg, 2, "NS"), *_angle(report.lon_deg, 3, "EW")]
            height, separation = _number((report.height_m or 0.0) - self._geoid_m), f"{self._geoid_m:.1f}"
        if safe:
            letters = {satellite[0] for satellite in report.used}
            mode = "".join("A" if letter in letters else "N" for letter in "GRE")
        count, status = f"{len(report.used):02d}", _navigational_status(report)
        hdop = "" if quality.hdop is None else f"{min(quality.hdop, 99.9):.1f}"
        return [
            ["GNRMC", time, "A" if safe else "V", *place, "", "", date, "", "", "A" if safe else "N", status],
            ["GNGNS", time, *place, mode, count, hdop, height, separation, "", "", status],
            ["GNGGA", time, *place, "1" if safe else "0", count, hdop, height, "M", separation, "M", "", ""],
        ]

    def _alarm_sentence(self, report: Report, moment: datetime | None, time: str) -> list[list[str]]:
        alarm = "" if report.status is Status.SAFE else f"RAIM {report.status}: {report.reasons[0]}"
        if alarm != self._alarm:
            self._alarm, self._alarm_since = alarm, time
        elif not alarm or (moment and self._alarm_sent and abs(moment - self._alarm_sent) < 0.9 * _ALARM_REPEAT):
            return []
        self._alarm_sent = moment
        text = (alarm or "RAIM safe").replace("_", " ").upper()
        return [["GNALR", self._alarm_since, _ALARM_NUMBER, "A" if alarm else "V", "V", text]]


def _integrity_sentences(report: Report, quality: FixQuality, time: str) -> list[list[str]]:
    sigmas = [_number(quality.sigma_north_m), _number(quality.sigma_east_m), _number(quality.sigma_up_m)]
    azimuth = "" if quality.major_azimuth_deg is None else f"{quality.major_azimuth_deg:.0f}"
    ellipse = [_number(quality.sigma_major_m), _number(quality.sigma_minor_m), azimuth]
    suspect = report.excluded[0][1:] if len(report.excluded) == 1 else ""
    bias = [_number(quality.excluded_bias_m), _number(quality.excluded_sigma_m)]
    system = [_SYSTEM_IDS[report.excluded[0][0]], "0"] if report.excluded else ["", ""]
    levels = [_level(report.hpl_m), _level(report.vpl_m)]
    limits = [_number(report.hal_m), _number(report.val_m)]
    status = _navigational_status(report)
    verdict = [str(len(report.excluded)), report.reasons[0] if report.reasons else ""]
    return [
        ["GNGST", time, _number(quality.residual_rms_m), *ellipse, *sigmas],
        ["GNGBS", time, *sigmas, suspect, "", *bias, *system],
        ["GNGFA", time, *levels, *ellipse, sigmas[2], limits[0], status + "VV"],
        [PROPRIETARY, time, status, *levels, *limits, *verdict],
    ]


def _navigational_status(report: Report) -> str:
    """Safe; unsafe; caution, for a position without integrity; or not valid."""
    if report.status is Status.UNAVAILABLE:
        return "V" if report.lat_deg is None else "C"
    return "S" if report.status is Status.SAFE else "U"


def _angle(value_deg: float, width: int, hemispheres: str) -> tuple[str, str]:
    degrees, steps = divmod(round(abs(value_deg) * 60 * _MINUTE_STEPS), 60 * _MINUTE_STEPS)
    return f"{degrees:0{width}d}{steps / _MINUTE_STEPS:08.5f}", hemispheres[value_deg < 0]


def _number(value: float | None, most_decimals: int = 2) -> str:
    """With as many decimals as fit; empty if unknown or too large."""
    if value is not None:
        for decimals in range(most_decimals, -1, -1):
            if len(text := f"{value:.{decimals}f}") <= _LONGEST_NUMBER:
                return text
    return ""


def _level(value_m: float | None) -> str:
    """Always rounded up."""
    if value_m is None:
        return ""
    return _number(rounded_up(value_m, 1) if value_m < 99_999 else math.ceil(value_m), 1)
