"""The almanac formats that the operators publish: YUMA, SEM and the Galileo service centre's XML."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from rtraim.files.values import parse_number, parse_time_s
from rtraim.gnss.orbits import Orbit
from rtraim.gnss.time import GALILEO_WEEK_OFFSET, WEEK_S, nearest_week

# The start of each YUMA label, in lower case and without punctuation.
_YUMA_LABELS = {
    "id": "number",
    "health": "health",
    "eccentricity": "e",
    "timeofapp": "toa_s",
    "orbitalincl": "i0",
    "rateofright": "omega_dot",
    "sqrta": "sqrt_a",
    "rightascen": "omega0",
    "argumentofp": "omega",
    "meananom": "m0",
    "week": "week",
}
_SEM_FIELDS = "number svn ura e i0 omega_dot sqrt_a omega0 omega m0 af0 af1 health configuration".split()  # noqa: SIM905
_SEM_INCLINATION = 0.30  # semicircles; the file has the offset from it
_GALILEO_TAGS = {"ecc": "e", "deltai": "i0", "omega0": "omega0", "omegadot": "omega_dot", "w": "omega", "m0": "m0"}
_GALILEO_SQRT_A, _GALILEO_INCLINATION = math.sqrt(29_600_000), 56 / 180
_SEMICIRCLES = ("i0", "omega_dot", "omega0", "omega", "m0")
_STANFORD_GALILEO_OFFSET = 74  # in Stanford's YUMA files Galileo starts at 75
_LIMITS = {"e": (0, 0.2), "i0": (0, math.pi), "omega_dot": (-1e-6, 1e-6), "toa_s": (0, WEEK_S), "week": (0, 9999)}


class Entry(NamedTuple):
    orbit: Orbit
    healthy: bool


def is_sem(text: str) -> bool:
    return bool(re.match(r"\s*\d+[^\n]*\n\s*\d+\s+\d+\s*\n", text[:1000]))


def parse_yuma(text: str, near_s: float) -> Iterator[Entry]:
    records: list[dict[str, float]] = []
    for number, line in enumerate(text.split("\n"), 1):
        label, colon, value = line.partition(":")
        label = re.sub("[^a-z]", "", label.lower())
        key = next((key for start, key in _YUMA_LABELS.items() if label.startswith(start)), None)
        if not colon or key is None or (key != "number" and not records):
            continue
        if key == "number":
            records.append({})
        try:
            if key in records[-1]:
                raise ValueError("this record has no ID line")
            records[-1][key] = parse_number(value)
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
    for record in records:
        if missing := set(_YUMA_LABELS.values()) - set(record):
            raise ValueError(f"the record of satellite {record['number']:g} lacks {', '.join(sorted(missing))}")
        yield from _entry(record, near_s)


def parse_sem(text: str, near_s: float) -> Iterator[Entry]:
    title, _, body = text.strip().partition("\n")
    week, toa_s, *numbers = map(parse_number, body.split())
    count = int(re.split(r"\D", title)[0])
    if len(numbers) != count * len(_SEM_FIELDS):
        raise ValueError(f"it declares {count} satellites but holds {len(numbers) / len(_SEM_FIELDS):.1f}")
    for start in range(0, len(numbers), len(_SEM_FIELDS)):
        record = dict(zip(_SEM_FIELDS, numbers[start : start + len(_SEM_FIELDS)], strict=True))
        record["i0"] += _SEM_INCLINATION
        yield from _entry(_in_radians(record) | {"week": week, "toa_s": toa_s}, near_s)


def parse_galileo_xml(text: str, near_s: float) -> Iterator[Entry]:
    from defusedxml import ElementTree

    try:  # the text is already decoded, whatever encoding it declares
        root = ElementTree.fromstring(re.sub(r"\A\s*<\?xml[^>]*>", "", text))
    except ElementTree.ParseError as error:
        raise ValueError(f"it is not well-formed XML: {error}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2].lower()
    issued = root.findtext(".//issuedate")
    week = int((parse_time_s(issued) if issued else near_s) // WEEK_S)
    for satellite in root.iter("svalmanac"):
        values = {e.tag: parse_number(e.text) for e in satellite.iter() if len(e) == 0 and e.text and e.text.strip()}
        if missing := {*_GALILEO_TAGS, "svid", "asqroot", "t0a", "wna"} - set(values):
            raise ValueError(f"a satellite lacks {', '.join(sorted(missing))}")
        record = {key: values[tag] for tag, key in _GALILEO_TAGS.items()}
        record["i0"] += _GALILEO_INCLINATION
        record |= {
            "number": values["svid"],
            "sqrt_a": _GALILEO_SQRT_A + values["asqroot"],
            "toa_s": values["t0a"],
            "week": nearest_week(int(values["wna"]) + GALILEO_WEEK_OFFSET, 4, week),  # it has two bits
            "health": any(value for tag, value in values.items() if tag.startswith("status")),
        }
        yield from _entry(_in_radians(record), near_s)


def _in_radians(record: dict[str, float]) -> dict[str, float]:
    return record | {key: math.pi * record[key] for key in _SEMICIRCLES}


def _entry(record: dict[str, float], near_s: float) -> Iterator[Entry]:
    """The size of the orbit tells the constellation; other constellations are passed over."""
    number, sqrt_a = int(record["number"]), record["sqrt_a"]
    if not 5100 < sqrt_a < 5480:
        return
    letter = "G" if sqrt_a < 5220 else "E"
    if letter == "E" and number > _STANFORD_GALILEO_OFFSET:
        number -= _STANFORD_GALILEO_OFFSET
    limits = {**dict.fromkeys(("omega0", "omega", "m0"), (-10, 10)), **_LIMITS}
    if wrong := [key for key, (low, high) in limits.items() if not low <= record[key] <= high]:
        raise ValueError(f"satellite {number} has an impossible {wrong[0]}, {record[wrong[0]]:g}")
    if not 1 <= number <= 63:
        raise ValueError(f"{number} is not a satellite number")
    week = int(record["week"])
    if week < 1024:  # ten bits; an almanac is much more likely to be old than to come from the future
        week = nearest_week(week, 1024, int(near_s // WEEK_S) - 460)
    toa_s = week * WEEK_S + record["toa_s"]
    elements = {key: record[key] for key in ("sqrt_a", "e", *_SEMICIRCLES)}
    yield Entry(Orbit(f"{letter}{number:02d}", toa_s, toa_s, **elements), not record["health"] and record["e"] < 0.1)
