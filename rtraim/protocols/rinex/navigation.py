"""Reads the GPS and Galileo sets of RINEX 3 and 4 navigation files."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator

from rtraim.errors import InputError
from rtraim.gnss.orbits import Orbit
from rtraim.gnss.time import WEEK_S, from_calendar, nearest_time_s
from rtraim.navigation.assembler import is_plausible
from rtraim.navigation.cnav import DELAY_UNAVAILABLE_S
from rtraim.navigation.records import Ephemeris, Message, NavigationRecord
from rtraim.navigation.rules import URA_BOUNDS_M
from rtraim.protocols.rinex.header import NumberedLines, number_in, read_header, satellite_in

MAX_RECORDS = 200_000  # a month of every GPS and Galileo set
_FIELD_CHARS, _INDENT = 19, 4
_MAX_RECORD_LINES = 16

# The fields of a record in order, four to a line after the three clock terms; "-" is one not used.
_KEPLER = "af0 af1 af2 {} crs delta_n m0 cuc e cus sqrt_a {} cic omega0 cis i0 crc omega omega_dot idot "
_GALILEO = _KEPLER.format("issue", "toe_s") + "source - - sisa_m health bgd_e5a_s bgd_e5b_s sent_s"
_LAYOUTS = {
    Message.LNAV: _KEPLER.format("issue", "toe_s") + "- - - ura_m health - - sent_s",
    Message.CNAV: _KEPLER.format("a_dot", "top_s") + "delta_n_dot ura_ned0 ura_ned1 ura_ed health tgd_s ura_ned2 "
    "isc_l1ca_s isc_l2c_s isc_l5i_s isc_l5q_s sent_s",
    Message.INAV: _GALILEO,
    Message.FNAV: _GALILEO,
}
_ORBIT_FIELDS = frozenset(Orbit.__dataclass_fields__)
_CNAV_DELAYS = ("tgd_s", "isc_l1ca_s", "isc_l2c_s", "isc_l5i_s", "isc_l5q_s")
_OPTIONAL = frozenset(("-", "sent_s", "bgd_e5a_s", "bgd_e5b_s", *_CNAV_DELAYS))
# Where a file does not say when a set was sent: when such sets usually are, from toe.
_USUALLY_SENT_S = {Message.LNAV: -7200, Message.CNAV: -5400, Message.INAV: 660, Message.FNAV: 660}
_FROM_FNAV = 2  # a bit of Galileo's "data sources"


def read_navigation(name: str, lines: Iterable[str]) -> list[NavigationRecord]:
    """Sets that are incomplete or impossible are left out, as they would be on the air."""
    numbered = ((number, line) for number, line in enumerate(lines, 1) if line.strip())
    version = read_header(name, numbered, "N").version
    records = []
    for number, block in _blocks(numbered, version):
        try:
            record = _record(block)
        except (ValueError, OverflowError) as error:
            raise InputError(f"{name}, record at line {number}: {error}; repair or remove that record") from None
        if record:
            records.append(record)
        if len(records) > MAX_RECORDS:
            raise InputError(f"{name} holds over {MAX_RECORDS} sets; pass only the days that you need")
    if not records:
        raise InputError(f"{name} holds no GPS or Galileo ephemeris; use a mixed (_MN) navigation file")
    return records


def _blocks(lines: NumberedLines, version: float) -> Iterator[tuple[int, list[str]]]:
    start, block = 0, list[str]()
    for number, line in lines:
        if line.startswith(">") if version >= 4 else not line.startswith(" "):
            if block:
                yield start, block
            start, block = number, []
        if len(block) < _MAX_RECORD_LINES:
            block.append(line)
    if block:
        yield start, block


def _record(block: list[str]) -> NavigationRecord | None:
    message = None
    if block[0].startswith(">"):
        words, block = block[0].upper().split(), block[1:]
        if len(words) < 4 or words[1] != "EPH" or words[3] not in Message.__members__ or not block:
            return None
        message = Message(words[3])
    satellite = satellite_in(block[0])
    if satellite is None or (message and (satellite[0] == "G") != (message in (Message.LNAV, Message.CNAV))):
        return None
    message = message or (Message.LNAV if satellite[0] == "G" else Message.INAV)
    texts = [line[_INDENT + _FIELD_CHARS * column :][:_FIELD_CHARS] for line in block for column in range(4)]
    names = _LAYOUTS[message].split()
    if len(texts) <= len(names):
        return None
    values = {key: number_in(text) for key, text in zip(names, texts[1:], strict=False)}
    if not all(math.isfinite(value) for key, value in values.items() if key not in _OPTIONAL):
        return None
    if int(values.get("source", 0)) & _FROM_FNAV:
        message = Message.FNAV

    year, month, day, hour, minute, second = (int(text) for text in texts[0].split())
    toc_s = from_calendar(year, month, day, hour, minute, second)
    fields = {"toe_s": toc_s % WEEK_S} | {key: value for key, value in values.items() if key in _ORBIT_FIELDS}
    if not is_plausible(satellite, fields):
        return None
    issue, toe_s = int(values.get("issue", fields["toe_s"])), nearest_time_s(fields["toe_s"], toc_s)
    orbit = Orbit(satellite, **fields | {"toe_s": toe_s, "toc_s": toc_s})
    stated = abs(values["sent_s"]) <= 2 * WEEK_S  # unknown is 0.9999E9, a blank, or in some files 0
    stated &= values["sent_s"] != 0 or abs(nearest_time_s(0, toe_s) - toe_s) <= 7200
    sent_s = nearest_time_s(values["sent_s"], toe_s) if stated else toe_s + _USUALLY_SENT_S[message]
    return NavigationRecord(Ephemeris(message, issue, orbit), sent_s, _status(message, values))


def _status(message: Message, values: dict[str, float]) -> dict[str, float]:
    health = int(values["health"])
    if message is Message.LNAV:
        # RINEX has the nominal URA of each index; integrity needs that index's upper bound.
        index = bisect_left(URA_BOUNDS_M, values["ura_m"] - 1e-6) if values["ura_m"] >= 0 else len(URA_BOUNDS_M)
        return {"lnav_health": health, "lnav_ura": index}
    if message is Message.CNAV:
        status = {key: values[key] for key in ("top_s", "ura_ed", "ura_ned0")}
        status |= {key: min(max(values[key], 0), 7) for key in ("ura_ned1", "ura_ned2")}
        status |= {key: values[key] if abs(values[key]) < 1.19e-7 else DELAY_UNAVAILABLE_S for key in _CNAV_DELAYS}
        return status | {"l1_health": health >> 2 & 1, "l2_health": health >> 1 & 1, "l5_health": health & 1}

    sisa = 0 if 0 <= values["sisa_m"] <= 6 else 255  # only whether there is one matters
    if message is Message.FNAV:
        return {"fnav_sisa": sisa, "e5a_validity": health >> 3 & 1, "e5a_health": health >> 4 & 3}
    status = {"inav_sisa": sisa, "e1_validity": health & 1, "e1_health": health >> 1 & 3}
    status |= {"e5b_validity": health >> 6 & 1, "e5b_health": health >> 7 & 3}
    delays = {key: values[key] for key in ("bgd_e5a_s", "bgd_e5b_s")}
    return status | (delays if all(abs(delay_s) < 1e-6 for delay_s in delays.values()) else {})
