"""Reads the GPS and Galileo sets of RINEX 3 and 4 navigation files."""

import math
from collections.abc import Callable, Iterable, Iterator

from rtraim.errors import InputError
from rtraim.gnss.time import WEEK_S, from_calendar, nearest_time_s
from rtraim.navigation.accuracy import ura_index
from rtraim.navigation.galileo.records import fnav_record, inav_record, sisa_index
from rtraim.navigation.gps.records import cnav_record, lnav_record
from rtraim.navigation.records import NavigationRecord
from rtraim.protocols.rinex.header import NumberedLines, number_in, read_header, satellite_in

MAX_RECORDS = 200_000  # a month of every GPS and Galileo set
_FIELD_CHARS, _INDENT = 19, 4
_MAX_RECORD_LINES = 16

# The fields of a record in order, four to a line after the three clock terms; "-" is one not used.
_KEPLER = "af0 af1 af2 {} crs delta_n m0 cuc e cus sqrt_a {} cic omega0 cis i0 crc omega omega_dot idot "
_GALILEO = _KEPLER.format("issue", "toe_s") + "source - - sisa_m health bgd_e5a_s bgd_e5b_s sent_s"
_LAYOUTS = {
    "LNAV": _KEPLER.format("issue", "toe_s") + "- - - ura_m health tgd_s - sent_s",
    "CNAV": _KEPLER.format("a_dot", "top_s") + "delta_n_dot ura_ned0 ura_ned1 ura_ed health tgd_s ura_ned2 "
    "isc_l1ca_s isc_l2c_s isc_l5i_s isc_l5q_s sent_s",
    "INAV": _GALILEO,
    "FNAV": _GALILEO,
}
_CNAV_DELAYS = ("tgd_s", "isc_l1ca_s", "isc_l2c_s", "isc_l5i_s", "isc_l5q_s")
_OPTIONAL = frozenset(("-", "sent_s", "bgd_e5a_s", "bgd_e5b_s", *_CNAV_DELAYS))
_BUILDERS: dict[str, Callable[..., NavigationRecord]] = {
    "LNAV": lnav_record,
    "CNAV": cnav_record,
    "INAV": inav_record,
    "FNAV": fnav_record,
}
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
        if len(words) < 4 or words[1] != "EPH" or words[3] not in _LAYOUTS or not block:
            return None
        message = words[3]
    satellite = satellite_in(block[0])
    if satellite is None or (message and (satellite[0] == "G") != (message in ("LNAV", "CNAV"))):
        return None
    message = message or ("LNAV" if satellite[0] == "G" else "INAV")
    texts = [line[_INDENT + _FIELD_CHARS * column :][:_FIELD_CHARS] for line in block for column in range(4)]
    names = _LAYOUTS[message].split()
    if len(texts) <= len(names):
        return None
    values = {key: number_in(text) for key, text in zip(names, texts[1:], strict=False)}
    if not all(math.isfinite(value) for key, value in values.items() if key not in _OPTIONAL):
        return None
    if int(values.get("source", 0)) & _FROM_FNAV:
        message = "FNAV"

    year, month, day, hour, minute, second = (int(text) for text in texts[0].split())
    toc_s = from_calendar(year, month, day, hour, minute, second)
    toe_s = nearest_time_s(values.get("toe_s", toc_s), toc_s)
    elements = values | {"toe_s": toe_s, "toc_s": toc_s}
    stated = abs(values["sent_s"]) <= 2 * WEEK_S  # unknown is 0.9999E9, a blank, or in some files 0
    stated &= values["sent_s"] != 0 or abs(nearest_time_s(0, toe_s) - toe_s) <= 7200
    sent_s = nearest_time_s(values["sent_s"], toe_s) if stated else None
    if message == "LNAV":
        fields = {"ura_index": ura_index(values["ura_m"]), **{key: values[key] for key in ("issue", "health", "tgd_s")}}
    elif message == "CNAV":
        names = ["health", "ura_ed", "ura_ned0", "ura_ned1", "ura_ned2", "top_s", *_CNAV_DELAYS]
        fields = {key: values[key] for key in names}
    else:
        fields = {key: values[key] for key in ("issue", "health", "bgd_e5a_s", "bgd_e5b_s")}
        fields["sisa_index"] = sisa_index(values["sisa_m"])
    return _BUILDERS[message](satellite, elements, **fields, sent_s=sent_s)
