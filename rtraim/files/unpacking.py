"""Takes off gzip, bzip2, xz, compress (.Z) and zip, as streams. Each is told by its first bytes, never by a name."""

import io
import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing
from itertools import chain
from typing import IO, TYPE_CHECKING, cast

from rtraim.errors import InputError

if TYPE_CHECKING:
    from zipfile import ZipFile

CHUNK_BYTES = 1 << 16
MAX_LAYERS = 3  # such as a .crx.gz in a zip, which a web server has packed once more
MAX_MEMBERS = 10_000
MAX_SPOOLED_BYTES = 1 << 30  # a zip has its index at the end, so one that comes as a stream goes to a temporary file
ZIP_MAGIC = b"PK\x03\x04"

_MAGIC_BYTES = 10
_PACKINGS = re.compile(
    rb"(?P<gzip>\x1f\x8b\x08)|(?P<xz>\xfd7zXZ\x00)|(?P<bzip2>BZh[1-9](1AY&SY|\x17rE8P\x90))"
    rb"|(?P<compress>\x1f\x9d[\x09-\x10\x89-\x90])|(?P<zip>PK\x03\x04|PK\x05\x06)"
    rb"|(?P<unzstd>\x28\xb5\x2f\xfd)|(?P<unrar>Rar!\x1a\x07)|(?P<p7zip>7z\xbc\xaf\x27\x1c)"
)
# ncompress pushes its output and cannot be asked for a piece, so it runs beside us.
_UNCOMPRESS = "import ncompress, sys; ncompress.decompress(sys.stdin.buffer, sys.stdout.buffer)"
_MAX_DIRECTORY_BYTES = 4 << 20
_NAMES_SHOWN = 3


class _Stream(io.RawIOBase):
    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks, self._rest = filter(None, chunks), b""

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: object) -> int:
        view, data = cast(memoryview, buffer), self._rest or next(self._chunks, b"")
        size = min(len(view), len(data))
        view[:size], self._rest = data[:size], data[size:]
        return size


def peek(chunks: Iterator[bytes], size: int) -> tuple[bytes, Iterator[bytes]]:
    """The first bytes, and all the chunks again, with at least those bytes in the first. Pipes cannot seek."""
    head = b""
    while len(head) < size and (more := next(chunks, b"")):
        head += more
    return head[:size], chain([head] if head else [], chunks)


def unpacked(name: str, file: IO[bytes], member: str | None, resources: ExitStack) -> Iterator[bytes]:
    """The contents of `file`, or of that member of it. What must be closed afterwards is put on `resources`."""
    chunks = _chunks(name, file)
    for layer in range(MAX_LAYERS + 1):
        magic, chunks = peek(chunks, _MAGIC_BYTES)
        if not (packing := _PACKINGS.match(magic)):
            return chunks
        if packing.lastgroup == "zip":
            stored = file if layer == 0 and file.seekable() else _spooled(name, chunks, resources)
            chunks = _chunks(name, resources.enter_context(_open_member(name, stored, member)))
            member = None
        elif packing.lastgroup == "compress":
            chunks = _uncompressed(name, chunks, resources)
        else:
            chunks = _chunks(name, _decompressor(name, str(packing.lastgroup), chunks))
    raise InputError(f"{name} is packed more than {MAX_LAYERS} times over; unpack it first")


def members_of(name: str, file: IO[bytes]) -> list[str]:
    """The files in a zip, by name."""
    return _members(name, _archive(name, file))


def _chunks(name: str, file: IO[bytes]) -> Iterator[bytes]:
    while True:
        try:
            chunk = cast(io.BufferedIOBase, file).read1(CHUNK_BYTES)
        except InputError:
            raise
        except Exception as error:  # each library has errors of its own
            raise _damaged(name, error) from None
        if not chunk:
            return
        yield chunk


def _damaged(name: str, cause: object) -> InputError:
    if isinstance(cause, MemoryError):
        return InputError(f"{name} needs more memory to unpack than there is; unpack it first")
    return InputError(f"{name} is damaged or cut short ({cause}); fetch or copy it again")


def _decompressor(name: str, packing: str, chunks: Iterator[bytes]) -> IO[bytes]:
    stream = io.BufferedReader(_Stream(chunks))
    if packing == "gzip":
        import gzip

        return cast(IO[bytes], gzip.GzipFile(fileobj=stream))
    if packing == "bzip2":
        import bz2

        return bz2.BZ2File(stream)
    if packing == "xz":
        import lzma

        return lzma.LZMAFile(stream)
    raise InputError(f"{name} is packed in a form that rtraim does not read; run {packing} first")


def _uncompressed(name: str, chunks: Iterator[bytes], resources: ExitStack) -> Iterator[bytes]:
    from rtraim.files.filters import Filter

    program = Filter([sys.executable, "-P", "-c", _UNCOMPRESS])
    output = resources.enter_context(closing(program.run(chunks)))

    def checked() -> Iterator[bytes]:
        yield from output
        if program.status:
            raise _damaged(name, program.complaints.strip().rpartition("\n")[2])

    return checked()


def _spooled(name: str, chunks: Iterator[bytes], resources: ExitStack) -> IO[bytes]:
    try:
        import tempfile

        spool = resources.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        for chunk in chunks:
            if spool.tell() + len(chunk) > MAX_SPOOLED_BYTES:
                raise InputError(f"{name} is a zip of over {MAX_SPOOLED_BYTES >> 30} GB in a stream; save it as a file")
            spool.write(chunk)
    except OSError as error:
        raise InputError(f"cannot keep {name} in a temporary file: {error.strerror}; unpack it first") from None
    return spool


def _archive(name: str, file: IO[bytes]) -> "ZipFile":
    from zipfile import ZipFile

    try:
        return ZipFile(cast(IO[bytes], _ShortReads(name, file)))
    except InputError:
        raise
    except Exception as error:
        raise _damaged(name, error) from None


class _ShortReads:
    """zipfile reads an archive's directory whole, and makes an object of each entry: this bounds that."""

    def __init__(self, name: str, file: IO[bytes]) -> None:
        self._name, self._file = name, file
        self.seek, self.tell, self.seekable = file.seek, file.tell, file.seekable

    def read(self, size: int = -1) -> bytes:
        if size > _MAX_DIRECTORY_BYTES:
            raise _too_many(self._name)
        return self._file.read(size)


def _too_many(name: str) -> InputError:
    return InputError(f"{name} holds over {MAX_MEMBERS} files; unzip the ones that you need")


def _members(name: str, archive: "ZipFile") -> list[str]:
    """Without folders, and without what Finder and Explorer add."""
    if len(archive.infolist()) > MAX_MEMBERS:
        raise _too_many(name)
    litter = re.compile(r"/$|(^|/)(__MACOSX/|\._|\.DS_Store$|Thumbs\.db$|desktop\.ini$)")
    return sorted({member for member in archive.namelist() if not litter.search(member)})


def _open_member(name: str, file: IO[bytes], member: str | None) -> IO[bytes]:
    archive = _archive(name, file)
    if member is None:
        members = _members(name, archive)
        if not members:
            raise InputError(f"{name} is a zip with no file in it; check the path")
        if len(members) > 1:
            shown = ", ".join(map(ascii, members[:_NAMES_SHOWN])) + (", ..." if len(members) > _NAMES_SHOWN else "")
            raise InputError(f"{name} holds {len(members)} files ({shown}); unzip it and pass the one that you mean")
        member = members[0]
    try:
        return archive.open(member)
    except (RuntimeError, NotImplementedError):
        raise InputError(f"{name} has a password, or a packing that rtraim does not read; run unzip first") from None
    except Exception as error:
        raise _damaged(name, error) from None
