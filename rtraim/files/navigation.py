"""Navigation files, as given with --nav."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from rtraim.errors import InputError
from rtraim.files.kinds import foreign_kind
from rtraim.files.opening import InputFile, archive_members, is_pipe
from rtraim.navigation.records import NavigationRecord
from rtraim.navigation.systems import is_in_service
from rtraim.protocols.flaws import Flaws
from rtraim.protocols.rinex.header import NAVIGATION, is_hatanaka, is_rinex, kind_of
from rtraim.protocols.rinex.navigation import MAX_RECORDS, Navigation, read_navigation

_RECORD_START = re.compile(rb"\n[GERCJ]?[ \d]\d [ \d]\d")
_TOO_MANY = f"the navigation files hold over {MAX_RECORDS} sets; pass only the days that you need"


def load_navigation(*paths: str | Path, flaws: Flaws | None = None, allow_late: bool = False) -> Navigation:
    """All the files as one. With `allow_late`, a set counts from when it is usually sent, whatever its stamp says."""
    flaws, navigation, empty = flaws or Flaws(), Navigation(), []
    _check_count(paths)
    for path in paths:
        for member in _navigation_members(path):
            with InputFile(path, member) as file:
                _check_kind(file)
                # A converter leaves an empty file for each system that it did not hear.
                part = read_navigation(file.name, file.column_lines(), flaws) if file.head else Navigation()
            navigation.records += part.records
            navigation.ionosphere += part.ionosphere
            if len(navigation.records) > MAX_RECORDS:
                raise InputError(_TOO_MANY)
            if not any(record.ephemeris for record in part):
                flaw = flaws.first_in(file.name)
                cause = f" (line {flaw.line}: {flaw.problem})" if flaw else ""
                empty.append(f"{file.name} holds no ephemeris of a system that rtraim uses{cause}")
    if empty and not any(record.ephemeris for record in navigation):
        raise InputError(f"{empty[0]}; use that day's mixed (_MN) navigation file")
    for text in empty:
        flaws.remark(text)
    if allow_late:
        navigation.records = list(_brought_forward(navigation.records))
    return navigation


def _check_count(paths: Iterable[str | Path]) -> None:
    """Counting the sets is far quicker than reading up to the limit."""
    count = 0
    files = ((path, member) for path in paths if not is_pipe(path) for member in _navigation_members(path))
    for path, member in files:
        with InputFile(path, member) as file:
            for chunk in file.chunks() if kind_of(file.head_text) == NAVIGATION else ():
                if (count := count + len(_RECORD_START.findall(chunk))) > MAX_RECORDS:
                    raise InputError(_TOO_MANY)


def _navigation_members(path: str | Path) -> Sequence[str | None]:
    """Those of a zip of several files, or None for the file itself."""
    if not (members := archive_members(path)):
        return [None]
    chosen = []
    for member in members:
        with InputFile(path, member) as file:
            chosen += [member] * (kind_of(file.head_text) == NAVIGATION)
    if not chosen:
        raise InputError(f"{path} holds {len(members)} files, but no RINEX navigation file; check the path")
    return chosen


def _check_kind(file: InputFile) -> None:
    if is_hatanaka(file.head_text) or (file.is_receiver_log and not is_rinex(file.head_text)):
        raise InputError(f"{file.name} is not a RINEX navigation file; if it is a recording, pass it as the input")
    if not is_rinex(file.head_text) and (kind := foreign_kind(file.head)):
        raise InputError(f"{file.name} is not a RINEX navigation file: it {kind}")


def _brought_forward(records: Sequence[NavigationRecord]) -> Iterable[NavigationRecord]:
    """Bad news also stays where it was stamped, and a satellite that had any returns no earlier than the file says."""
    troubled = {record.satellite for record in records if not is_in_service(record)}

    def stamped(record: NavigationRecord) -> Iterator[NavigationRecord]:
        is_late = record.sent_s is not None and record.sent_s > record.toe_s + record.message.on_air_s[0]
        if is_late and (record.satellite not in troubled or not is_in_service(record)):
            yield record._replace(sent_s=None)
        if not is_late or record.satellite in troubled:
            yield record

    return (found for record in records for found in stamped(record))
