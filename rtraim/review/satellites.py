"""What a run says of each satellite: its states, and with `--detail` its angles, signal strength and residuals."""

from array import array
from collections import Counter, defaultdict

import numpy as np

from rtraim.review.entries import EXCLUDED, SATELLITE_FIGURES, USED, Entry
from rtraim.review.lanes import Key, Lanes
from rtraim.review.thinning import Table, ThinnedTable, empty_table

MAX_SATELLITES, MAX_STATES, MAX_SIGNALS = 512, 64, 16
_BINS, _SPANS = 400, 120
_COLUMNS = ("number", "time_s", "stretch", "satellite", "state", *SATELLITE_FIGURES)
_DTYPE = empty_table(_COLUMNS).dtype


class Satellites:
    def __init__(self) -> None:
        self.lanes = Lanes(_SPANS)  # keyed by name and state
        self.indices: dict[str, int] = {}  # what the columns `satellite` and `state` hold
        self.states: dict[str, int] = {USED: 0, EXCLUDED: 1}
        self.signals: defaultdict[str, set[str]] = defaultdict(set)
        self._table = ThinnedTable(_COLUMNS, _BINS, ("cn0_dbhz", "residual_m"), apart=("satellite", "state"))
        self._block = array("d")
        self._listed: object = None
        self._sums = {name: np.zeros((2, MAX_SATELLITES)) for name in ("cn0_dbhz", "sigma_m", "residual_m")}

    @property
    def width(self) -> int:
        return self._table.width

    def add(self, number: int, stretch: int, entry: Entry) -> None:
        listed, holding = (stretch, entry.used, entry.excluded, entry.unused), None
        if listed != self._listed:
            self._listed, holding = listed, _states(entry)
        self.lanes.add(number, entry.time_s, holding)
        for name, state, signals, figures in entry.sightings:
            index, state_index = _index(self.indices, name, MAX_SATELLITES), _index(self.states, state, MAX_STATES)
            if index is not None and state_index is not None:
                self._block.fromlist([number, entry.time_s, stretch, index, state_index, *figures])
                if len(known := self.signals[name]) < MAX_SIGNALS:
                    known.update(signals)

    def fold(self, reports: int) -> None:
        rows, self._block = np.frombuffer(self._block, dtype=_DTYPE), array("d")
        self._table.add(rows, reports)
        for name, sums in self._sums.items():
            known = np.isfinite(rows[name])
            indices, values = rows["satellite"][known].astype(int), rows[name][known]
            weights = values**2 if name == "residual_m" else values
            sums += np.bincount(indices, minlength=MAX_SATELLITES), np.bincount(indices, weights, MAX_SATELLITES)

    def rows(self) -> Table:
        return self._table.rows()

    def typical(self, column: str, name: str | None = None) -> float:
        """The mean, or for residuals the root mean square, of one satellite or of all. NaN if there is none."""
        chosen = slice(None) if name is None else [self.indices[name]] if name in self.indices else []
        count, total = self._sums[column][:, chosen].sum(axis=1).tolist()
        return float((total / count) ** (0.5 if column == "residual_m" else 1)) if count else np.nan

    def counts(self) -> dict[str, Counter[str]]:
        """The reports in each state, for each satellite."""
        counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
        for (name, state), count in sorted(self.lanes.counts.items()):
            counts[name][state] = count
        return dict(counts)


def _states(entry: Entry) -> set[Key]:
    states = dict(entry.unused) | dict.fromkeys(entry.used, USED) | dict.fromkeys(entry.excluded, EXCLUDED)
    return set(states.items())


def _index(indices: dict[str, int], word: str, ceiling: int) -> int | None:
    return indices.setdefault(word, len(indices)) if len(indices) < ceiling else indices.get(word)
