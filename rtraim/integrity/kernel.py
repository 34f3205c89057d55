"""The interface that both kernels offer, and the choice between them."""

import os
from typing import Protocol

from rtraim.errors import ConfigError
from rtraim.integrity.fault_model import FaultModel
from rtraim.integrity.records import Decision, Evaluation, Fit, Floats, Levels, Memory, Sky, Unaimed

KERNEL_VARIABLE = "RTRAIM_KERNEL"


class Kernel(Protocol):
    name: str

    def fit(self, rows: Floats, excluded: int) -> Fit | None:
        """Weighted least squares without the satellites in the mask, or None if there is no solution."""

    def evaluate(self, rows: Floats, model: FaultModel, option: int) -> Evaluation | None:
        """The tests and levels of the model's option with this index, or None if it has no solution."""

    def decide(self, sky: Sky, model: FaultModel, memory: Memory, time_s: float) -> Decision | None:
        """See Engine.decide."""

    def worst_levels(self, skies: Floats, model: FaultModel, levels: Floats) -> None:
        """Raise each sky's row of (HPL, VPL, EMT, σ_acc) to the largest over its exclusion options."""

    def levels_from_angles(self, sky: Unaimed, model: FaultModel, angles_deg: Floats) -> Levels:
        """The same for one sky, given as azimuths over elevations."""


def select_kernel(name: str | None = None) -> Kernel:
    """The kernel named here or in RTRAIM_KERNEL; by default the C one if it was built."""
    choice = (name or os.environ.get(KERNEL_VARIABLE) or "auto").lower()
    if choice not in ("auto", "c", "numpy"):
        raise ConfigError(f"{KERNEL_VARIABLE} must be auto, c or numpy, not {choice!r}")
    if choice != "numpy":
        try:
            from rtraim.integrity.native import NativeKernel

            return NativeKernel()
        except ImportError as error:
            if choice == "c":
                raise ConfigError(
                    f"{KERNEL_VARIABLE}=c, but the C kernel was not built; install a C compiler and "
                    f"the Python headers and reinstall rtraim, or unset {KERNEL_VARIABLE}"
                ) from error
    from rtraim.integrity.reference.kernel import ReferenceKernel

    return ReferenceKernel()
