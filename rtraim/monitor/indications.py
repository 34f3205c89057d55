"""The receiver's own word on jamming and spoofing, for as long as it holds."""

from rtraim.gnss.receiver import Indication, Interference

_LIFETIME_S = 30.0
_SEVERITY = {state: rank for rank, state in enumerate((None, *Interference))}


class Indications:
    def __init__(self) -> None:
        self._latest: dict[int, tuple[Indication, float | None]] = {}  # by source; the next epoch gives each its time

    def add(self, indication: Indication) -> None:
        self._latest[indication.source] = indication, None

    def worst(self, time_s: float) -> tuple[Interference | None, Interference | None]:
        """Of jamming and of spoofing."""
        jamming = spoofing = None
        for source, (indication, seen_s) in self._latest.items():
            if seen_s is None:
                self._latest[source] = indication, time_s
            elif abs(time_s - seen_s) > _LIFETIME_S:
                continue
            if _SEVERITY[indication.jamming] > _SEVERITY[jamming]:
                jamming = indication.jamming
            if _SEVERITY[indication.spoofing] > _SEVERITY[spoofing]:
                spoofing = indication.spoofing
        return jamming, spoofing
