"""The antenna's place as a RINEX observation header states it, in any version, Hatanaka's form included."""

import math
from itertools import islice

from rtraim.errors import InputError
from rtraim.files.positions.points import NumberedLines, Points
from rtraim.files.values import make_ecef_place, make_place, parse_number
from rtraim.gnss.frames import LocalFrame, to_ecef, to_geodetic
from rtraim.protocols.rinex.header import MAX_HEADER_LINES

_MARKER, _OFFSET = "APPROX POSITION XYZ", "ANTENNA: DELTA H/E/N"


def read_rinex_position(lines: NumberedLines, points: Points) -> None:
    found: dict[str, list[str]] = {}
    for _, line in islice(lines, MAX_HEADER_LINES):
        if "END OF HEADER" in line.upper():
            break
        for label in (_MARKER, _OFFSET):
            if (end := line.upper().find(label)) > 0:
                found[label] = line[:end].split()
    try:
        if len(found.get(_MARKER, ())) != 3:
            raise ValueError(f"no {_MARKER}")
        marker = LocalFrame(to_ecef(make_ecef_place(*found[_MARKER])))
        up_m, east_m, north_m = map(parse_number, found.get(_OFFSET) or "000")
        points.add(math.nan, make_place(*map(str, to_geodetic(marker.from_enu(east_m, north_m, up_m)))))
    except ValueError:
        raise InputError(
            f"the header of {points.name} does not state the antenna's position; give LAT,LON,HEIGHT instead"
        ) from None
    points.notes.append("its header gives the position: a station's is surveyed, but a converter's is metres off")
