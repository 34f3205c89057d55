"""Files of one JSON object a line."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from rtraim.errors import InputError
from rtraim.files.opening import InputFile, archive_members, is_pipe
from rtraim.protocols.rinex.header import is_rinex


def holds_objects(path: str | Path) -> bool:
    """Rather than a recording. A pipe is taken to, since looking into it would use it up."""
    if is_pipe(path):
        return True
    if archive_members(path):
        return False
    with InputFile(path) as file:
        return '"status"' in file.head_text or not (file.is_receiver_log or is_rinex(file.head_text))


def read_objects(file: InputFile) -> Iterator[tuple[str, dict[str, Any] | InputError]]:
    """Each object with its place in the file. A bad line gives an error in its stead, so the rest is not lost."""
    for number, line in enumerate(file.lines(), 1):
        if not (line := line.strip("\ufeff\0 \t")):
            continue
        place = f"{file.name}, line {number}"
        try:
            found = json.loads(line)
        except (ValueError, RecursionError):
            found = None
        problem = f"{place} is not a JSON object; the file must hold one whole object on each line"
        yield place, found if isinstance(found, dict) else InputError(problem)
