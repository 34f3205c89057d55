"""What the receiver tracked over a run, whether or not it was used: the ground for advice about the sky."""

from collections import Counter

from rtraim.gnss.constellations import UPPER_BAND
from rtraim.gnss.observations import Epoch
from rtraim.ranging.bands import WEAKEST_DBHZ

_SAMPLED_EVERY = 50  # epochs


class Reception:
    """Counts of satellites, summed over a sample of the epochs."""

    def __init__(self) -> None:
        self.last_epoch: Epoch | None = None  # of those that have signals
        self.by_system = Counter[str]()
        self.on_two_bands = self.too_weak = 0
        self._epochs = 0

    def watch(self, epoch: Epoch | None) -> None:
        if epoch is None or not len(epoch.channels):
            return
        self.last_epoch, self._epochs = epoch, self._epochs + 1
        # The first epochs of a cold start are not typical, so in a short run the later ones get their turn too.
        if self._epochs % _SAMPLED_EVERY == 0 or self._epochs.bit_count() == 1:
            for satellite, signals in epoch.observations.items():
                self.by_system[satellite[0]] += 1
                self.on_two_bands += len({signal in UPPER_BAND for signal in signals}) == 2
                self.too_weak += all(one.cn0_dbhz < WEAKEST_DBHZ for one in signals.values())

    def share(self, count: int) -> float:
        return count / max(1, self.by_system.total())
