"""What every reader of positions fills in."""

import contextlib
import math
from array import array
from collections.abc import Iterator

from rtraim.errors import InputError
from rtraim.gnss.frames import Geodetic
from rtraim.gnss.time import PLAUSIBLE_WEEKS, WEEK_S

MAX_POINTS = 20_000_000
NumberedLines = Iterator[tuple[int, str]]


class Gap(ValueError):
    """A record that says, in good order, that it has no position."""


class Points:
    """One file's positions as they are read. A flaw costs its own line, unless the reading is `strict`."""

    def __init__(self, name: str, strict: bool = False) -> None:
        self.name = name
        self.values = array("d")  # time, latitude, longitude, height; the time and the height may be NaN
        self.period_s = math.inf  # a week or a day, if the times leave that unsaid
        self.gaps = self.flaws = self.coarse = 0
        self.first_flaw = ""
        self.notes: list[str] = []
        self._strict = strict

    def __len__(self) -> int:
        return len(self.values) // 4

    def add(self, time_s: float, place: Geodetic, coarse: bool = False) -> None:
        """A `coarse` position is one that its source did not fix with carrier phases."""
        if len(self) >= MAX_POINTS:
            raise InputError(f"{self.name} must hold from 1 to {MAX_POINTS} positions; split the file")
        self.values.extend((time_s, *place))
        self.coarse += coarse

    @contextlib.contextmanager
    def line(self, number: int) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except ValueError as error:
            if self._strict:
                raise InputError(f"{self.name}, line {number}: {error}") from None
            if isinstance(error, Gap):
                self.gaps += 1
            else:
                self.flaws += 1
                self.first_flaw = self.first_flaw or f"line {number}: {error}"


def week_time_s(week: float, tow_s: float) -> float:
    if week % 1 or int(week) not in PLAUSIBLE_WEEKS or not 0 <= tow_s <= WEEK_S:
        raise ValueError(f"week {week:g}, second {tow_s:g} is not a GPS time; give the full week number")
    return week * WEEK_S + tow_s
