"""Records from the plain broadcast fields, for readers of files and streams. NaN stands for a missing number."""

from math import isnan, nan

from rtraim.navigation.glonass.orbit import GlonassOrbit, Vector
from rtraim.navigation.glonass.strings import CHANNELS, FDMA, issue_of
from rtraim.navigation.kepler import codes, delay, known_time_s
from rtraim.navigation.records import Ephemeris, NavigationRecord

_LONGEST_DTAU_S = 1.5e-8


def fdma_record(
    satellite: str,
    *,
    toe_s: float,
    position_m: Vector,
    velocity_m_s: Vector,
    acceleration_m_s2: Vector,
    tau_s: float,
    gamma: float,
    channel: float,
    health: float,
    ft_index: float = nan,
    dtau_s: float = nan,
    sent_s: float | None = None,
) -> NavigationRecord:
    """`toe_s` is tb in GPS time. `health` is not zero if Bn's highest bit or ln is set."""
    orbit = GlonassOrbit(satellite, toe_s, position_m, velocity_m_s, acceleration_m_s2, tau_s, gamma)
    ephemeris = None
    if orbit.is_plausible and not isnan(health):
        known_channel = int(channel) if channel in CHANNELS else None
        ephemeris = Ephemeris(issue_of(toe_s), orbit, (delay(dtau_s, _LONGEST_DTAU_S),), known_channel)
    status = codes(bn=(health, 0, 1), ln=(health, 0, 1), ft=(ft_index, 0, 15))
    return NavigationRecord(satellite, FDMA, toe_s, ephemeris, status, sent_s=known_time_s(sent_s))
