"""Recovers I/NAV words 1 to 4 from the Reed-Solomon parity in words 17 to 20.

Any four of the eight words give the set, which halves the wait after a cold start or an obstruction.
The code is RS(118, 58) over GF(256), with the roots α¹ to α⁶⁰ (Galileo OS SIS ICD, Annex F).
"""

from collections.abc import Iterable
from functools import cache
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

DATA_WORDS, PARITY_WORDS = (1, 2, 3, 4), (17, 18, 19, 20)
_DATA_OCTETS, _PARITY_OCTETS = 14, 15  # in one word
_HEAD_OCTETS = 2  # word type 1 and the IODnav come first
_PARITY = len(PARITY_WORDS) * _PARITY_OCTETS
_LENGTH = _PARITY + _HEAD_OCTETS + len(DATA_WORDS) * _DATA_OCTETS
_FIELD_POLYNOMIAL = 0x11D
_WORD_LIFETIME_S = 120.0

# Octet number j of the code word is the coefficient of xʲ, and its locator is αʲ. The parity comes first.
_STARTS = {kind: _PARITY_OCTETS * index for index, kind in enumerate(PARITY_WORDS)}
_STARTS |= {kind: _PARITY + _HEAD_OCTETS + _DATA_OCTETS * index for index, kind in enumerate(DATA_WORDS)}
_ORDER = 255  # of the field's multiplicative group
_CYCLE = list(accumulate(range(_ORDER - 1), lambda x, _: x << 1 ^ _FIELD_POLYNOMIAL * (x >> 7), initial=1))
# A sum of two logarithms needs no reduction, and that of zero leads to zero.
_POWERS = np.array(2 * _CYCLE + [0] * _ORDER, np.uint8)
_LOGS = np.full(256, 2 * _ORDER, np.int16)
_LOGS[_CYCLE] = np.arange(_ORDER)
# Of the differences between locators. That of a locator from itself drops out of a sum, modulo the order.
_LOG_GAPS = _LOGS[_POWERS[:_LENGTH, None] ^ _POWERS[:_LENGTH]].astype(np.intp)


class WordCollector:
    """Collects the words of one satellite."""

    def __init__(self) -> None:
        self._words: dict[int, tuple[int, float, int]] = {}  # by type, with the time and serial of reception

    def collect(self, word: int, time_s: float, serial: int) -> tuple[list[int], int]:
        """The data words that were missing, once they can be worked out, and the oldest serial that they rest on."""
        self._words[word >> 122] = word, time_s, serial
        if len(self._words) < len(DATA_WORDS):
            return [], serial
        fresh = {
            kind: known for kind, (known, at_s, _) in self._words.items() if abs(time_s - at_s) <= _WORD_LIFETIME_S
        }
        issue = next((_issue(known) for kind, known in fresh.items() if kind in DATA_WORDS), None)
        issue = _issue(word) if word >> 122 in DATA_WORDS else issue
        if issue is None:
            return [], serial
        # A parity word carries only the two lowest bits of its IODnav.
        matching = {
            kind: known
            for kind, known in fresh.items()
            if (_issue(known) == issue if kind in DATA_WORDS else known >> 112 & 3 == issue & 3)
        }
        if len(matching) < len(DATA_WORDS) or all(kind in matching for kind in DATA_WORDS):
            return [], serial
        return recover_words(matching, issue), min(self._words[kind][2] for kind in matching)


def recover_words(words: dict[int, int], issue: int) -> list[int]:
    """Nothing if the words contradict each other: with a parity word, there is at least one octet to spare."""
    kinds = tuple(sorted(words))
    heard = bytes((1 << 2 | issue & 3, issue >> 2)) + b"".join(_octets(words[kind]) for kind in kinds)
    terms = _POWERS.take(_log_factors(kinds) + _LOGS.take(np.frombuffer(heard, np.uint8, _LENGTH - _PARITY)))
    solved, spare = np.bitwise_xor.reduce(terms, axis=1).tobytes(), heard[_LENGTH - _PARITY :]
    if not solved.endswith(spare):
        return []
    return [
        kind << 122 | issue << 112 | int.from_bytes(solved[_DATA_OCTETS * index :][:_DATA_OCTETS])
        for index, kind in enumerate(kind for kind in DATA_WORDS if kind not in words)
    ]


@cache  # there are 163 ways to have four words or more, and satellites that start together share one
def _log_factors(kinds: tuple[int, ...]) -> NDArray[np.int16]:
    """How the first 58 octets heard give those of the missing data words, and then the spare ones.

    The other 60 are taken as erased. With Λ the polynomial whose roots are their locators,
    x·Λ(x)/(x − xₑ) is a parity check that holds one erased octet alone.
    """
    heard = [*range(_PARITY, _PARITY + _HEAD_OCTETS), *_places(kinds)]
    known, spare = heard[: _LENGTH - _PARITY], heard[_LENGTH - _PARITY :]
    wanted = _places(kind for kind in DATA_WORDS if kind not in kinds) + spare
    weights = _LOG_GAPS.sum(axis=0) - _LOG_GAPS[known].sum(axis=0) + np.arange(_LENGTH)
    logs: NDArray[np.intp] = weights[known] - _LOG_GAPS[wanted][:, known] - weights[wanted][:, None]
    return (logs % _ORDER).astype(np.int16)


def _places(kinds: Iterable[int]) -> list[int]:
    return [
        _STARTS[kind] + at for kind in kinds for at in range(_DATA_OCTETS if kind in DATA_WORDS else _PARITY_OCTETS)
    ]


def _issue(data_word: int) -> int:
    return data_word >> 112 & 1023


def _octets(word: int) -> bytes:
    last = (word & ((1 << 112) - 1)).to_bytes(_DATA_OCTETS)
    return last if word >> 122 in DATA_WORDS else bytes((word >> 114 & 255,)) + last
