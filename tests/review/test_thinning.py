"""Thinning against the whole run."""

import numpy as np
import pytest

from rtraim.review.lanes import FIRST, LAST, REPORTS, Lanes
from rtraim.review.thinning import ThinnedTable, empty_table


@pytest.mark.parametrize("seed", range(5))
def test_every_bin_keeps_its_peaks_and_holes(seed):
    random = np.random.default_rng(seed)
    whole = empty_table(("number", "kind", "value"), random.integers(30_000, 90_000))
    whole["number"], whole["kind"] = np.arange(len(whole)), random.random(len(whole)) < 0.001
    whole["value"] = np.where(random.random(len(whole)) < 0.0005, np.nan, random.standard_cauchy(len(whole)))
    table = ThinnedTable(whole.dtype.names, 50, ["value"], ["kind"])
    for block in np.split(whole, np.unique(random.integers(1, len(whole), 60))):
        table.add(block, int(block["number"][-1]) + 1)
    kept = table.rows()
    assert len(kept) <= 50 * 2 * 5 and kept.tobytes() == whole[kept["number"].astype(int)].tobytes()

    def bins(rows):
        groups = rows["number"] // table.width * 2 + rows["kind"]
        parts = {group: rows["value"][groups == group] for group in np.unique(groups)}
        return [[group, np.fmin.reduce(v), np.fmax.reduce(v), np.isnan(v).any()] for group, v in parts.items()]

    np.testing.assert_array_equal(bins(kept), bins(whole))


@pytest.mark.parametrize("share", [0.01, 0.5, 0.99])
def test_joined_spans_still_cover_every_report(share):
    holds, lanes, key = np.random.default_rng(1).random(10_000) < share, Lanes(20), ("status", "alert")
    for number, held in enumerate(holds):
        lanes.add(number, float(number), {key} if held else set())
    lanes.close_all()
    spans = lanes.spans(key).astype(int)
    assert len(spans) <= 20 and lanes.counts[key] == spans[:, REPORTS].sum() == holds.sum()
    assert all(holds[span[FIRST] : span[LAST] + 1].sum() == span[REPORTS] for span in spans)
