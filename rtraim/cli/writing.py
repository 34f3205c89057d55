"""Output files: none may be an input, a recording or another output."""

import contextlib
import errno
import os
import re
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TextIO

from rtraim.errors import ConfigError, InputError
from rtraim.files.opening import STANDARD_INPUT, InputFile
from rtraim.outputs.destinations import STANDARD_OUTPUT
from rtraim.protocols.rinex.header import is_rinex
from rtraim.protocols.rtcm.framing import Framer as RtcmFramer
from rtraim.protocols.ubx.framing import Framer

_IMAGE_KINDS = ("png", "svg", "pdf")
_MISTAKEN_NAMES = {
    r"^--": "looks like a flag; give a file's name, or - for standard output",
    r"^[\w.-]*:\d+$": "looks like an address; write tcp://HOST:PORT or udp://HOST:PORT",
    r"\.(gz|xz)$": "would not be compressed; leave out that ending, and compress it afterwards",
}


def tell(text: str) -> None:
    try:
        print(text, file=sys.stderr, flush=True)
    except OSError:  # nobody is listening, which must not change the exit status
        discard(sys.stderr)


def discard(stream: TextIO) -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def or_standard_output(path: Path) -> Path:
    return Path("/dev/stdout") if str(path) in STANDARD_OUTPUT else path


def check_outputs(
    outputs: Iterable[str | Path | None], inputs: Iterable[str | Path | None], spare_recordings: bool = True
) -> None:
    taken = {_identity(name): "is also an input" for name in inputs if name}
    if Path("/dev/stdout").is_file() and _identity("/dev/stdout") in taken:
        raise ConfigError("standard output goes to one of the inputs; send it to another file")
    for name in outputs:
        if name is None or str(name) in (*STANDARD_OUTPUT, os.devnull) or "://" in str(name):
            continue
        for pattern, problem in _MISTAKEN_NAMES.items():
            if re.search(pattern, str(name)):
                raise ConfigError(f"the output {name} {problem}")
        clash = taken.get(_identity(name))
        # `replay --jsonl a.ubx b.ubx` takes a.ubx for the output, and it may be the only copy.
        if clash or (spare_recordings and _is_recording(name)):
            raise ConfigError(f"the output {name} {clash or 'is a recording'}; choose another name")
        if not Path(name).resolve().parent.is_dir():
            raise ConfigError(f"cannot write {name}: there is no such folder; make it, or choose another")
        taken[_identity(name)] = "is named twice"


@contextlib.contextmanager
def writing(name: str | Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise ConfigError(
            f"cannot write {name}: {error.strerror or error}; check the path and the free space"
        ) from None


def write_whole(path: Path, content: bytes) -> None:
    """An old file of that name gives way only once the new one is whole. A device or a pipe is written as it is."""
    with writing(path):
        if str(path) in STANDARD_OUTPUT or (path.exists() and not path.is_file()):
            with or_standard_output(path).open("ab") as stream:
                stream.write(content)
            return
        target = path.resolve()  # a link stays a link
        if target.exists() and not os.access(target, os.W_OK):  # renaming would not ask
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        draft = target.with_name(f".rtraim-{os.urandom(6).hex()}.part")
        try:
            with draft.open("xb") as stream:
                if target.exists():
                    shutil.copymode(target, draft)
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


@contextlib.contextmanager
def progress_bar(total: int) -> Iterator[Callable[[float], None]]:
    """Gives a function that adds to the work done. There is a bar only on a terminal."""
    done = 0.0

    def advance(amount: float) -> None:
        nonlocal done
        done += amount

    with contextlib.ExitStack() as stack:
        if sys.stderr.isatty():
            from rtraim.cli.screen import Screen

            stack.callback(Screen(None, lambda: done / total).close)
        yield advance


def image_kind(path: Path) -> str:
    if (kind := path.suffix[1:].lower()) not in _IMAGE_KINDS:
        raise ConfigError(f"{path}: end the name with .png, .svg or .pdf")
    return kind


def _identity(name: str | Path) -> object:
    """The same for every name of one file, links included."""
    try:
        found = os.fstat(sys.stdin.fileno()) if str(name) == STANDARD_INPUT else Path(name).stat()
    except (OSError, ValueError):
        return os.path.realpath(name)
    return found.st_dev, found.st_ino


def _is_recording(name: str | Path) -> bool:
    if not Path(name).is_file():
        return False
    try:
        with InputFile(name) as file:
            chunks = file.chunks()
            head = next(chunks, b"") + next(chunks, b"")
            return is_rinex(file.head_text) or bool(Framer().feed(head) or RtcmFramer().feed(head))
    except InputError:
        return False
