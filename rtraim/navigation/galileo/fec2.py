"""Recovers I/NAV words 1 to 4 from the Reed-Solomon parity in words 17 to 20.

Any four of the eight words give the set, which halves the wait after a cold start or an obstruction.
The code is RS(118, 58) over GF(256), with the roots α¹ to α⁶⁰ (Galileo OS SIS ICD, Annex F).
"""

from itertools import accumulate

import numpy as np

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
_POWERS = np.array(
    list(accumulate(range(254), lambda x, _: x << 1 ^ _FIELD_POLYNOMIAL * (x >> 7), initial=1)), np.uint8
)
_LOGS = np.zeros(256, np.int32)  # that of zero is left at 0, so that it drops out of a sum
_LOGS[_POWERS] = np.arange(255)
_LOG_GAPS = _LOGS[_POWERS[:_LENGTH, None] ^ _POWERS[:_LENGTH]]  # of the differences between locators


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
        if len(matching) < len(DATA_WORDS):
            return [], serial
        return recover_words(matching, issue), min(self._words[kind][2] for kind in matching)


def recover_words(words: dict[int, int], issue: int) -> list[int]:
    """Nothing if the words contradict each other: with a parity word, there is at least one octet to spare."""
    code, heard = np.zeros(_LENGTH, np.uint8), np.zeros(_LENGTH, bool)
    runs = [(_STARTS[kind], _octets(word)) for kind, word in words.items()]
    for start, octets in (*runs, (_PARITY, bytes((1 << 2 | issue & 3, issue >> 2)))):
        code[start : start + len(octets)], heard[start : start + len(octets)] = np.frombuffer(octets, np.uint8), True
    # Take exactly 60 octets as erased, the spare ones among them. With Λ the polynomial whose roots are their
    # locators, x·Λ(x)/(x − xₑ) is a parity check that holds one erased octet alone.
    order = np.argsort(heard, kind="stable")
    erased, known = order[:_PARITY], order[_PARITY:]
    known, gaps = known[code[known] != 0], _LOG_GAPS[erased]
    weights = gaps.sum(axis=0) + np.arange(_LENGTH)
    logs = _LOGS[code[known]] + weights[known] - gaps[:, known] - weights[erased, None]
    solved = code.copy()
    solved[erased] = np.bitwise_xor.reduce(_POWERS[logs % 255], axis=1)
    if (solved != code)[heard].any():
        return []
    return [
        kind << 122 | issue << 112 | int.from_bytes(solved[_STARTS[kind] :][:_DATA_OCTETS].tobytes())
        for kind in DATA_WORDS
        if kind not in words
    ]


def _issue(data_word: int) -> int:
    return data_word >> 112 & 1023


def _octets(word: int) -> bytes:
    last = (word & ((1 << 112) - 1)).to_bytes(_DATA_OCTETS)
    return last if word >> 122 in DATA_WORDS else bytes((word >> 114 & 255,)) + last
