"""Reads RINEX 2, 3 and 4 navigation files."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from rtraim.errors import InputError
from rtraim.gnss.constellations import CONSTELLATIONS, SATELLITE_IDS
from rtraim.navigation.records import NavigationRecord
from rtraim.navigation.store import NavigationStore
from rtraim.navigation.systems import is_in_service
from rtraim.protocols.flaws import Flaws
from rtraim.protocols.rinex.accuracy import ToIndex
from rtraim.protocols.rinex.header import NAVIGATION, Header, Source
from rtraim.protocols.rinex.ionosphere import Coefficients, announced_coefficients, header_models
from rtraim.protocols.rinex.navigation_records import FORMS, record_of
from rtraim.protocols.rinex.navigation_text import COLUMNS, RecordText, record_texts
from rtraim.protocols.rinex.times import default_scale, updated_scale

MAX_RECORDS = 200_000  # two weeks of every set of all systems

_GLONASS_LINES_2 = 4
_OTHER_KINDS = ("STO", "EOP")
_OTHER_MESSAGES = ("CNV2", "CNV3", "L1OC", "L3OC")


@dataclass
class Navigation:
    """What navigation files hold. Iterating gives the records."""

    records: list[NavigationRecord] = field(default_factory=list)
    ionosphere: list[Coefficients] = field(default_factory=list)

    def __iter__(self) -> Iterator[NavigationRecord]:
        return iter(self.records)

    def feed(self, store: NavigationStore) -> None:
        store.add_records(self.records)
        begun = set[str]()
        for system, model, from_s, is_dated in sorted(self.ionosphere, key=lambda entry: entry.from_s):
            store.add_ionosphere(system, model, from_s, holds_before=not (is_dated or system in begun))
            begun.add(system)

    def frequency_numbers(self) -> dict[str, int]:
        """GLONASS's, of the satellites whose sets agree on one."""
        stated = {
            (record.satellite, number)
            for record in self.records
            if record.ephemeris and (number := record.ephemeris.frequency_channel) is not None
        }
        counts = Counter(satellite for satellite, _ in stated)
        return {satellite: number for satellite, number in stated if counts[satellite] == 1}


def read_navigation(name: str, lines: Iterable[str], flaws: Flaws | None = None) -> Navigation:
    """A file that cannot be read to its end is refused: the rest may hold bad news."""
    source, navigation = Source(name, lines, flaws or Flaws()), Navigation()
    for header in source.headers(NAVIGATION):
        models, texts = header_models(header, source), list[RecordText]()
        for text in record_texts(source, header):
            if text.kind == "ION":
                navigation.ionosphere += filter(None, [announced_coefficients(text, source)])
            elif _is_wanted(text, source):
                texts.append(text)
            if len(texts) + len(navigation.records) + len(navigation.ionosphere) > MAX_RECORDS:
                raise InputError(f"{name} holds over {MAX_RECORDS} sets; pass only the days that you need")
        records = list(_records(texts, header, source))
        navigation.records += records
        times_s = sorted(record.toe_s for record in records) or [-math.inf]
        begins_s = times_s[len(times_s) // 10]  # a few sets may be weeks old
        navigation.ionosphere += (Coefficients(system, model, begins_s, False) for system, model in models.items())
    if source.failure:
        raise source.failure
    return navigation


def _is_wanted(text: RecordText, source: Source) -> bool:
    if text.system == "M":  # RINEX 2, and its header does not say
        text.system = "R" if len(text.values) == _GLONASS_LINES_2 * COLUMNS else "G"
    if text.system not in CONSTELLATIONS or text.kind in _OTHER_KINDS:
        return False
    if text.kind != "EPH" or (text.system, text.message) not in FORMS:
        if text.kind != "EPH" or text.message not in _OTHER_MESSAGES:
            source.flaw(text.line, f"{text.kind} {text.message} is not a known kind of record, and is left out")
        return False
    if not text.number:
        source.flaw(text.line, "the record names no satellite, and is left out")
        return False
    if _satellite(text) not in SATELLITE_IDS:
        source.flaws.remark(f"{source.name} has sets of {_satellite(text)}, a satellite that rtraim does not know")
        return False
    return True


def _satellite(text: RecordText) -> str:
    return f"{text.system}{text.number:02d}"


def _records(texts: list[RecordText], header: Header, source: Source) -> Iterator[NavigationRecord]:
    scale, readings = updated_scale(default_scale(header.system), header.records, source), _readings(texts, source)
    near_s = next((text.written_s for text in texts if not math.isnan(text.written_s)), 0.0)
    # One record with numbers out of place may have lost a digit. Many show the way of their writer.
    if is_a_habit := 2 * sum(text.has_moved for text in texts) > len(texts):
        source.flaws.remark(f"the numbers of {source.name} are out of their columns, and are read where they stand")
    for text in texts:
        text.has_moved &= not is_a_habit
        form, satellite = FORMS[text.system, text.message], _satellite(text)
        to_index = form.reading and readings[text.system]
        record, problem = record_of(satellite, text, form, scale, to_index, near_s)
        yield record
        if problem:
            source.flaw(text.line, f"the record of {satellite} {problem}; only its warnings are kept")
        if problem and not is_in_service(record):
            undated, _ = record_of(satellite, replace(text, written_s=math.nan), form, scale, to_index, near_s)
            yield from _at_other_times(record, undated)
        if not math.isnan(text.written_s):
            near_s = text.written_s


def _at_other_times(record: NavigationRecord, undated: NavigationRecord) -> Iterable[NavigationRecord]:
    """A flaw may lie in a record's date or in its time of sending, so its flag also counts without either."""
    others = {(one.toe_s, one.sent_s): one for one in (undated, record._replace(sent_s=None))}
    return [one for times_s, one in others.items() if times_s != (record.toe_s, record.sent_s)]


def _readings(texts: list[RecordText], source: Source) -> dict[str, ToIndex]:
    """How each system's accuracy is written."""
    written = defaultdict[str, list[float]](list)
    for text in texts:
        if (form := FORMS[text.system, text.message]).reading:
            is_whole = form.lines - text.ends_blank <= len(text.values) // COLUMNS <= form.lines
            written[text.system] += [text.values[form.names.index("accuracy")]] if is_whole else []
    readings = {}
    for system, figures in written.items():
        reading = FORMS[system, ""].reading
        assert reading is not None
        readings[system], has_indices = reading(figures)
        if has_indices:
            source.flaws.remark(
                f"{source.name} gives the accuracy of {CONSTELLATIONS[system].name} as an index, not in metres, "
                "and is read so"
            )
    return readings
