"""The integrity support message in I/NAV word 22.

The layout rests on one second-hand source and has never been seen on air (docs/support-data.md).
"""

from rtraim.gnss.time import GALILEO_WEEK_OFFSET, WEEK_S
from rtraim.navigation.bits import crc_32q, take
from rtraim.navigation.ism import SupportMessage, masked

# fmt: off
_TABLES = {  # offset of the 4-bit code, and its values
    "p_const": (66, (1e-8, 1e-7, 1e-6, 3e-6, 6e-6, 8e-6, 1e-5, 2e-5, 4e-5, 6e-5, 8e-5, 1e-4, 1.25e-4, 1.5e-4,
                     1.75e-4, 2e-4)),
    "p_sat": (70, (1e-7, 3e-7, 6e-7, 1e-6, 2e-6, 3e-6, 5e-6, 7e-6, 1e-5, 1.2e-5, 1.4e-5, 1.7e-5, 2.05e-5,
                   2.4e-5, 2.8e-5, 3e-5)),
    "sigma_ura_m": (74, (0.75, 1, 1.5, 2, 2.25, 2.5, 2.75, 3, 3.25, 3.5, 3.75, 4, 4.5, 5, 5.5, 6)),
    "sigma_ure_m": (78, tuple(0.25 * (code + 1) for code in range(16))),
    "b_nom_m": (82, (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.75, 0.85, 1, 1.2, 1.4, 1.6, 1.8, 2, 2.4)),
}
# fmt: on
_VALIDITY_H = (1, 2, 3, 4, 6, 8, 12, 18, 24, 36, 48, 72, 120, 168, 720, 1440)
_ID, _SERVICE = 1, 2


def decode_galileo_ism(word: int) -> SupportMessage | None:
    """None for a bad CRC, a test message, or a service level whose layout is unknown."""

    def field(offset: int, length: int) -> int:
        return take(word, 128, offset, length)

    if crc_32q(field(0, 96)) != field(96, 32) or (field(6, 3), field(9, 3)) != (_ID, _SERVICE):
        return None
    start_s = (field(12, 12) + GALILEO_WEEK_OFFSET) * WEEK_S + 1800 * field(24, 9)
    return SupportMessage(
        masked("E", field(34, 32), length=32, first=1 + 32 * field(33, 1)),
        start_s,
        start_s + 3600 * _VALIDITY_H[field(86, 4)],
        {name: values[field(offset, 4)] for name, (offset, values) in _TABLES.items()},
        horizontal=True,  # the source does not say that this level covers vertical guidance
    )
