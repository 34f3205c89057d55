from typing import TypeAlias

from rtraim.integrity.records import Floats, Memory

# The settings, priors, groups and modes (None for the full-sky list), and the probability of the unlisted faults.
Model: TypeAlias = tuple[bytes, bytes, bytes, bytes | None, float]
Fit: TypeAlias = tuple[tuple[float, float, float, float, float, float, float, float, int], bytearray, bytearray]
Evaluation: TypeAlias = tuple[
    Fit, tuple[float, float, float, float, float, int, bool, int, tuple[float, float]], bytearray
]
Decision: TypeAlias = tuple[Evaluation, int, bool, float, tuple[float, float, float], float, bool, bool, Memory]

def fit(rows: Floats, excluded: int, /) -> Fit | None: ...
def evaluate(rows: Floats, model: Model, option: int, /) -> Evaluation | None: ...
def decide(rows: Floats, model: Model, numbers: bytes, memory: Memory, time_s: float, /) -> Decision | None: ...
def predict(skies: Floats, model: Model, levels: Floats, /) -> None: ...
def predict_from_angles(
    rows: Floats, places: bytes, table: Floats, model: Model, angles_deg: Floats, /
) -> tuple[float, float, float, float]: ...
