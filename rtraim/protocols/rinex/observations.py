"""A streaming reader of RINEX 2, 3 and 4 observation files."""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice

import numpy as np

from rtraim.errors import InputError
from rtraim.gnss.arrays import Floats, Ints
from rtraim.gnss.constellations import (
    CHANNEL_COUNT,
    CHANNEL_FREQUENCY_HZ,
    CHANNEL_STEP_HZ,
    CONSTELLATIONS,
    SATELLITE_IDS,
    SLOTS,
    SPEED_OF_LIGHT_M_S,
)
from rtraim.gnss.observations import Epoch
from rtraim.gnss.time import WEEK_S
from rtraim.protocols.flaws import Flaws
from rtraim.protocols.rinex.epoch_text import EpochCutter, EpochText, joined_epochs
from rtraim.protocols.rinex.fields import HALF_CYCLE, SLIPPED, read_fields
from rtraim.protocols.rinex.header import OBSERVATIONS, Numbered, Source
from rtraim.protocols.rinex.layout import Layout, SystemLayout, layout_of
from rtraim.ranging.error_model import REFERENCE_CN0_DBHZ

_BATCH_LINES = 1500  # NumPy reads a batch for little more than the price of one epoch
_LOOK_AHEAD = 2  # epochs


def read_observations(
    name: str, lines: Iterable[str], flaws: Flaws | None = None, frequency_numbers: Mapping[str, int] | None = None
) -> Iterator[Epoch]:
    """`frequency_numbers` are GLONASS's, by a navigation file. Without one, a satellite has no phase or Doppler."""
    source = Source(name, lines, flaws or Flaws())
    batch, size = list[EpochText](), 0
    for text in _in_order(_without_repeats(_texts(source), source), source):
        if batch and (size >= _BATCH_LINES or text.layout is not batch[0].layout):
            yield from _epochs(batch, source, frequency_numbers or {})
            batch, size = [], 0
        batch.append(text)
        size += 1 + len(text.satellites)
    if batch:
        yield from _epochs(batch, source, frequency_numbers or {})
    if source.failure:
        raise source.failure
    if not batch:
        source.flaws.remark(f"{name} has a header, but no epoch that can be read")


def _texts(source: Source) -> Iterator[EpochText]:
    layout = None
    for header in source.headers(OBSERVATIONS):
        cutter = EpochCutter(source, layout_of(header, layout, source))
        if not cutter.layout.types:
            raise InputError(f"the header of {source.name} lists no observation types; write the file again")
        yield from cutter.epochs()
        layout = cutter.layout


def _without_repeats(texts: Iterator[EpochText], source: Source) -> Iterator[EpochText]:
    held = next(texts, None)
    if held is None:
        return
    for text in texts:
        if text.time_s == held.time_s and (both := joined_epochs(held, text)):
            source.flaw(text.line, "the epoch has the time of the one before, and is merged with it")
            held = both
        else:
            yield held
            held = text
    yield held


def _in_order(texts: Iterator[EpochText], source: Source) -> Iterator[EpochText]:
    """Leaves out a lone epoch whose time is damaged. One dated next year would put all that follow in the past.

    A lasting step, in either direction, is passed on: that is the monitor's to judge.
    """
    window, last_s = deque(islice(texts, _LOOK_AHEAD + 1)), -math.inf
    while window:
        text = window.popleft()
        later_s = [later.time_s for later in window]
        window.extend(islice(texts, 1))
        if later_s and _is_misplaced(last_s, text.time_s, later_s[0], later_s[-1]):
            source.flaw(text.line, "the epoch's time does not lie between its neighbours'; it is left out")
        else:
            last_s = text.time_s
            yield text


def _is_misplaced(last_s: float, time_s: float, next_s: float, after_next_s: float) -> bool:
    if next_s <= last_s or last_s < time_s < next_s:
        return False
    if time_s <= last_s or time_s > after_next_s > next_s:
        return True
    # This epoch or the next is wrong. If it is this one, it has left a hole.
    return next_s - last_s > 1.5 * (after_next_s - next_s) > 0 and (math.isfinite(last_s) or time_s == next_s)


def _epochs(batch: list[EpochText], source: Source, from_navigation: Mapping[str, int]) -> Iterator[Epoch]:
    layout = batch[0].layout
    groups: dict[str, tuple[list[int], list[Numbered]]] = {letter: ([], []) for letter in CONSTELLATIONS}
    for index, text in enumerate(batch):
        for satellite, numbered in text.satellites.items():
            starts, lines = groups[satellite[0]]
            starts.append(index * CHANNEL_COUNT + SATELLITE_IDS[satellite] * SLOTS)
            lines.append(numbered)

    parts = [(np.empty(0, np.intp), np.empty((6, 0)))]
    for letter, (starts, lines) in groups.items():
        if lines and layout.systems[letter].signals:
            parts.append(_signals(np.array(starts), lines, layout.systems[letter], source))
        elif lines:
            source.flaws.remark(
                f"the header of {source.name} lists no code that rtraim uses for {CONSTELLATIONS[letter].name}, "
                "whose satellites are left out"
            )
    places = np.concatenate([part[0] for part in parts])  # an epoch's number and a channel in one
    order = np.argsort(places)
    order = order[np.isfinite(CHANNEL_FREQUENCY_HZ[places[order] % CHANNEL_COUNT])]  # the satellite sends it
    epochs, channels = np.divmod(places[order], CHANNEL_COUNT)
    code_m, cycles, doppler_hz, cn0_dbhz, lock_s, tracking = np.hstack([part[1] for part in parts]).take(order, axis=1)
    wavelength_m = _wavelengths_m(layout, from_navigation)[channels]
    if (np.isnan(wavelength_m) & np.isfinite(cycles)).any():
        source.flaws.remark(
            f"some GLONASS satellites in {source.name} have no frequency number, or two, so their code is not "
            "smoothed; a GLONASS navigation file of that day, or GLONASS SLOT / FRQ # in the header, gives it"
        )
    lock_s[np.array([text.power_failure for text in batch])[epochs]] = 0
    columns = code_m, cycles * wavelength_m, cn0_dbhz, 0 * code_m, lock_s, tracking, -doppler_hz * wavelength_m

    bounds = np.searchsorted(epochs, np.arange(len(batch) + 1)).tolist()
    for text, start, end in zip(batch, bounds, bounds[1:], strict=False):
        week, whole_s = divmod(text.minute_s + int(text.second), WEEK_S)
        leap_s = layout.scale.stated_leap_s(text.time_s)
        if leap_s is None and layout.scale.leap_s:
            source.flaws.remark(f"the LEAP SECONDS of {source.name} do not fit its date, and are not used")
        code, phase, cn0, sigma, lock, half, rate = (column[start:end] for column in columns)
        yield Epoch(
            week, whole_s + text.second % 1, channels[start:end], code, phase, cn0, sigma, lock, half, rate, leap_s
        )


def _signals(starts: Ints, lines: list[Numbered], system: SystemLayout, source: Source) -> tuple[Ints, Floats]:
    """For each signal that has a code: its place, and its code, cycles, Doppler, C/N0, lock and way of tracking."""
    table = np.array(system.signals, np.intp)
    wanted = sorted(set(table[:, 1:5].ravel().tolist()) - {-1})
    fields = read_fields(lines, wanted, source)
    values = fields.values / np.take(system.divisors, wanted)
    values = np.column_stack((values, np.full(len(lines), np.nan)))  # for fields that the file lacks
    loss_of_lock = np.column_stack((fields.loss_of_lock, np.zeros(len(lines), np.intp)))
    code, phase, doppler, strength = np.where(table[:, 1:5] < 0, -1, np.searchsorted(wanted, table[:, 1:5])).T
    slots, semi_codeless = table[:, 0], table[:, 5]

    present = np.isfinite(values[:, code])
    for index in range(1, len(slots)):  # the best way of tracking hides the others
        present[:, index] &= ~present[:, :index][:, slots[:index] == slots[index]].any(axis=1)
    row, way = np.nonzero(present)

    flags, cn0_dbhz = loss_of_lock[row, phase[way]], values[row, strength[way]]
    indicator = np.where(semi_codeless[way], 0, fields.strength[row, code[way]])
    rough_dbhz = np.where(indicator, 6.0 * indicator + 3, REFERENCE_CN0_DBHZ)
    return starts[row] + slots[way], np.array(
        (
            values[row, code[way]],
            np.where(flags & HALF_CYCLE, np.nan, values[row, phase[way]]),
            values[row, doppler[way]],
            np.where((cn0_dbhz > 0) & (cn0_dbhz < 100), cn0_dbhz, rough_dbhz),
            np.where(flags & SLIPPED, 0, np.inf),
            way - np.searchsorted(slots, slots)[way],  # another way of tracking has another phase
        )
    )


def _wavelengths_m(layout: Layout, from_navigation: Mapping[str, int]) -> Floats:
    """By channel. A wrong frequency number would make the smoothed code drift, so one in doubt is not used."""
    numbers = np.full(len(SATELLITE_IDS), np.nan)
    for satellite, number in {**from_navigation, **layout.frequency_numbers}.items():
        if from_navigation.get(satellite, number) == number:
            numbers[SATELLITE_IDS[satellite]] = number
    offsets_hz = np.where(CHANNEL_STEP_HZ > 0, CHANNEL_STEP_HZ * numbers.repeat(SLOTS), 0)
    wavelengths_m: Floats = SPEED_OF_LIGHT_M_S / (CHANNEL_FREQUENCY_HZ + offsets_hz)
    return wavelengths_m
