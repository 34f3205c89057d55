"""Klobuchar's coefficients, from the header of RINEX 2 and 3 or from the records of RINEX 4."""

import math
import re
from collections import Counter
from typing import NamedTuple

from rtraim.gnss.ionosphere import Klobuchar
from rtraim.navigation.ionosphere import is_plausible
from rtraim.protocols.rinex.header import Header, Source, number_in
from rtraim.protocols.rinex.navigation_text import RecordText
from rtraim.protocols.rinex.times import BEIDOU_LAG_S

_SYSTEMS = {"GPS": "G", "QZS": "J", "BDS": "C"}
_NAMES_2 = {"ION ALPHA": "GPSA", "ION BETA": "GPSB"}
_MESSAGES = {("G", "LNAV"), ("G", "CNVX"), ("J", "LNAV"), ("J", "CNVX"), ("C", "D1D2")}
_FOUR_NUMBERS = re.compile(r" *([+-]?\d?\.\d+[DEde][+-]\d{2,3})" * 4 + r"( .*|)$", re.ASCII)
_RECORD_VALUES = 12


class Coefficients(NamedTuple):
    system: str
    model: Klobuchar
    from_s: float
    is_dated: bool  # a header has no date, and is given that of its file's first sets


def header_models(header: Header, source: Source) -> dict[str, Klobuchar]:
    """By system. Where a header has a set from each satellite, the commonest."""
    halves: dict[tuple[str, str], dict[str, tuple[int, list[float]]]] = {}
    for line, label, contents in header.records:
        if label == "IONOSPHERIC CORR":
            name, contents = contents.lstrip()[:4].upper(), contents.lstrip()[4:]
        else:
            name = _NAMES_2.get(label, "")
        if name[:3] not in _SYSTEMS:
            continue
        if (numbers := _FOUR_NUMBERS.match(contents)) and name[3:] in ("A", "B"):
            sender = _SYSTEMS[name[:3]], numbers[5].strip()
            halves.setdefault(sender, {})[name[3]] = line, list(map(number_in, numbers.groups()[:4]))
        else:
            source.flaw(line, "the coefficients of the ionosphere are unreadable, and are left out")
    votes = Counter[tuple[str, Klobuchar]]()
    for (system, _), half in halves.items():
        if len(half) < 2:
            source.flaw(min(half.values())[0], "half of the ionosphere's coefficients are missing")
        elif model := _model(system, half["A"][1] + half["B"][1], half["A"][0], source):
            votes[system, model] += 1
    return dict(pair for pair, _ in reversed(votes.most_common()))


def announced_coefficients(text: RecordText, source: Source) -> Coefficients | None:
    """None for other models, and for the one that holds only over Japan."""
    if (text.system, text.message) not in _MESSAGES:
        return None
    if len(text.values) != _RECORD_VALUES or not all(map(math.isfinite, (text.written_s, *text.values[1:9]))):
        source.flaw(text.line, "the coefficients of the ionosphere are unreadable, and are left out")
        return None
    if text.system == "J" and (text.subtype == "JAPN" or text.values[9] > 0):
        return None
    model = _model(text.system, list(text.values[1:9]), text.line, source)
    return model and Coefficients(text.system, model, text.written_s + BEIDOU_LAG_S * model.beidou_form, True)


def _model(system: str, values: list[float], line: int, source: Source) -> Klobuchar | None:
    a0, a1, a2, a3, b0, b1, b2, b3 = values
    model = Klobuchar((a0, a1, a2, a3), (b0, b1, b2, b3), beidou_form=system == "C")
    if any(values) and not is_plausible(model):  # zeros stand for none
        source.flaw(line, "the coefficients of the ionosphere are impossible, and are left out")
    return model if is_plausible(model) else None
