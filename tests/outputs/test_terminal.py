"""The view, as text."""

from dataclasses import replace

from rich.console import Console

from rtraim import Report, Status, Unused
from rtraim.outputs.formats.terminal import Dashboard

USED = (*(f"C{number}" for number in range(20, 36)), "G02", "G05", "E11", "J02")
SAFE = Report(status=Status.SAFE, hpl_m=30.0, vpl_m=50.0, hal_m=185.0, used=USED)


def rows(*reports):
    view, console = Dashboard("port"), Console(width=80, color_system=None)
    for report in reports:
        view.add(report)
    with console.capture() as drawn:
        console.print(view)
    return [" ".join(line.strip("│").split()) for line in drawn.get().splitlines()[1:-1]]


def test_each_constellation_has_a_row_that_fits():
    shown = rows(replace(SAFE, excluded=("G09",), unused={"R03": Unused.NO_EPHEMERIS}))
    assert shown[-7:] == [
        "GPS 2 of 3 used 02 05",
        "Galileo 1 of 1 used 11",
        "GLONASS 0 of 1 used",
        "BeiDou 16 of 16 used " + " ".join(map(str, range(20, 36))),
        "QZSS 1 of 1 used 02",
        "excluded G09",
        "unused no ephemeris: R03",
    ]


def test_a_bar_is_full_only_at_a_limit():
    shown = rows(SAFE, replace(SAFE, hpl_m=185.0), SAFE)
    assert "HPL 30.0 m of 185 ▂█▂" in shown and "VPL 50.0 m ▄▄▄" in shown
