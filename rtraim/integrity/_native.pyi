import numpy as np
from numpy.typing import NDArray

from rtraim.integrity.records import Floats, Modes

def fit(sky: Floats, excluded: int, /) -> tuple[float, ...] | None: ...
def evaluate(
    sky: Floats, excluded: int, modes: Modes, p_not_monitored: float, share: float, settings: Floats, /
) -> tuple[tuple[float, ...], tuple[float, float, float, float, float, int, bool]] | None: ...
def worst_levels(
    skies: Floats, modes: Modes, options: NDArray[np.uint64], p_unlisted: float, settings: Floats, levels: Floats, /
) -> None: ...
