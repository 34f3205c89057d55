"""What was wrong with an input that was read all the same.

The rule of every reader: a flaw costs the value, record or epoch that it is in, reading goes on at the next good one,
and the flaw is counted here. A reader guesses only where there is one sensible reading, never toward trusting a
satellite, and says so in a remark.
"""

from dataclasses import dataclass
from typing import NamedTuple

MAX_FILES_LISTED = 10
MAX_REMARKS = 20
_MAX_QUOTED_CHARS = 40


class Flaw(NamedTuple):
    line: int  # 0 in a file that has no lines
    problem: str


@dataclass
class _Account:
    first: Flaw
    count: int = 0


class Flaws:
    """The flaws of all the files of one run."""

    def __init__(self) -> None:
        self.count = 0
        self._accounts: dict[str, _Account] = {}
        self._remarks: dict[str, None] = {}

    def add(self, name: str, line: int, problem: str, count: int = 1) -> None:
        self.count += count
        if name in self._accounts or len(self._accounts) < MAX_FILES_LISTED:
            account = self._accounts.setdefault(name, _Account(Flaw(line, problem)))
            account.count += count
            if line < account.first.line:  # readers work in batches, so flaws are not found in order
                account.first = Flaw(line, problem)

    def remark(self, text: str) -> None:
        """Something that holds for a whole file, and is said once."""
        if len(self._remarks) < MAX_REMARKS:
            self._remarks[text] = None

    def first_in(self, name: str) -> Flaw | None:
        return self._accounts[name].first if name in self._accounts else None

    def lines(self) -> list[str]:
        """For a summary."""
        lines = []
        for name, account in self._accounts.items():
            many, which = ("1 flaw", "") if account.count == 1 else (f"{account.count} flaws", "the first ")
            place = f", {which}at line {account.first.line}" if account.first.line else ""
            lines.append(f"{name} has {many}{place}: {account.first.problem}")
        if unlisted := self.count - sum(account.count for account in self._accounts.values()):
            lines.append(f"further files have {unlisted} flaws")
        return lines + list(self._remarks)


def quoted(text: str) -> str:
    """A piece of a file, short and safe to print."""
    text = text.strip()
    return ascii(text if len(text) <= _MAX_QUOTED_CHARS else text[:_MAX_QUOTED_CHARS] + "...")
