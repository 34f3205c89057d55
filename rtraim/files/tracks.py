"""Routes and truths from files, whose format is told by their content."""

import math
from itertools import accumulate
from pathlib import Path

import numpy as np

from rtraim.errors import InputError
from rtraim.files.opening import InputFile, decode_lines, is_pipe
from rtraim.files.positions.nmea import is_nmea, read_nmea
from rtraim.files.positions.points import MAX_POINTS, Points
from rtraim.files.positions.rinex import read_rinex_position
from rtraim.files.positions.rtklib import is_rtklib, read_rtklib
from rtraim.files.positions.table import TRUTH_HEADER, read_table
from rtraim.files.positions.ubx import SolutionReader
from rtraim.files.truth import Track, Truth
from rtraim.gnss.almanac import Floats
from rtraim.gnss.time import WEEK_S
from rtraim.protocols.rinex.header import is_rinex

__all__ = ["TRUTH_HEADER", "Track", "Truth", "load_receiver_track", "load_route", "load_truth"]

_SAME_PLACE = (1e-5, 1e-5, 1.0)  # about a metre, in degrees, degrees and metres
_FAR_FROM_ZERO_DEG = 1.0
_TITLE_LINES = 1


def load_route(path: str | Path) -> Track:
    """Any flaw is refused, because a route with a point left out is another route."""
    _check_length(path)
    with InputFile(path) as file:
        points = Points(file.name, strict=True)
        read_table(enumerate(file.lines(), 1), points)
    table = _table(points)
    if math.isfinite(points.period_s) or np.isnan(table[0, 0]):
        raise InputError(f"{file.name} has no dates; add a column utc, or both gps_week and gps_tow_s")
    return Track(table[:, 0], np.nan_to_num(table[:, 1:]))


def load_truth(path: str | Path) -> Truth:
    """From a table, RTKLIB's .pos, NMEA, a UBX log's RTK fixes, or a RINEX header. Show the user its `notes`."""
    with InputFile(path) as file:
        points, head = Points(file.name), file.head_text
        if not head:
            raise InputError(f"{file.name} is empty; write or copy it again")
        if is_rinex(head):
            read_rinex_position(enumerate(file.column_lines(), 1), points)
        elif is_rtklib(head):
            _check_length(path)
            read_rtklib(enumerate(file.lines(), 1), points)
        elif file.is_receiver_log or is_nmea(head):
            points = _receiver_points(file, rtk_only=True)
        else:
            _check_length(path)
            read_table(enumerate(file.lines(), 1), points)
    return _truth(points)


def load_receiver_track(path: str | Path, rtk_only: bool) -> Truth:
    with InputFile(path) as file:
        return _truth(_receiver_points(file, rtk_only))


def _check_length(path: str | Path) -> None:
    """Counting the lines takes a second, where reading up to the limit takes minutes and most of a gigabyte."""
    if is_pipe(path):
        return
    with InputFile(path) as file:
        if any(
            lines > MAX_POINTS + _TITLE_LINES for lines in accumulate(chunk.count(b"\n") for chunk in file.chunks())
        ):
            raise InputError(f"{file.name} must hold from 1 to {MAX_POINTS} positions; split the file")


def _receiver_points(file: InputFile, rtk_only: bool) -> Points:
    """Both protocols are read in one pass, since a pipe allows no second."""
    from_ubx, from_nmea = Points(file.name), Points(file.name)
    solutions = SolutionReader(from_ubx, rtk_only)
    read_nmea(enumerate(decode_lines(file.name, map(solutions.feed, file.chunks())), 1), from_nmea)
    if len(from_ubx):
        return from_ubx
    # A raw log's own plain fixes come from the very ranges that are in question.
    if solutions.frames and (from_ubx.gaps or from_nmea.coarse == len(from_nmea)):
        raise InputError(f"{file.name} has no RTK-fixed UBX-NAV-PVT to serve as truth; give LAT,LON,HEIGHT instead")
    if not len(from_nmea) and not from_nmea.flaws:
        raise InputError(f"{file.name} has no fix in UBX-NAV-PVT, GGA, GNS or RMC; give LAT,LON,HEIGHT instead")
    return from_nmea


def _table(points: Points) -> Floats:
    """[point, time or latitude or longitude or height], in the order of time."""
    if not len(points) and points.gaps and not points.flaws:
        raise InputError(f"{points.name} has no whole position in its {points.gaps} records; fill in the coordinates")
    if not len(points):
        empty = f" has a header and nothing under it, and must hold from 1 to {MAX_POINTS} positions; write it again"
        raise InputError(points.name + (f", {points.first_flaw}" if points.flaws else empty))
    table = np.frombuffer(points.values).reshape(-1, 4)
    if points.period_s == WEEK_S:
        table[:, 0] -= WEEK_S * np.cumsum(np.round(np.diff(table[:, 0], prepend=table[0, 0]) / WEEK_S))
    if np.ptp(table[:, 0]) >= points.period_s:
        unit, cure = ("week", "a column gps_week") if points.period_s == WEEK_S else ("day", "RMC or ZDA sentences")
        raise InputError(f"{points.name} covers more than a {unit} without saying which; add {cure}")
    return np.asarray(table[np.argsort(table[:, 0], kind="stable")])


def _truth(points: Points) -> Truth:
    table = _table(points)
    if np.isnan(table[0, 0]) and len(table) + points.flaws + points.gaps > 1:
        raise InputError(f"{points.name} has several positions but no times; name a column utc or gps_tow_s")
    zeros = ~table[:, 1:3].any(axis=1)  # as some loggers write when they have no fix
    if (np.abs(table[:, 1:3]) > _FAR_FROM_ZERO_DEG).any():
        table, points.gaps = table[~zeros], points.gaps + int(zeros.sum())

    repeated = np.diff(table[:, 0], prepend=np.nan) == 0
    differs = (np.abs(np.diff(table[:, 1:], axis=0, prepend=np.nan)) > _SAME_PLACE).any(axis=1)
    disputed = np.isin(table[:, 0], table[repeated & differs, 0])
    table = table[~repeated & ~disputed]
    if not len(table):
        raise InputError(f"{points.name} gives several places for each time; write the times with their fractions")

    flat = int(np.isnan(table[:, 3]).sum())
    counted = {
        f"unreadable lines passed over: {points.flaws}; the first is {points.first_flaw}": points.flaws,
        f"records without a position: {points.gaps}": points.gaps,
        f"positions passed over, because others of the same time differ: {disputed.sum()}": disputed.any(),
        f"positions without a height, which check only the HPL: {flat} of {len(table)}": flat,
        f"positions that are not RTK-fixed, and may be metres off: {points.coarse} of {len(points)}": points.coarse,
    }
    notes = [*(text for text, count in counted.items() if count), *points.notes]
    return Truth(table[:, 0], table[:, 1:], points.period_s, tuple(f"{points.name}: {note}" for note in notes))
