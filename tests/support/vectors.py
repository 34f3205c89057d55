"""150 reference cases.

`stanford` holds results of Stanford's "MAAST for ARAIM 2" (commit ab70e2a3) under GNU Octave 7.3, converged
to 1e-6 m, with the repairs that docs/algorithm.md lists. `derived` holds HPLs from a separate implementation
of the same equations. None is an infinite level.
"""

import gzip
import json
import math
from pathlib import Path

PATH = Path(__file__).parents[1] / "integrity" / "vectors.jsonl.gz"
CASES = [json.loads(line) for line in gzip.decompress(PATH.read_bytes()).splitlines()]


def agrees(found, expected):
    """Within 2 cm, and never more than 1 mm below; each plus 1e-5 of the figure."""
    if expected is None:
        return found is None or found == math.inf
    return found is not None and -0.001 - 1e-5 * expected <= found - expected <= 0.02 + 1e-5 * expected
