"""`--truth`, for the commands that compare a run with where the antenna really was."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from rtraim.cli.options import option, parsed
from rtraim.cli.writing import tell
from rtraim.files.values import parse_place

if TYPE_CHECKING:
    from rtraim.files.truth import Truth

TRUTH = option(
    "The true position: a point, X,Y,Z in ECEF, or a CSV, .pos, NMEA, UBX or RINEX file.",
    metavar="LAT,LON,HEIGHT|FILE",
)
HorizontalTruth = Annotated[bool, option("The truth's heights are not to be trusted.", "--horizontal-truth")]


def read_truth(text: str, horizontal: bool = False) -> "Truth":
    from rtraim.files.tracks import Truth, load_truth

    if not Path(text).exists() and any(mark in text for mark in ",; ") and not Path(text).suffix[1:].isalpha():
        truth = Truth.fixed(parsed("--truth", partial(parse_place, needs_height=not horizontal), text))
    else:
        truth = load_truth(text)
    for note in truth.notes:
        tell(f"rtraim: {note}")
    return truth.without_heights() if horizontal else truth
