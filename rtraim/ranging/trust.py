"""How far each range is trusted: the support data, adjusted by what the satellite itself broadcasts."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from rtraim.integrity.records import Prior
from rtraim.integrity.support_data import Support, SupportData
from rtraim.navigation.ism import SupportMessage

_MAX_CACHED = 512


class Trust(NamedTuple):
    var_ura_m2: float
    var_ure_m2: float
    b_nom_m: float
    b_cont_m: float
    prior: Prior


class TrustTable:
    def __init__(self, support_data: SupportData, vertical: bool) -> None:
        self._support_data = support_data
        self._vertical = vertical
        self._messages: dict[str, list[SupportMessage]] = {}
        self.of = lru_cache(_MAX_CACHED)(self._compute)

    @property
    def messages_applied(self) -> bool:
        return bool(self._messages)

    def apply_messages(self, messages: Iterable[SupportMessage], time_s: float) -> bool:
        """Each satellite takes the latest message in force for this kind of operation. Has that changed anything?"""
        latest: dict[str, list[SupportMessage]] = {}  # several, if they start together
        for message in sorted(messages, key=lambda message: -message.start_s):
            if message.start_s <= time_s < message.end_s and (
                message.vertical if self._vertical else message.horizontal
            ):
                for satellite in message.satellites:
                    tied = latest.setdefault(satellite, [])
                    if not tied or tied[0].start_s == message.start_s:
                        tied.append(message)
        in_force = {satellite: tied for satellite, tied in latest.items() if any(one.values for one in tied)}
        if changed := in_force != self._messages:
            self._messages = in_force
            self.of.cache_clear()
        return changed

    def _compute(self, satellite: str, min_ura_m: float) -> Trust:
        support = self._support_data.of(satellite)
        b_nom_per_ura = 0.0
        if messages := self._messages.get(satellite):
            support = _worst([replace(support, **message.values) for message in messages])
            b_nom_per_ura = max(message.b_nom_per_ura for message in messages)
        # A satellite that owns up to a larger error is also expected to be that much less accurate.
        scale = max(1.0, min_ura_m / support.sigma_ura_m)
        ura_m, ure_m = scale * support.sigma_ura_m, scale * support.sigma_ure_m
        b_nom_m = support.b_nom_m + b_nom_per_ura * ura_m
        return Trust(ura_m**2, ure_m**2, b_nom_m, support.b_cont_m, support.prior(satellite[0]))


def _worst(supports: Sequence[Support]) -> Support:
    """Figure by figure. At a given probability, shorter faults are more frequent ones."""
    columns = {name: [getattr(support, name) for support in supports] for name in vars(supports[0])}
    return Support(
        **{name: min(values) if name.startswith("mfd_") else max(values) for name, values in columns.items()}
    )
