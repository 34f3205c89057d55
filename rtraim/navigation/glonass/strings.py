"""The strings of GLONASS L1OF and L2OF. Strings 1 to 4 of one frame make a set."""

from functools import lru_cache

from rtraim.navigation.bits import MAX_CACHED_PAGES, Field, SignMagnitudeLayout, signed, take
from rtraim.navigation.glonass.orbit import GlonassOrbit
from rtraim.navigation.kepler import decode_parts
from rtraim.navigation.records import Content, Ephemeris, Message, Page, Part, Reception

SIZE = 85
VOICE = "health_silent"
CHANNELS = range(-7, 7)
MOSCOW_AHEAD_S = 10_800
_DAY_S, _SET_STEP_S = 86_400, 900
_KM = 1000


def _axis(name: str) -> dict[str, Field]:
    return {
        f"v{name}_m_s": Field(21, 24, _KM * 2.0**-20, signed=True),
        f"a{name}_m_s2": Field(45, 5, _KM * 2.0**-30, signed=True),
        f"{name}_m": Field(50, 27, _KM * 2.0**-11, signed=True),
    }


HEADER = SignMagnitudeLayout(SIZE, string=Field(1, 4))
STRINGS = {
    1: SignMagnitudeLayout(SIZE, **_axis("x")),
    2: SignMagnitudeLayout(SIZE, tb_s=Field(9, 7, _SET_STEP_S), **_axis("y")),
    3: SignMagnitudeLayout(SIZE, gamma=signed(6, 11, -40), **_axis("z")),
    4: SignMagnitudeLayout(SIZE, tau_s=signed(5, 22, -30), dtau_s=signed(27, 5, -30), slot=Field(70, 5)),
}
STATUS = {
    2: SignMagnitudeLayout(SIZE, bn=Field(5, 1)),  # the highest of three bits
    3: SignMagnitudeLayout(SIZE, ln=Field(20, 1)),
    4: SignMagnitudeLayout(SIZE, ft=Field(52, 4)),
    **dict.fromkeys(range(5, 16, 2), SignMagnitudeLayout(SIZE, ln=Field(76, 1))),  # so an alarm takes seconds
}

# The Hamming code labels the 77 data bits, from the last, with the numbers that are no powers of two.
_LABELS = [label for label in range(3, SIZE) if label & (label - 1)]
_CHECK_MASKS = [sum(1 << at for at, label in enumerate(_LABELS) if label >> bit & 1) for bit in range(7)]


def check_bits(data_77: int) -> int:
    """The last eight bits of a string."""
    checks = sum(((data_77 & mask).bit_count() & 1) << bit for bit, mask in enumerate(_CHECK_MASKS))
    return ((data_77.bit_count() + checks.bit_count()) & 1) << 7 | checks


def decode_string(satellite: str, channel: int, frame: int, bits: int) -> Page | None:
    """`frame` is any number that is the same for the strings of one frame, and not for the next."""
    content = _content(satellite, channel, bits)
    if content is None or content.part is None:
        return content and Page(satellite, content if content.status else None)
    part = Part(content.part.place, frame, content.part.bits)
    return Page(satellite, Content(FDMA, content.status, part, voice=content.voice))


@lru_cache(maxsize=2 * MAX_CACHED_PAGES)  # the almanac's strings take five frames to come round
def _content(satellite: str, channel: int, bits: int) -> Content | None:
    number = bits >> (SIZE - 5)
    if not 1 <= number <= 15 or check_bits(bits >> 8) != bits & 255 or channel not in CHANNELS:
        return None
    if number == 4 and take(bits, SIZE, 70, 5) != int(satellite[1:]):
        return None
    # The channel rides above the string's own bits.
    part = Part(number - 1, 0, CHANNELS.index(channel) << SIZE | bits & STRINGS[number].mask) if number <= 4 else None
    status = STATUS[number].decode(bits) if number in STATUS else {}
    return Content(FDMA, status, part, voice=VOICE if number == 2 else None)


def issue_of(toe_s: float) -> int:
    return int(toe_s // _SET_STEP_S)


def _join(reception: Reception) -> Ephemeris | None:
    values = decode_parts(list(STRINGS.values()), reception.bits)
    if values["tb_s"] >= _DAY_S:
        return None
    toe_s = values["tb_s"] - MOSCOW_AHEAD_S + reception.leap_s
    toe_s += _DAY_S * round((reception.sent_s[0] - toe_s) / _DAY_S)
    position_m, velocity_m_s, acceleration_m_s2 = (
        (values[name.format("x")], values[name.format("y")], values[name.format("z")])
        for name in ("{}_m", "v{}_m_s", "a{}_m_s2")
    )
    vectors = position_m, velocity_m_s, acceleration_m_s2
    orbit = GlonassOrbit(reception.satellite, toe_s, *vectors, values["tau_s"], values["gamma"])
    return Ephemeris(issue_of(toe_s), orbit, (values["dtau_s"],), CHANNELS[reception.bits[0] >> SIZE])


def _is_plausible(ephemeris: Ephemeris) -> bool:
    return isinstance(ephemeris.orbit, GlonassOrbit) and ephemeris.orbit.is_plausible


FDMA = Message(
    "FDMA",
    len(STRINGS),
    _join,
    _is_plausible,
    in_date_s=(-1800, 1800),
    on_air_s=(-900, 899),
    span_s=10,
    numbers_its_issues=False,
    dated_in_utc=True,
)
