"""The one rule of health, for pages, streams, files and merged files.

    A set is judged by the worst news that has stood at any moment since the whole of it was last heard.

- *Bad news acts at once*: on every set, from any message, even one that is otherwise dropped. It never lapses.
- *Good news waits for a whole set*: what it replaces still stands against every set that is not heard again after it.
  It must be known to have been sent after the bad news, so a duplicate or a message of unknown order clears nothing.
- *Silence is not good news*: a voice that is not heard for `SILENCE_S` is bad news under its own name, and its return
  is good news like any other. Good news that is not repeated lapses into ignorance.

What counts as bad for which signal is up to each system's rules.
"""

import math

from rtraim.navigation.records import Status, Terms

# Some alarms reach us only as missing pages, and must be noticed within five minutes (GPS SPS PS 2020, 2.3.4).
SILENCE_S = 295.0
_GOOD_NEWS_LIFETIME_S = 4 * 3600.0 + 120  # as long as a set can stay in use
UNORDERED = -math.inf  # as the earliest time of sending: this may be older than anything known


class News:
    """Of one satellite. A *serial* counts its messages in the order in which they came."""

    __slots__ = ("_relented", "_sent_s", "_terms", "_terms_s", "last_relented", "standing", "voices_s")

    def __init__(self) -> None:
        self.standing: dict[str, float] = {}
        self.voices_s: dict[str, float] = {}  # when each was last heard
        self.last_relented = -1
        self._sent_s: dict[str, float] = {}
        self._relented: dict[tuple[str, float], int] = {}  # the serial up to which each replaced value stood
        self._terms: dict[str, float] = {}
        self._terms_s: dict[str, float] = {}

    def hear(self, status: Status, serial: int, earliest_s: float, latest_s: float) -> bool:
        """Take news that was sent between two times. True if anything changed."""
        standing, sent_s, changed = self.standing, self._sent_s, False
        for name, value in status.items():
            old = standing.get(name)
            if value == old:
                if latest_s > sent_s[name]:
                    sent_s[name] = latest_s
                continue
            if old is not None and value < old:
                if earliest_s <= sent_s[name]:
                    continue
                self._relent(name, old, serial)
            sent_s[name] = max(latest_s, sent_s[name]) if old else latest_s
            standing[name], changed = value, True
        return changed

    def bad_in(self, status: Status) -> dict[str, float]:
        """All that is taken from a message that cannot be believed: what is raised, or worse than what stands."""
        return {name: value for name, value in status.items() if value > min(0, self.standing.get(name, 0))}

    def hear_terms(self, terms: Terms, sent_s: float) -> bool:
        changed = not terms.items() <= self._terms.items()
        if changed:
            self._terms.update(terms)
        for name in terms:
            self._terms_s[name] = sent_s
        return changed

    def expect(self, voice: str, from_s: float) -> None:
        self.voices_s.setdefault(voice, from_s)

    def hear_voice(self, voice: str, serial: int, sent_s: float, now_s: float) -> bool:
        last_s = self.voices_s.get(voice)
        if last_s is not None and now_s - last_s < SILENCE_S:
            if sent_s > last_s:
                self.voices_s[voice] = sent_s
            return False
        if last_s is not None:
            if sent_s < last_s + SILENCE_S:  # from before the silence
                return False
            self._relent(voice, 1, serial)
        self.voices_s[voice] = sent_s
        return True

    def status(self, serial: float, now_s: float) -> dict[str, float]:
        """By which to judge a set whose oldest part was last heard at `serial`."""
        status = self._terms | self.standing
        for voice, heard_s in self.voices_s.items():
            if now_s - heard_s >= SILENCE_S:
                status[voice] = 1
        if serial < self.last_relented:
            for (name, value), until in self._relented.items():
                if serial < until and value > status.get(name, -math.inf):
                    status[name] = value
        return status

    def lapse(self, now_s: float) -> float:
        """Forget good news that is too old. Returns when the passing of time next changes anything."""
        oldest_s = math.inf
        for values, times_s in ((self.standing, self._sent_s), (self._terms, self._terms_s)):
            for name, value in list(values.items()):
                if value > 0 and values is self.standing:
                    continue
                if now_s - times_s[name] >= _GOOD_NEWS_LIFETIME_S:
                    del values[name], times_s[name]
                elif times_s[name] < oldest_s:
                    oldest_s = times_s[name]
        silences_s = [heard_s + SILENCE_S for heard_s in self.voices_s.values() if now_s - heard_s < SILENCE_S]
        return min([oldest_s + _GOOD_NEWS_LIFETIME_S, *silences_s])

    def _relent(self, name: str, value: float, serial: int) -> None:
        self._relented[name, value] = serial  # bounded, as every value is a small code
        self.last_relented = max(self.last_relented, serial)
