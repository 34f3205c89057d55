"""Which of a roster's satellites go into the solution, and all that follows from that alone."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from rtraim.gnss.constellations import CONSTELLATIONS, SATELLITE_IDS, satellite_order
from rtraim.gnss.observations import Unused
from rtraim.ranging.error_model import ErrorModel
from rtraim.ranging.roster import Entry, Roster
from rtraim.ranging.rows import BandDesign, Design, Members, PairDesign
from rtraim.ranging.trust import TrustTable


class Seating:
    """`left_out` gives the reason for each of the roster's columns that gets no seat."""

    def __init__(self, roster: Roster, left_out: Mapping[int, Unused], trust: TrustTable, model: ErrorModel) -> None:
        everyone = roster.entries
        columns = [column for column in range(len(everyone)) if column not in left_out]
        company = _company([everyone[column] for column in columns])
        # A clock absorbs all of its only satellite, which would add fault modes and no information.
        loners = {column: Unused.ALONE_ON_CLOCK for column, bands in zip(columns, company, strict=True) if not bands}
        self.left_out = {**left_out, **loners}
        self.columns = [column for column in columns if column not in loners]
        self.entries = [everyone[column] for column in self.columns]
        self.names = tuple(entry.satellite for entry in self.entries)
        self.ids = tuple(SATELLITE_IDS[name] for name in self.names)
        unused = {**roster.unused, **{everyone[column].satellite: why for column, why in self.left_out.items()}}
        self.unused = {name: unused[name] for name in sorted(unused, key=satellite_order)}
        self.is_capped = Unused.SATELLITE_CAP in left_out.values()

        trusted = [trust.of(entry.satellite, entry.min_ura_m) for entry in everyone]
        self.priors = tuple(trusted[column].prior for column in self.columns)
        channel_bias_m = [CONSTELLATIONS[entry.satellite[0]].channel_bias_m for entry in everyone]
        table = np.array([one[:4] for one in trusted]).reshape(-1, 4)
        members = Members(table, roster.clocks, roster.biases_m, np.square(channel_bias_m), self.columns)
        self.is_uncombined = len(roster.clocks) == 2
        self.design: Design = BandDesign(members, model) if self.is_uncombined else PairDesign(members, model)
        is_dual = [bands == 2 for bands in company if bands]
        self.groups = exclusion_groups(self.names, is_dual) if self.is_uncombined else ()

    def with_those_left_alone(self, excluded: int) -> tuple[str, ...]:
        """Of two satellites on one clock, either may be the faulty one, and the one that is left moves nothing."""
        left = [entry for seat, entry in enumerate(self.entries) if not excluded >> seat & 1]
        used = {entry.satellite for entry, bands in zip(left, _company(left), strict=True) if bands}
        return tuple(name for name in self.names if name not in used)


def exclusion_groups(names: Sequence[str], is_dual: Sequence[bool]) -> tuple[int, int]:
    """As masks: all that have one band; all but those that the ARAIM baseline would use.

    Under jamming, several satellites hold a false lock on their one band at once.
    """
    single = sum(1 << seat for seat, dual in enumerate(is_dual) if not dual)
    return single, single | sum(1 << seat for seat, name in enumerate(names) if not CONSTELLATIONS[name[0]].standard)


def _company(entries: Sequence[Entry]) -> list[int]:
    """For each satellite, how many of its clocks another satellite has too."""
    clocks = [entry.clocks[: len(entry.signals)] for entry in entries]
    counts = Counter([clock for some in clocks for clock in some])
    if 1 not in counts.values():
        return [len(some) for some in clocks]
    return [sum(counts[clock] > 1 for clock in some) for some in clocks]
