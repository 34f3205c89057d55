"""The commands with which RTKLIB converts and solves a UBX log, as a peer and as an outside check."""

from pathlib import Path

_OPTIONS = "pos1-frequency=l1+l2\npos1-ionoopt={iono}\npos1-tropopt=saas\npos1-navsys={systems}\npos1-elmask=5\n"
GPS, GLONASS, GALILEO, QZSS, BEIDOU = 1, 4, 8, 16, 32
ALL_SYSTEMS = GPS | GLONASS | GALILEO | QZSS | BEIDOU


def rtklib_commands(log: Path, systems: int = GPS | GALILEO, iono_free: bool = True) -> list[list[str | Path]]:
    """They leave RINEX in NAME.obs and NAME.nav, and single-point positions in NAME.pos.

    Unless they are `iono_free`, these rest on the first band and the broadcast ionosphere.
    """
    observations, navigation, options = (log.with_suffix(suffix) for suffix in (".obs", ".nav", ".conf"))
    options.write_text(
        _OPTIONS.format(systems=systems, iono="dual-freq" if iono_free else "brdc") + "out-timeform=tow\n"
    )
    return [
        ["convbin", "-r", "ubx", "-v", "3.04", "-f", "3", "-os", "-o", observations, "-n", navigation, log],
        ["rnx2rtkp", "-k", options, "-p", "0", "-o", log.with_suffix(".pos"), observations, navigation],
    ]
