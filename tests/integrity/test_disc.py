"""The disc method. disc.jsonl.gz has a separate implementation's results for the skies of vectors.jsonl.gz."""

import gzip
import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import i0e

from rtraim.integrity.engine import Engine
from rtraim.integrity.records import RESIDUAL_M, VAR_ACC_M2
from rtraim.integrity.reference.discs import Spread
from rtraim.integrity.settings import Exclusion, HplMethod, Limits, Settings
from rtraim.planning.cases import read_case
from tests.support.vectors import CASES

EXPECTED = [
    json.loads(line) for line in gzip.decompress(Path(__file__).with_name("disc.jsonl.gz").read_bytes()).split()
]


def near(expected, *keys):
    figures = [(expected or {}).get(key) for key in keys]
    return pytest.approx([math.inf if figure is None else figure for figure in figures], abs=0.003, rel=1e-7)


def levels_of(*found):
    return [max(getattr(one, key, math.inf) for one in found) for key in ("hpl_m", "vpl_m")]


@pytest.mark.parametrize("part", range(3))
def test_the_vectors(kernel, part):
    for document, expected in list(zip(CASES, EXPECTED, strict=True))[part::3]:
        case, name = read_case(document), document["id"]
        rows, vertical = case.sky, case.budget.phmi_vert > case.budget.phmi_hor
        rows[:, RESIDUAL_M] = np.sqrt(rows[:, VAR_ACC_M2]) * np.sin(1 + np.arange(len(rows)))
        settings = Settings(case.budget, Limits(40 if vertical else 185), HplMethod.DISC, exposure_bound=vertical)
        engine = Engine(settings, kernel)
        found = engine.evaluate(rows, engine.fault_model(case.priors))
        assert levels_of(found) == near(expected.get("fd"), "hpl_m", "vpl_m"), name
        predicted = engine.levels(rows, case.priors)
        assert levels_of(predicted) == near(expected.get("fd"), "predicted_hpl_m", "predicted_vpl_m"), name
        if not expected.get("fde"):
            continue
        assert found.fault_modes == expected["modes"], name
        assert found.p_not_monitored == pytest.approx(expected["p_not_monitored"], rel=1e-5), name

        engine = Engine(replace(settings, exclusion=case.exclusion), kernel)
        model, expected = engine.fault_model(case.priors), expected["fde"]
        options = [engine.evaluate(rows, model, option) for option in model.options]
        assert case.exclusion is not Exclusion.NONE and options[0].shares[0] == expected["share_0"], name
        assert levels_of(options[0]) == near(expected["all_in_view"], "hpl_m", "vpl_m"), name
        assert levels_of(*options) == near(expected["worst"], "hpl_m", "vpl_m"), name
        predicted = engine.levels(rows, case.priors)
        assert levels_of(predicted) == near(expected["worst"], "predicted_hpl_m", "predicted_vpl_m"), name


def test_the_bessel_inequality_of_the_proof():
    x = np.logspace(-4, 7, 100_000)
    assert (np.sqrt(2 * np.pi * x) * i0e(x) <= 1 + 1 / (4 * x)).all()


@pytest.mark.parametrize("roundness", [1e-6, 0.01, 0.3, 0.8, 0.97, 1.0])
def test_the_tail_bounds_that_of_an_ellipse_closely(roundness):
    def along(angle, radius):
        return math.exp(-(radius**2) / (2 * (math.cos(angle) ** 2 + roundness * math.sin(angle) ** 2)))

    radii = np.linspace(0.1, 8, 40)
    true = np.array([quad(along, 0, math.pi / 2, (radius,), epsabs=0)[0] * 2 / math.pi for radius in radii])
    ratios = Spread(np.ones(1), np.array([roundness]), np.zeros(1)).tail(radii) / true
    assert ratios.min() >= 1 - 1e-9 and ratios.max() < 1.7
