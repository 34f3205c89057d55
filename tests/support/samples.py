"""Small files in the formats that we read, written from simulated data."""

import math

from rtraim.gnss.constellations import WAVELENGTH_M, Signal
from rtraim.gnss.observations import Epoch
from rtraim.gnss.time import WEEK_S, to_utc
from rtraim.monitor.pipeline import Pipeline
from rtraim.protocols.stream import Stream
from tests.support.logs import simulate, stream


def _header(*records):
    return "".join(f"{contents:60}{label}\n" for contents, label in (*records, ("", "END OF HEADER")))


def _decoded(duration_s):
    pipeline, epochs = Pipeline(), []
    for epoch in Stream().feed(stream(simulate(duration_s))):
        pipeline.take(epoch)
        if not isinstance(epoch, Epoch):
            continue
        pipeline.navigation.advance(epoch.time_s)
        epochs.append(epoch)
    return epochs, pipeline.navigation.latest_records()


def rinex_observations(duration_s=3, version="3.04"):
    text = _header(
        (f"{version:>9}           OBSERVATION DATA    M", "RINEX VERSION / TYPE"),
        ("G    6 C1C L1C S1C C2L L2L S2L", "SYS / # / OBS TYPES"),
        ("E    6 C1C L1C S1C C7Q L7Q S7Q", "SYS / # / OBS TYPES"),
    )
    for epoch in _decoded(duration_s)[0]:
        moment = to_utc(epoch.time_s, leap_s=0)
        text += f"> {moment:%Y %m %d %H %M}{moment.second:11.7f}  0{len(epoch.observations):3}\n"
        for satellite, signals in epoch.observations.items():
            values = ((o.code_m, o.phase_m / WAVELENGTH_M[Signal(name)], o.cn0_dbhz) for name, o in signals.items())
            text += satellite + "".join(f"{value:14.3f}  " for band in values for value in band).rstrip() + "\n"
    return text


def navigation_record(ephemeris, sent_s, accuracy_m=2.0, health=0):
    o = ephemeris.orbit
    values = [
        o.af0,
        o.af1,
        o.af2,
        ephemeris.issue,
        o.crs,
        o.delta_n,
        o.m0,
        o.cuc,
        o.e,
        o.cus,
        o.sqrt_a,
        o.toe_s % WEEK_S,
    ]
    values += [o.cic, o.omega0, o.cis, o.i0, o.crc, o.omega, o.omega_dot, o.idot, 517, o.toe_s // WEEK_S, 0]
    values += [accuracy_m, health, 0, 0, sent_s % WEEK_S]
    cells = [f"{to_utc(o.toc_s, leap_s=0):%Y %m %d %H %M %S}", *(f"{value:19.12E}" for value in values)]
    return "".join(
        f"{'' if row else o.satellite:4}{''.join(cells[row : row + 4])}\n" for row in range(0, len(cells), 4)
    )


def rinex_navigation(records=None, version="3.04"):
    sets = [record for record in _decoded(3)[1] if record.message.name != "CNAV"]
    records = records or [navigation_record(record.ephemeris, record.sent_s - 600) for record in sets]
    return _header((f"{version:>9}           N: GNSS NAV DATA    M", "RINEX VERSION / TYPE")) + "".join(records)


def one_ephemeris(satellite):
    return next(r.ephemeris for r in _decoded(3)[1] if r.ephemeris.orbit.satellite == satellite)


def yuma(orbits, health=0):
    return "\n".join(
        f"******** Week {o.toe_s // WEEK_S % 1024:.0f} almanac for PRN-{o.satellite[1:]} ********\n"
        f"ID: {o.satellite[1:]}\nHealth: {health:03d}\nEccentricity: {o.e}\n"
        f"Time of Applicability(s): {o.toe_s % WEEK_S}\n"
        f"Orbital Inclination(rad): {o.i0}\nRate of Right Ascen(r/s): {o.omega_dot}\nSQRT(A)  (m 1/2): {o.sqrt_a}\n"
        f"Right Ascen at Week(rad): {o.omega0}\nArgument of Perigee(rad): {o.omega}\nMean Anom(rad): {o.m0}\n"
        f"Af0(s): 0\nAf1(s/s): 0\nweek: {o.toe_s // WEEK_S % 1024:.0f}\n"
        for o in orbits
    )


def sem(orbits):
    head = f"{len(orbits)} CURRENT.ALM\n {orbits[0].toe_s // WEEK_S % 1024:.0f} {orbits[0].toe_s % WEEK_S:.0f}\n"
    return head + "".join(
        f"\n{int(o.satellite[1:])}\n63\n0\n{o.e} {o.i0 / math.pi - 0.3} {o.omega_dot / math.pi}\n"
        f"{o.sqrt_a} {o.omega0 / math.pi} {o.omega / math.pi}\n{o.m0 / math.pi} 0 0\n0\n11\n"
        for o in orbits
    )


def galileo_xml(orbits):
    def satellite(o):
        values = {"aSqRoot": o.sqrt_a - math.sqrt(29.6e6), "ecc": o.e, "deltai": o.i0 / math.pi - 56 / 180}
        values |= {"omega0": o.omega0 / math.pi, "omegaDot": o.omega_dot / math.pi, "w": o.omega / math.pi}
        values |= {"m0": o.m0 / math.pi, "t0a": o.toe_s % WEEK_S, "wna": o.toe_s // WEEK_S % 4, "statusE1B": 0}
        cells = "".join(f"<{tag}>{value}</{tag}>\n" for tag, value in values.items())
        return f"<svAlmanac><SVID>{o.satellite[1:]}</SVID>\n{cells}</svAlmanac>\n"

    issued = f"<issueDate>{to_utc(orbits[0].toe_s + 86_400):%Y-%m-%dT%H:%M:%S}.0Z</issueDate>"
    body = "".join(map(satellite, orbits))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<signalData>{issued}\n{body}</signalData>\n'
