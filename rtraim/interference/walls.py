"""Whether one wall could hide what is missing. Now and then a constellation stands to one side of the sky."""

from collections.abc import Sequence

from rtraim.interference.records import Direction

_FEWEST = 3  # on either side
_SET_DEG = 5.0


def wall_explains(hidden: Sequence[Direction], clear: Sequence[Direction]) -> bool:
    """It does if a sector holds all the hidden satellites and no clear one, but for those above the wall."""
    hidden = [direction for direction in hidden if direction.elevation_deg >= _SET_DEG]
    if len(hidden) < _FEWEST:
        return False
    top_deg = max(direction.elevation_deg for direction in hidden)
    around = [(direction.azimuth_deg, True) for direction in hidden]
    around += [(direction.azimuth_deg, False) for direction in clear if direction.elevation_deg <= top_deg]
    is_hidden = [flag for _, flag in sorted(around)]
    edges = sum(flag != is_hidden[index - 1] for index, flag in enumerate(is_hidden))
    return edges == 2 and len(around) - len(hidden) >= _FEWEST
