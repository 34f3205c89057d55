"""GSA and GSV: the satellites that are used and tracked.

Each system speaks with its own talker, since gpsd 3.22 takes every number in a GNGSA for one of GPS's.
"""

from collections.abc import Iterable
from itertools import groupby

from rtraim.monitor.report import FixQuality, TrackedSatellite
from rtraim.outputs.formats.nmea.fields import SATELLITE_NUMBERS, SYSTEM_IDS, TALKERS, dilution

_GSA_PLACES, _GSV_PLACES = 12, 4
_ALL_SIGNALS = 0
_TWO_DIGITS = [f"{value:02d}" for value in range(100)]
_AZIMUTHS = [f"{value % 360:03d}" for value in range(361)]


def used_texts(used: Iterable[str], quality: FixQuality) -> list[str]:
    """With no satellites, it says that there is no fix."""
    dilutions = f"{dilution(quality.pdop)},{dilution(quality.hdop)},{dilution(quality.vdop)}"
    texts: list[str] = []
    last: list[str] = []
    for letter, names in groupby(used, lambda name: name[0]):
        system, numbers = SYSTEM_IDS[letter], [SATELLITE_NUMBERS[name] for name in names]
        numbers += [""] * (-len(numbers) % _GSA_PLACES)
        first, *further = (
            f"{TALKERS[system]}GSA,A,3,{','.join(numbers[start : start + _GSA_PLACES])},{dilutions},{system}"
            for start in range(0, len(numbers), _GSA_PLACES)
        )
        # gpsd starts its list anew when a talker speaks twice running, so a system's further sentences stand apart.
        if texts:
            texts = [*further, *texts, first]
        else:
            texts, last = [first], further
    return texts + last or [f"{TALKERS[1]}GSA,A,1{',' * (_GSA_PLACES + 3)},1"]


def tracked_texts(sky: Iterable[TrackedSatellite]) -> list[str]:
    texts = []
    for letter, satellites in groupby(sky, lambda satellite: satellite.name[0]):
        blocks = list(map(_block, satellites))
        starts = range(0, len(blocks), _GSV_PLACES)
        head, count = f"{TALKERS[SYSTEM_IDS[letter]]}GSV,{len(starts)}", f"{len(blocks):02d}"
        texts += [
            f"{head},{page},{count},{','.join(blocks[start : start + _GSV_PLACES])},{_ALL_SIGNALS}"
            for page, start in enumerate(starts, 1)
        ]
    return texts or [f"{TALKERS[1]}GSV,1,1,00,{_ALL_SIGNALS}"]


def _block(satellite: TrackedSatellite) -> str:
    name, azimuth_deg, elevation_deg, cn0_dbhz = satellite[:4]
    strength = "" if cn0_dbhz is None or not 0 <= cn0_dbhz < 99.5 else _TWO_DIGITS[round(cn0_dbhz)]
    if azimuth_deg is None or elevation_deg is None:
        return f"{SATELLITE_NUMBERS[name]},,,{strength}"
    elevation = _TWO_DIGITS[round(elevation_deg) if elevation_deg > 0 else 0]
    return f"{SATELLITE_NUMBERS[name]},{elevation},{_AZIMUTHS[round(azimuth_deg % 360)]},{strength}"
