"""Which of a roster's satellites go into the solution, and all that follows from that alone."""

from collections.abc import Mapping, Sequence
from itertools import chain

import numpy as np

from rtraim.gnss.arrays import float_columns
from rtraim.gnss.constellations import CONSTELLATIONS, SATELLITES, STANDARD_LETTERS, satellite_order
from rtraim.gnss.observations import Unused
from rtraim.ranging.error_model import ErrorModel
from rtraim.ranging.roster import Entry, Roster
from rtraim.ranging.rows import BandDesign, Design, Members, PairDesign
from rtraim.ranging.trust import TrustTable

_CHANNEL_BIAS_M2 = np.square([CONSTELLATIONS[satellite[0]].channel_bias_m for satellite in SATELLITES])  # by id


class Seating:
    """`left_out` gives the reason for each of the roster's columns that gets no seat."""

    def __init__(self, roster: Roster, left_out: Mapping[int, Unused], trust: TrustTable, model: ErrorModel) -> None:
        everyone = roster.entries
        columns = [column for column in range(len(everyone)) if column not in left_out]
        company = _company([everyone[column] for column in columns])
        if 0 in company:  # a clock absorbs all of its only satellite, which would add fault modes and no information
            loners = [column for column, bands in zip(columns, company, strict=True) if not bands]
            left_out = {**left_out, **dict.fromkeys(loners, Unused.ALONE_ON_CLOCK)}
            columns, company = [column for column in columns if column not in loners], list(filter(None, company))
        self.left_out, self.columns = left_out, columns
        self.entries = [everyone[column] for column in columns]
        self.names = tuple([entry.satellite for entry in self.entries])
        self.ids = tuple([roster.ids[column] for column in columns])
        unused = {**roster.unused, **{everyone[column].satellite: why for column, why in left_out.items()}}
        self.unused = {name: unused[name] for name in sorted(unused, key=satellite_order)}
        self.is_capped = Unused.SATELLITE_CAP in left_out.values()

        trusted = [trust.of(entry.satellite, entry.min_ura_m) for entry in everyone]
        self.priors = tuple([trusted[column].prior for column in columns])
        table = float_columns([one[:4] for one in trusted], 4).T
        members = Members(table, roster.clocks, roster.biases_m, _CHANNEL_BIAS_M2.take(roster.ids), columns)
        self.is_uncombined = len(roster.clocks) == 2
        self.design: Design = BandDesign(members, model) if self.is_uncombined else PairDesign(members, model)
        self.groups = exclusion_groups(self.names, [bands == 2 for bands in company]) if self.is_uncombined else ()

    def with_those_left_alone(self, excluded: int) -> tuple[str, ...]:
        """Of two satellites on one clock, either may be the faulty one, and the one that is left moves nothing."""
        left = [entry for seat, entry in enumerate(self.entries) if not excluded >> seat & 1]
        used = {entry.satellite for entry, bands in zip(left, _company(left), strict=True) if bands}
        return tuple(name for name in self.names if name not in used)


def exclusion_groups(names: Sequence[str], is_dual: Sequence[bool]) -> tuple[int, int]:
    """As masks: all that have one band; all but those that the ARAIM baseline would use.

    Under jamming, several satellites hold a false lock on their one band at once.
    """
    single = beyond_baseline = 0
    for seat, name in enumerate(names):
        if not is_dual[seat]:
            single |= 1 << seat
        elif name[0] not in STANDARD_LETTERS:
            beyond_baseline |= 1 << seat
    return single, single | beyond_baseline


def _company(entries: Sequence[Entry]) -> list[int]:
    """For each satellite, how many of its clocks another satellite has too."""
    clocks = [entry.clocks[: len(entry.signals)] for entry in entries]
    every = list(chain.from_iterable(clocks))
    company = list(map(len, clocks))
    for lone in [clock for clock in set(every) if every.count(clock) == 1]:
        company[next(seat for seat, some in enumerate(clocks) if lone in some)] -= 1
    return company
