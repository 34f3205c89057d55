"""What RTKLIB makes of a simulated log: navigation records, and single-point solutions."""

import re
from datetime import datetime
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from rtraim.gnss.frames import Geodetic
from tests.support.needs import need_program
from tools.benchmark.processes import run

_SYSTEMS = {"G": 1, "R": 4, "E": 8, "J": 16, "C": 32}


class Solved(NamedTuple):
    week: int
    tow_s: float
    position: Geodetic
    satellites: int
    velocity_enu_m_s: tuple


def convert(log):
    need_program("convbin", "rtklib")
    files = "-o", log.with_suffix(".obs"), "-n", log.with_suffix(".nav"), log
    run(["convbin", "-r", "ubx", "-v", "3.04", "-f", "3", "-od", "-os", "-oi", "-ol", *files])


def records(log):
    """Each satellite's name, its epoch in seconds since 6 January 1980 on the file's scale, and its numbers."""
    body = log.with_suffix(".nav").read_text().partition("END OF HEADER")[2]
    for name, date, rest in re.findall(r"^(\w\d\d) (.{19})(.*\n(?: .*\n)+)", body, re.MULTILINE):
        since = datetime.strptime(f"{date} Z", "%Y %m %d %H %M %S %z") - datetime.fromisoformat("1980-01-06T00:00Z")
        yield name, since.total_seconds(), [float(f"{a}e{b}") for a, b in re.findall(r"(-?\.\d+)D(...)", rest)]


def kepler_position_m(numbers, earth_rate_rad_s):
    """At toe, by IS-GPS-200's table 20-IV. The simulator's harmonic terms are zero."""
    m0, _, e, _, sqrt_a, toe_s, _, omega0, _, i0, _, omega = numbers[6:18]
    eccentric = m0
    for _ in range(20):
        eccentric = m0 + e * np.sin(eccentric)
    in_plane_m = sqrt_a**2 * np.array([np.cos(eccentric) - e, np.sqrt(1 - e * e) * np.sin(eccentric), 0])
    return Rotation.from_euler("ZXZ", [omega0 - earth_rate_rad_s * toe_s, i0, omega]).apply(in_plane_m)


def solve(log, letters, ionosphere="brdc"):
    options, solutions = log.with_suffix(".conf"), log.with_suffix(".pos")
    options.write_text(
        f"pos1-frequency=l1+l2\npos1-ionoopt={ionosphere}\npos1-tropopt=saas\npos1-elmask=5\n"
        f"pos1-navsys={sum(map(_SYSTEMS.get, letters))}\nout-timeform=tow\nout-outvel=on\n"
    )
    run(["rnx2rtkp", "-k", options, "-p", "0", "-o", solutions, log.with_suffix(".obs"), log.with_suffix(".nav")])
    rows = np.loadtxt(solutions, comments="%", ndmin=2).tolist()
    return [Solved(int(r[0]), r[1], Geodetic(*r[2:5]), int(r[6]), (r[16], r[15], r[17])) for r in rows]
