"""Recovers I/NAV words 1 to 4 from the Reed-Solomon parity in words 17 to 20.

Any four of the eight words give the set, which halves the wait after a cold start or an obstruction.
The code is RS(118, 58) over GF(256), with the roots α¹ to α⁶⁰ (Galileo OS SIS ICD, Annex F).
"""

from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

DATA_WORDS, PARITY_WORDS = (1, 2, 3, 4), (17, 18, 19, 20)
_DATA_OCTETS, _PARITY_OCTETS = 14, 15  # in one word
_HEAD_OCTETS = 2  # word type 1 and the IODnav come first
_INFORMATION, _PARITY = _HEAD_OCTETS + 4 * _DATA_OCTETS, 4 * _PARITY_OCTETS
_FIELD_POLYNOMIAL = 0x11D
_WORD_LIFETIME_S = 120.0

Octets = NDArray[np.uint8]


class WordRecovery:
    """Collects the words of one satellite."""

    def __init__(self) -> None:
        self._words: dict[int, tuple[int, float]] = {}  # by type, with the time of reception

    def add(self, word: int, time_s: float) -> list[int]:
        """The data words that were missing, once they can be worked out."""
        self._words[word >> 122] = word, time_s
        fresh = {kind: known for kind, (known, at_s) in self._words.items() if abs(time_s - at_s) <= _WORD_LIFETIME_S}
        issue = next((_issue(known) for kind, known in fresh.items() if kind in DATA_WORDS), None)
        issue = _issue(word) if word >> 122 in DATA_WORDS else issue
        if issue is None:
            return []
        # A parity word carries only the two lowest bits of its IODnav.
        matching = {
            kind: known
            for kind, known in fresh.items()
            if (_issue(known) == issue if kind in DATA_WORDS else known >> 112 & 3 == issue & 3)
        }
        return recover_words(matching, issue) if len(matching) >= len(DATA_WORDS) else []


def recover_words(words: dict[int, int], issue: int) -> list[int]:
    """Nothing if the words contradict each other: there is always at least one octet to spare."""
    kinds = tuple(sorted(words))
    received = bytes((1 << 2 | issue & 3, issue >> 2)) + b"".join(_octets(words[kind]) for kind in kinds)
    solved = np.bitwise_xor.reduce(_products()[_solver(kinds), np.frombuffer(received, np.uint8)], axis=1)
    if solved[_INFORMATION:].any():
        return []
    data = solved[_HEAD_OCTETS:_INFORMATION].reshape(len(DATA_WORDS), _DATA_OCTETS)
    missing = (kind for kind in DATA_WORDS if kind not in words)
    return [kind << 122 | issue << 112 | int.from_bytes(data[kind - 1].tobytes()) for kind in missing]


def _issue(data_word: int) -> int:
    return data_word >> 112 & 1023


def _octets(word: int) -> bytes:
    last = (word & ((1 << 112) - 1)).to_bytes(_DATA_OCTETS)
    return last if word >> 122 in DATA_WORDS else bytes((word >> 114 & 255,)) + last


@cache
def _products() -> Octets:
    """The multiplication table of the field."""
    powers = [1]
    for _ in range(254):
        powers.append(powers[-1] << 1 ^ (_FIELD_POLYNOMIAL if powers[-1] & 128 else 0))
    table, exponents = np.zeros((256, 256), np.uint8), np.arange(255)
    table[np.ix_(powers, powers)] = np.array(powers)[(exponents[:, None] + exponents) % 255]
    return table


@cache
def _generator_matrix() -> Octets:
    """Each of the 118 octets as a combination of the 58 information octets."""
    times, generator, root = _products(), np.ones(1, np.uint8), 1
    for _ in range(_PARITY):  # coefficients run from the lowest power
        root = int(times[root, 2])
        generator = np.pad(times[root, generator], (0, 1)) ^ np.pad(generator, (1, 0))
    remainders = [generator[:-1]]  # of x⁶⁰, x⁶¹, ... by the generator
    while len(remainders) < _INFORMATION:
        last = remainders[-1]
        remainders.append(np.pad(last[:-1], (1, 0)) ^ times[last[-1], generator[:-1]])
    return np.vstack([np.eye(_INFORMATION, dtype=np.uint8), np.array(remainders).T])


@lru_cache(maxsize=256)
def _solver(kinds: tuple[int, ...]) -> Octets:
    """By Gauss-Jordan: the matrix that takes the received octets to the information, then to zeros."""
    rows = list(range(_HEAD_OCTETS))
    for kind in kinds:
        if kind in DATA_WORDS:
            start, count = _HEAD_OCTETS + _DATA_OCTETS * DATA_WORDS.index(kind), _DATA_OCTETS
        else:
            start, count = _INFORMATION + _PARITY_OCTETS * PARITY_WORDS.index(kind), _PARITY_OCTETS
        rows += range(start, start + count)
    times, system = _products(), np.hstack([_generator_matrix()[rows], np.eye(len(rows), dtype=np.uint8)])
    for column in range(_INFORMATION):
        pivot = column + int(np.flatnonzero(system[column:, column])[0])
        system[[column, pivot]] = system[[pivot, column]]
        system[column] = times[np.argmax(times[system[column, column]] == 1), system[column]]
        others = np.flatnonzero(system[:, column])
        others = others[others != column]
        system[others] ^= times[system[others, column, None], system[column]]
    return system[:, _INFORMATION:]
