"""Real pages, and what a whole log decodes to."""

import gzip
import struct
from functools import cache

from rtraim.gnss.observations import Epoch
from rtraim.navigation.records import Page
from rtraim.navigation.store import NavigationStore
from rtraim.protocols.stream import Stream
from rtraim.protocols.ubx.rawx import GNSS_IDS
from tests.support.logs import stream, tampered


def payload(satellite, signal_id, words, channel=0):
    words = [int(word, 16) for word in words.split()] if isinstance(words, str) else words
    head = GNSS_IDS[satellite[0]], int(satellite[1:]), signal_id, channel + 7, len(words), 0, 2, 0
    return struct.pack(f"<8B{len(words)}I", *head, *words)


def log_bytes(path):
    return gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()


@cache
def events_of(path):
    return [event for event in Stream().feed(log_bytes(path)) if isinstance(event, Page | Epoch)]


@cache
def replayed(path):
    """The store at the end of a log, and each set that it held, by satellite, message and toe."""
    store, sets = NavigationStore(), {}
    for event in events_of(path):
        if isinstance(event, Page):
            store.add_page(event)
        elif event.time_s is not None:
            store.advance(event.time_s, event.leap_s)
            if round(event.tow_s) % 10 == 0:
                sets |= {(r.satellite, r.message.name, r.toe_s): r for r in store.latest_records()}
    return store, sets | {(r.satellite, r.message.name, r.toe_s): r for r in store.latest_records()}


def heard(*edits, **scenario):
    """The store after the first epoch of a simulated hot start, and the signals of each satellite."""
    store = NavigationStore()
    for event in Stream().feed(stream(tampered(1, *edits, **scenario))):
        if isinstance(event, Page):
            store.add_page(event)
        elif isinstance(event, Epoch):
            store.advance(event.time_s)
            tracked = {name: tuple(signals) for name, signals in event.observations.items()}
    return store, tracked
