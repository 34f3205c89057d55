"""Opens input as people save it: compressed or not, in any Unicode encoding, with any line ends."""

import codecs
import io
import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from types import TracebackType
from typing import IO, Self

from rtraim.errors import InputError
from rtraim.files.unpacking import ZIP_MAGIC, members_of, peek, unpacked

STANDARD_INPUT = "-"
MAX_LINE_CHARS = 1 << 20
MAX_DOCUMENT_CHARS = 16 << 20  # for files that are read whole: configuration, almanacs

_HEAD_BYTES = 1024


class InputFile:
    """A file, standard input or a member of a zip, unpacked. `head` holds its first bytes."""

    def __init__(self, path: str | Path, member: str | None = None) -> None:
        self.name = "standard input" if str(path) == STANDARD_INPUT else str(path)
        with ExitStack() as resources:
            self._file = sys.stdin.buffer if str(path) == STANDARD_INPUT else resources.enter_context(_open(path))
            if member is not None:
                self.name += f":{member if member.isprintable() else ascii(member)}"
            self.head, self._chunks = peek(unpacked(self.name, self._file, member, resources), _HEAD_BYTES)
            self._resources = resources.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: object, traceback: TracebackType | None) -> None:
        self.close()

    def close(self) -> None:
        self._resources.close()

    @property
    def position_bytes(self) -> int:
        """How far into the file as stored; 0 for a pipe."""
        return self._file.tell() if not self._file.closed and self._file.seekable() else 0

    @property
    def head_text(self) -> str:
        return self.head.decode(_encoding(self.head), errors="replace").replace("\u00a0", " ")

    @property
    def is_receiver_log(self) -> bool:
        """Binary, or NMEA among which binary may follow."""
        return bool(re.search(r"[\x00-\x08]|\$G[NP]", self.head_text))

    def chunks(self) -> Iterator[bytes]:
        return self._chunks

    def lines(self) -> Iterator[str]:
        return decode_lines(self.name, self.chunks())

    def column_lines(self) -> Iterator[str]:
        """For a format of fixed columns, whose blanks a web page or a mail may have turned into no-break spaces."""
        return (line.replace("\u00a0", " ") for line in self.lines())


def is_pipe(path: str | Path) -> bool:
    """Whether it can be read only once."""
    return str(path) == STANDARD_INPUT or Path(path).is_fifo() or Path(path).is_char_device()


def archive_members(path: str | Path) -> list[str]:
    """The files in a zip that holds several. Nothing for any other input, which `InputFile` opens as it is."""
    if is_pipe(path):
        return []
    with _open(path) as file:
        members = members_of(str(path), file) if file.read(len(ZIP_MAGIC)) == ZIP_MAGIC else []
    return members if len(members) > 1 else []


def _open(path: str | Path) -> IO[bytes]:
    try:
        return Path(path).open("rb")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path") from None


def decode_lines(name: str, chunks: Iterator[bytes]) -> Iterator[str]:
    """Lines without their ends. Bytes that are not Unicode, as in a comment from a legacy editor, become U+FFFD."""
    decoder, rest = None, ""
    for chunk in chunks:
        decoder = decoder or io.IncrementalNewlineDecoder(
            codecs.getincrementaldecoder(_encoding(chunk))("replace"), translate=True
        )
        *lines, rest = (rest + decoder.decode(chunk)).split("\n")
        if len(rest) > MAX_LINE_CHARS:
            raise InputError(f"{name} has a line of over {MAX_LINE_CHARS} characters; is it the right file?")
        yield from lines
    if decoder and (rest := (rest + decoder.decode(b"", final=True)).rstrip("\n\x1a")):
        yield rest


def read_text(path: str | Path) -> str:
    with InputFile(path) as file:
        return whole_text(file)


def whole_text(file: InputFile) -> str:
    lines, size = [], 0
    for line in file.lines():
        lines.append(line)
        size += len(line) + 1
        if size > MAX_DOCUMENT_CHARS:
            raise InputError(f"{file.name} is over {MAX_DOCUMENT_CHARS >> 20} MB; is it the right file?")
    return "\n".join(lines)


def _encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if len(head) >= 8 and not any(head[1:8:2]) and all(head[:8:2]):
        return "utf-16-le"
    if len(head) >= 8 and not any(head[:8:2]) and all(head[1:8:2]):
        return "utf-16-be"
    return "utf-8-sig"
