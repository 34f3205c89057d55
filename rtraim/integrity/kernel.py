"""The interface that both kernels offer, and the choice between them."""

import os
from typing import Protocol

from rtraim.errors import ConfigError
from rtraim.integrity.fault_model import FaultModel
from rtraim.integrity.records import Evaluation, Fit, Floats, Modes
from rtraim.integrity.settings import Settings

KERNEL_VARIABLE = "RTRAIM_KERNEL"


class Kernel(Protocol):
    name: str

    def fit(self, sky: Floats, excluded: int) -> Fit | None:
        """Weighted least squares without the satellites in the mask, or None if there is no solution."""

    def evaluate(
        self, sky: Floats, excluded: int, modes: Modes, p_not_monitored: float, share: float, settings: Settings
    ) -> Evaluation | None:
        """The tests and levels of one option, or None if it has no solution.

        With nothing excluded, `p_not_monitored` is that of the mode list, and unobservable modes are
        added to it. Otherwise it is the all-in-view result.
        """

    def worst_levels(self, skies: Floats, model: FaultModel, settings: Settings, levels: Floats) -> None:
        """Raise each sky's row of (HPL, VPL, EMT, σ_acc) to the largest over its exclusion options."""


class NativeKernel:
    """firmware_models/kernel, through the extension module."""

    name = "c"

    def __init__(self) -> None:
        from rtraim.integrity import _native

        self._native = _native

    def fit(self, sky: Floats, excluded: int) -> Fit | None:
        values = self._native.fit(sky, excluded)
        return None if values is None else Fit._make(values)

    def evaluate(
        self, sky: Floats, excluded: int, modes: Modes, p_not_monitored: float, share: float, settings: Settings
    ) -> Evaluation | None:
        values = self._native.evaluate(sky, excluded, modes, p_not_monitored, share, settings.packed)
        return None if values is None else Evaluation(Fit._make(values[0]), *values[1])

    def worst_levels(self, skies: Floats, model: FaultModel, settings: Settings, levels: Floats) -> None:
        modes, options = model.packed
        self._native.worst_levels(skies, modes, options, model.p_unlisted, settings.packed, levels)


def select_kernel(name: str | None = None) -> Kernel:
    """The kernel named here or in RTRAIM_KERNEL; by default the C one if it was built."""
    choice = (name or os.environ.get(KERNEL_VARIABLE) or "auto").lower()
    if choice not in ("auto", "c", "numpy"):
        raise ConfigError(f"{KERNEL_VARIABLE} must be auto, c or numpy, not {choice!r}")
    if choice != "numpy":
        try:
            return NativeKernel()
        except ImportError as error:
            if choice == "c":
                raise ConfigError(
                    f"{KERNEL_VARIABLE}=c, but the C kernel was not built; install a C compiler and "
                    f"the Python headers and reinstall rtraim, or unset {KERNEL_VARIABLE}"
                ) from error
    from rtraim.integrity.reference.kernel import ReferenceKernel

    return ReferenceKernel()
