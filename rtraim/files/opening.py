"""Opens input as people save it: compressed or not, in any Unicode encoding, with any line ends."""

import codecs
import gzip
import io
import lzma
import re
import sys
import zlib
from collections.abc import Iterator
from pathlib import Path
from types import TracebackType
from typing import BinaryIO, Self, cast

from rtraim.errors import InputError

STANDARD_INPUT = "-"
CHUNK_BYTES = 1 << 16
MAX_LINE_CHARS = 1 << 20
MAX_DOCUMENT_CHARS = 16 << 20  # for files that are read whole: configuration, almanacs

_UNSUPPORTED = {b"\x1f\x9d": "uncompress", b"PK\x03\x04": "unzip", b"BZh9": "bunzip2", b"\x28\xb5\x2f\xfd": "unzstd"}
_MAGIC_BYTES = 6
_HEAD_BYTES = 1024


class _Rewound(io.RawIOBase):
    """A stream with its first bytes put back. Pipes cannot seek."""

    def __init__(self, head: bytes, rest: io.BufferedIOBase) -> None:
        self._head, self._rest = head, rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: object) -> int:
        view = cast(memoryview, buffer)
        data = self._head[: len(view)] or self._rest.read1(len(view))
        self._head = self._head[len(data) :]
        view[: len(data)] = data
        return len(data)


class InputFile:
    """A file or standard input, decompressed if it is gzip or xz. `head` holds its first bytes."""

    def __init__(self, path: str | Path) -> None:
        self.name = "standard input" if str(path) == STANDARD_INPUT else str(path)
        try:
            self._file: BinaryIO = sys.stdin.buffer if str(path) == STANDARD_INPUT else Path(path).open("rb")  # noqa: SIM115
            magic = self._file.read(_MAGIC_BYTES)
        except OSError as error:
            raise InputError(f"cannot read {self.name}: {error.strerror}; check the path") from None
        self._stream: io.BufferedIOBase = io.BufferedReader(_Rewound(magic, cast(io.BufferedIOBase, self._file)))
        if magic.startswith(b"\x1f\x8b\x08"):
            self._stream = gzip.GzipFile(fileobj=self._stream)
        elif magic == b"\xfd7zXZ\x00":
            self._stream = lzma.LZMAFile(cast(BinaryIO, self._stream))  # noqa: SIM115
        self.head = b""
        try:
            for start, tool in _UNSUPPORTED.items():
                if magic.startswith(start):
                    raise InputError(f"{self.name} is packed in a form that rtraim does not read; run {tool} first")
            while len(self.head) < _HEAD_BYTES and (more := self._read(_HEAD_BYTES - len(self.head))):
                self.head += more
        except InputError:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: object, traceback: TracebackType | None) -> None:
        self.close()

    def close(self) -> None:
        if self._file is not sys.stdin.buffer:
            self._file.close()

    @property
    def position_bytes(self) -> int:
        """How far into the file as stored; 0 for a pipe."""
        return self._file.tell() if not self._file.closed and self._file.seekable() else 0

    @property
    def head_text(self) -> str:
        return self.head.decode(_encoding(self.head), errors="replace")

    @property
    def is_receiver_log(self) -> bool:
        """Binary, or NMEA among which binary may follow."""
        return bool(re.search(r"[\x00-\x08]|\$G[NP]", self.head_text))

    def chunks(self) -> Iterator[bytes]:
        yield self.head
        while chunk := self._read(CHUNK_BYTES):
            yield chunk

    def lines(self) -> Iterator[str]:
        return decode_lines(self.name, self.chunks())

    def _read(self, size: int) -> bytes:
        try:
            return self._stream.read1(size)
        except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
            raise InputError(f"{self.name} is damaged or cut short ({error}); fetch or copy it again") from None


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
