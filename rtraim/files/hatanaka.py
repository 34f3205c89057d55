"""Expands Hatanaka-compressed RINEX (versions 1 and 3) as a stream, through the crx2rnx of the hatanaka package.

The package's own functions hold the whole file in memory, which is a gigabyte for a day at 1 Hz.
"""

import re
import sys
from collections.abc import Generator, Iterator
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path

from rtraim.errors import InputError
from rtraim.files.filters import Filter
from rtraim.files.opening import InputFile, decode_lines
from rtraim.files.unpacking import CHUNK_BYTES
from rtraim.protocols.flaws import Flaws

_FIRST_LABEL = "CRINEX VERS"
_WARNED = 2  # an exit status of crx2rnx
_ENDS_EARLY = "ERROR : The file seems to be truncated"
_MAX_CAUSE_CHARS = 160


class _Parts:
    """The files that were joined into one. crx2rnx takes only one header, so each needs a run of its own."""

    def __init__(self, file: InputFile) -> None:
        self._lines = enumerate(file.column_lines(), 1)
        self.next_start = next((pair for pair in self._lines if pair[1].strip()), None)
        self.ends_blank = False

    def chunks(self, first_line: str) -> Iterator[bytes]:
        lines, size, self.next_start = [first_line], 0, None
        try:
            for number, line in self._lines:
                if _FIRST_LABEL in line:
                    self.next_start = number, line[max(0, line.index(_FIRST_LABEL) - 60) :]
                    break
                lines.append(line)
                self.ends_blank = not line.strip()
                if (size := size + len(line) + 1) >= CHUNK_BYTES:
                    yield _encoded(lines)
                    lines, size = [], 0
        except InputError:
            yield _encoded(lines)
            raise
        yield _encoded(lines)


def expanded_lines(file: InputFile, flaws: Flaws) -> Generator[str, None, None]:
    """Values are differences from earlier ones, so damage costs all up to the next epoch that starts afresh."""
    parts = _Parts(file)
    while parts.next_start:
        (start, first_line), program = parts.next_start, Filter([str(_program()), "-", "-s"])
        chunks = parts.chunks(first_line)
        with closing(program.run(chunks)) as output:
            yield from decode_lines(file.name, output)
        if not program.status:
            continue
        for _ in chunks:  # to the next part, if there is one
            pass
        place = re.search(r"line (\d+)", program.complaints)
        line = start - 1 + int(place[1]) if place else start
        if parts.ends_blank and program.complaints.lstrip().startswith(_ENDS_EARLY):  # a blank line opens an epoch
            flaws.add(file.name, line - 1, "it ends with a blank line, or an epoch that was just begun")
            continue
        cause = " ".join(re.sub(r"[^ -~]", " ", program.complaints).split())[:_MAX_CAUSE_CHARS]
        if not parts.next_start and (program.status != _WARNED or "not found before EOF" in program.complaints):
            raise InputError(f"{file.name} cannot be expanded beyond line {line} ({cause}); fetch or copy it again")
        flaws.add(file.name, line, f"the epochs up to the next one that starts afresh cannot be expanded ({cause})")


def _encoded(lines: list[str]) -> bytes:
    return "\n".join([*lines, ""]).encode("ascii", errors="replace")


def _program() -> Path:
    spec = find_spec("hatanaka")
    name = "crx2rnx.exe" if sys.platform == "win32" else "crx2rnx"
    if spec is None or spec.origin is None or not (program := Path(spec.origin).parent / "bin" / name).exists():
        raise InputError("crx2rnx is missing; reinstall the hatanaka package, or expand the file first")
    return program
