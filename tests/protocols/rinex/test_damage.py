"""The rule of every reader as a property: damage to one line costs at most its neighbourhood, and is counted.

No damage here turns one digit into another, for that leaves a good file that says something else.
"""

import random

import numpy as np
import pytest

from rtraim.errors import InputError
from rtraim.navigation.systems import is_in_service
from rtraim.protocols.flaws import Flaws
from rtraim.protocols.rinex.navigation import read_navigation
from rtraim.protocols.rinex.observations import read_observations
from tests.support.cases import NAV_HEADER, OBS, RECORDS, with_field
from tests.support.old_rinex import navigation_2, navigation_4, observations_2

TRIALS = 400
# Every third satellite is unhealthy.
MIXED = [with_field(record, 6, 1, 7) if index % 3 == 0 else record for index, record in enumerate(RECORDS)]


def damaged(chance, text, first_line):
    lines = text.splitlines()
    index = chance.randrange(first_line, len(lines))
    line, at = lines[index], chance.randrange(max(1, len(lines[index])))
    lines[index : index + 1] = chance.choice(
        [
            [],
            [""],
            [line, line],
            [line[:at]],
            [line[at | 1 :]],  # whole fields less would leave a good line
            [line[:at], line[at:]],
            [line[:at] + line[at + 1 :]],
            [line[:at] + chance.choice(" *\0?é") + line[at:]],
            [line[:at] + chance.choice("*\0?é") + line[at + 1 :]],
            [chance.randbytes(60).decode("latin-1").replace("\n", "")],
        ]
    )
    return lines


def header_lines(text):
    return text[: text.index("END OF HEADER")].count("\n") + 1


def ranges(lines, flaws):
    return {
        (epoch.tow_s, channel, kind): value
        for epoch in read_observations("test", lines, flaws)
        for kind, column in enumerate((epoch.code_m, epoch.phase_m))
        for channel, value in zip(epoch.channels.tolist(), column.tolist(), strict=True)
        if not np.isnan(value)
    }


@pytest.mark.parametrize("text", [OBS, observations_2()], ids=["RINEX 3", "RINEX 2"])
def test_observations(text):
    whole, counted = ranges(text.splitlines(), Flaws()), 0
    for seed in range(TRIALS):
        flaws = Flaws()
        lines = damaged(random.Random(seed), text, header_lines(text))
        found = ranges(lines, flaws)
        assert found.items() <= whole.items(), seed
        lost = whole.keys() - found.keys()
        assert len({tow_s for tow_s, _, _ in lost}) <= 2, seed
        # A line that ends early, between two fields, is a good one with fewer signals.
        assert flaws.count or len(lost) <= 4, seed
        counted += bool(flaws.count)
    assert counted > TRIALS / 2


@pytest.mark.parametrize(
    "text",
    [NAV_HEADER + "".join(MIXED), navigation_2(MIXED), navigation_4(MIXED)],
    ids=["RINEX 3", "RINEX 2", "RINEX 4"],
)
def test_navigation(text):
    whole, counted = {record.satellite: record for record in read_navigation("test", text.splitlines())}, 0
    unhealthy = {name for name, record in whole.items() if not is_in_service(record)}
    for seed in range(TRIALS):
        flaws = Flaws()
        found = read_navigation("test", damaged(random.Random(seed), text, header_lines(text)), flaws).records
        sets = {record.satellite: record for record in found if record.ephemeris}
        assert all(record.ephemeris.orbit == whole[name].ephemeris.orbit for name, record in sets.items()), seed
        assert len(whole) - len(sets) <= (2 if flaws.count else 0), seed
        warned = {record.satellite for record in found if not is_in_service(record)}
        assert unhealthy & {record.satellite for record in found} <= warned, seed
        counted += bool(flaws.count)
    assert counted > TRIALS / 2


@pytest.mark.parametrize("text", [OBS, observations_2()], ids=["RINEX 3", "RINEX 2"])
def test_a_damaged_header_never_gives_a_wrong_value(text):
    whole, end = ranges(text.splitlines(), Flaws()), header_lines(text)
    lines = text.splitlines()
    for seed in range(TRIALS // 2):
        try:
            found = ranges(damaged(random.Random(seed), "\n".join(lines[:end]), 0) + lines[end:], Flaws())
        except InputError:
            continue
        assert found.items() <= whole.items(), seed
