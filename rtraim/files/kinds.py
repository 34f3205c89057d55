"""Tells what a file that is no recording holds, so that the advice can fit it."""

import re

_CONVERT = "convert it to RINEX, for example with RTKLIB's convbin"
_KINDS = (
    (r"\Aversion https://git-lfs", "is a Git LFS pointer; fetch the file itself with git lfs pull"),
    (r"(?i)\A\s*<(!doctype html|html)", "is a web page; the download probably needs a login"),
    (r'\A\s*\{"schema"', "holds results of rtraim; rtraim report makes a page of them"),
    (
        r"\A#[a-d][PV]\d{4}",
        "holds precise orbits (SP3), which rtraim does not use; it needs RINEX observations and navigation",
    ),
    (r"(?i)almanac", "is an almanac; rtraim predict and rtraim coverage take it with --almanac"),
    (r"(?m)^# Raw,|^Raw,\d", "is a log of Android's GnssLogger; have the app write RINEX as well, and pass that"),
    (r"(?m)^% +(program|GPST|UTC)", "holds positions, not measurements; rtraim report takes it with --truth"),
    (
        r"(?i)\b(0x)?b5[ ,]*(0x)?62[ ,]*(0x)?0[12a]",
        "holds UBX as hexadecimal text; turn it into bytes, as with xxd -r -p",
    ),
    (
        r"(\xef\xbf\xbd|\xc2\xb5)b[\x01\x02\x0a]|\A\xff\xfe.*b\x00[\x01\x02]\x00",
        "is UBX that was saved as text, as by an editor or PowerShell's >; copy or record it again, as bytes",
    ),
    (r"\$@.{2}[\x00-\xff][\x0f\x10\x2f\x30\x17]", f"looks like Septentrio's SBF; {_CONVERT}"),
    (r"\xaa\x44[\x12\x13\xb5]|(?m:^#RANGE)", f"looks like a NovAtel or Unicore log; {_CONVERT}"),
    (r"\A.{257}ustar", "is a tar archive; unpack it first"),
)


def foreign_kind(head: bytes) -> str | None:
    """What to say after the file's name."""
    text = head.decode("latin-1")
    return next((words for pattern, words in _KINDS if re.search(pattern, text, re.DOTALL)), None)
