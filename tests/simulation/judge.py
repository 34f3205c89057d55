"""RTKLIB's single-point solutions of a simulated log."""

from typing import NamedTuple

import numpy as np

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


def solve(log, letters, ionosphere="brdc"):
    options, solutions = log.with_suffix(".conf"), log.with_suffix(".pos")
    options.write_text(
        f"pos1-frequency=l1+l2\npos1-ionoopt={ionosphere}\npos1-tropopt=saas\npos1-elmask=5\n"
        f"pos1-navsys={sum(map(_SYSTEMS.get, letters))}\nout-timeform=tow\nout-outvel=on\n"
    )
    run(["rnx2rtkp", "-k", options, "-p", "0", "-o", solutions, log.with_suffix(".obs"), log.with_suffix(".nav")])
    rows = np.loadtxt(solutions, comments="%", ndmin=2).tolist()
    return [Solved(int(r[0]), r[1], Geodetic(*r[2:5]), int(r[6]), (r[16], r[15], r[17])) for r in rows]
