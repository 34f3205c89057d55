"""Reads orbits for prediction from any file that has them, told apart by content."""

from collections.abc import Iterable
from pathlib import Path

from rtraim.errors import InputError
from rtraim.files.almanac_formats import Entry, is_sem, parse_galileo_xml, parse_sem, parse_yuma
from rtraim.files.opening import InputFile, whole_text
from rtraim.gnss.almanac import kepler_orbit
from rtraim.gnss.observations import Epoch
from rtraim.navigation.records import NavigationRecord, Page
from rtraim.navigation.store import NavigationStore
from rtraim.navigation.systems import is_in_service
from rtraim.protocols.flaws import Flaws
from rtraim.protocols.rinex.header import is_rinex
from rtraim.protocols.rinex.navigation import read_navigation
from rtraim.protocols.stream import Stream


def load_almanac(path: str | Path, near_s: float, flaws: Flaws | None = None) -> list[Entry]:
    """One entry for each satellite. `near_s` settles truncated weeks, and the choice among several sets."""
    with InputFile(path) as file:
        if is_rinex(file.head_text):
            entries = _nearest(read_navigation(file.name, file.column_lines(), flaws), near_s)
        elif file.is_receiver_log:
            entries = _nearest(_records_in_log(file, near_s), near_s)
        else:
            entries = parse_almanac(file.name, whole_text(file), near_s)
    if not entries:
        raise InputError(
            f"{file.name} holds no orbits; give a YUMA, SEM or Galileo XML almanac, "
            "a RINEX navigation file, a UBX log with RAWX and SFRBX, or RTCM 3 with ephemerides"
        )
    return entries


def parse_almanac(name: str, text: str, near_s: float) -> list[Entry]:
    parse = parse_galileo_xml if text.lstrip().startswith("<") else parse_sem if is_sem(text) else parse_yuma
    try:
        return list({entry.orbit.satellite: entry for entry in parse(text, near_s)}.values())
    except ValueError as error:
        raise InputError(f"{name}: {error}; download the almanac again") from None


def _records_in_log(file: InputFile, near_s: float) -> list[NavigationRecord]:
    store = NavigationStore()
    stream = Stream(near_s)
    for event in (found for chunk in file.chunks() for found in stream.feed(chunk)):
        if isinstance(event, Page):
            store.add_page(event)
        elif isinstance(event, NavigationRecord):
            store.add_record(event)
        elif isinstance(event, Epoch) and event.time_s is not None:
            store.advance(event.time_s, event.leap_s)
    return store.latest_records()


def _nearest(records: Iterable[NavigationRecord], near_s: float) -> list[Entry]:
    def remoteness(record: NavigationRecord) -> tuple[float, bool]:
        return abs(record.toe_s - near_s), record.message.name == "FNAV"

    chosen: dict[str, NavigationRecord] = {}
    warned = set[str]()  # by a nearer record that has lost its set
    for record in sorted(records, key=remoteness, reverse=True):
        if record.ephemeris:
            chosen[record.satellite] = record
            warned.discard(record.satellite)
        elif not is_in_service(record):
            warned.add(record.satellite)
    return [
        Entry(kepler_orbit(record.ephemeris.orbit), is_in_service(record) and name not in warned)
        for name, record in chosen.items()
        if record.ephemeris
    ]
