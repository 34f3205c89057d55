"""Where the systems that send LNAV and CNAV differ."""

from dataclasses import dataclass

from rtraim.navigation.records import Message


@dataclass(frozen=True, eq=False, slots=True)
class Dialect:
    lnav: Message
    cnav: Message
    health_mask: int  # those of LNAV's six bits that count
    ionosphere_rank: int  # of LNAV's coefficients; CNAV's come next
    l5_needs_cnav: bool  # LNAV's health says nothing of L5
    sends_support: bool
