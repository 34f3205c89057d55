"""When each thing held, such as an alert, a note or a satellite's state, as a bounded list of spans."""

from array import array
from collections import Counter
from collections.abc import Set

import numpy as np

from rtraim.gnss.almanac import Floats

Key = tuple[str, str]
FIRST, FIRST_TIME_S, LAST, LAST_TIME_S, REPORTS = range(5)  # a span's columns; FIRST and LAST are report numbers
MAX_LANES = 4096


class Lanes:
    """Past `max_spans`, a lane's closest spans are joined. A span thus grows, and never vanishes."""

    def __init__(self, max_spans: int) -> None:
        self.counts: Counter[Key] = Counter()  # of reports; exact
        self._max_spans = max_spans
        self._spans: dict[Key, array[float]] = {}
        self._open: dict[Key, tuple[int, float]] = {}
        self._last = (0, 0.0)

    def add(self, number: int, time_s: float, holding: Set[Key] | None) -> None:
        """`holding` is None where nothing changed."""
        if holding is not None and holding != self._open.keys():
            for key in self._open.keys() - holding:
                self._close(key)
            for key in holding - self._open.keys():
                if key in self._spans or len(self._spans) < MAX_LANES:
                    self._spans.setdefault(key, array("d"))
                    self._open[key] = number, time_s
        self._last = number, time_s

    def close_all(self) -> None:
        for key in list(self._open):
            self._close(key)

    def spans(self, key: Key) -> Floats:
        return np.array(self._spans.get(key, ()), dtype=float).reshape(-1, REPORTS + 1)

    def of_kind(self, kind: str) -> Counter[str]:
        """The counts of the keys that begin with `kind`, in an order that is the same in every run."""
        return Counter({word: count for (first, word), count in sorted(self.counts.items()) if first == kind})

    def _close(self, key: Key) -> None:
        first = self._open.pop(key)
        reports = self._last[0] - first[0] + 1
        self.counts[key] += reports
        self._spans[key].extend((*first, *self._last, reports))
        if len(self._spans[key]) > self._max_spans * (REPORTS + 1):
            self._spans[key] = array("d", _joined(self.spans(key), self._max_spans * 3 // 4).tobytes())


def _joined(spans: Floats, count: int) -> Floats:
    gaps = spans[1:, FIRST] - spans[:-1, LAST]
    ends = np.sort(np.argsort(-gaps, kind="stable")[: count - 1])
    starts, ends = np.append(0, ends + 1), np.append(ends, len(spans) - 1)
    reports = np.add.reduceat(spans[:, REPORTS], starts)
    return np.column_stack([spans[starts, :LAST], spans[ends, LAST:REPORTS], reports])
