"""Rebuilds the geoid grid from EGM96 at 15 minutes, as in Debian's proj-data, and prints what the cut costs."""

import argparse
import struct
from pathlib import Path

import numpy as np

from rtraim.gnss import geoid
from rtraim.integrity.records import Floats

_HEADER = struct.Struct(">4d2i")  # of a GTX file: south, west, the two steps, rows and columns
_EXPECTED = (-90.0, -180.0, 0.25, 0.25, 721, 1440)


def read_gtx(path: Path) -> Floats:
    data = path.read_bytes()
    if len(data) < _HEADER.size or _HEADER.unpack_from(data) != _EXPECTED:
        raise ValueError("it is not a GTX grid of the whole Earth at 15 minutes")
    return np.frombuffer(data, ">f4", offset=_HEADER.size).reshape(_EXPECTED[-2:]).astype(np.float64)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path, nargs="?", default=Path("/usr/share/proj/egm96_15.gtx"))
    source = parser.parse_args().source
    try:
        heights_m = read_gtx(source)
    except (OSError, ValueError) as error:
        parser.error(f"cannot read {source}: {error}; install Debian's proj-data, or name its egm96_15.gtx")
    stride = round(1 / (_EXPECTED[2] * geoid.STEPS_PER_DEG))
    closed_m = np.hstack([heights_m, heights_m[:, :1]])  # 180° E repeats 180° W
    grid = np.rint(closed_m[::stride, ::stride] * geoid.STEPS_PER_M).astype("<i2")
    np.save(Path(geoid.__file__).with_name(geoid.GRID_FILE), grid)

    south_deg, west_deg, step_deg = _EXPECTED[:3]
    errors_m = [
        geoid.geoid_height_m(south_deg + step_deg * row, west_deg + step_deg * column) - height_m
        for (row, column), height_m in np.ndenumerate(heights_m)
    ]
    rms_m, worst_m = np.sqrt(np.mean(np.square(errors_m))), np.abs(errors_m).max()
    print(f"against all {len(errors_m)} nodes of the source: {rms_m:.2f} m RMS, {worst_m:.1f} m at worst")


if __name__ == "__main__":
    main()
