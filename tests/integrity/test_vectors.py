import math
from dataclasses import asdict

import numpy as np
import pytest

from rtraim.integrity.engine import Engine
from rtraim.integrity.operations import HORIZONTAL_BUDGET
from rtraim.integrity.records import Prior, with_clock_states
from rtraim.integrity.settings import Budget, Estimator, HplMethod, Settings
from rtraim.planning.cases import read_case
from tests.support.vectors import CASES, agrees

ENTRIES = sorted({(source, name) for case in CASES for source in ("stanford", "derived") for name in case[source]})


def levels(case, name, kernel):
    scope, method, *_ = words = name.split("_")
    methods = Settings(
        HORIZONTAL_BUDGET,
        hpl=HplMethod("baseline" if method in ("exposure", "opt") else method),
        exposure_bound="exposure" in words,
        estimator=Estimator.OPTIMISED if method == "opt" else Estimator.LEAST_SQUARES,
    )
    return asdict(read_case(case).levels(methods, scope == "fde", kernel))


def test_all_cases_and_entries_are_here():
    assert (len(CASES), len(ENTRIES)) == (150, 16)


@pytest.mark.parametrize(("source", "name"), [entry for entry in ENTRIES if entry[1] != "fd_exact"])
def test_agrees(source, name, kernel):
    above_m = []
    for case in CASES:
        found, expected = levels(case, name, kernel), dict(case[source][name])
        if source == "stanford" and "direct" in name:  # its code charges a capped mode twice, so it is an upper limit
            upper_m = expected.pop("hpl_m")
            assert found["hpl_m"] <= (upper_m or math.inf) * (1 + 1e-5) + 0.002, case["id"]
        for key, value in expected.items():
            assert agrees(found[key], value), (case["id"], key, found[key], value)
            above_m += [] if value is None else [found[key] - value]
    print(f"from {1000 * min(above_m):+.2f} to {1000 * max(above_m):+.2f} mm")


@pytest.mark.parametrize("method", [method for method in HplMethod if method != "disc"])
def test_no_method_is_below_the_exact_limit(method, kernel):
    cases = [case for case in CASES if "fd_exact" in case["derived"]]
    assert len(cases) == 20
    for case in cases:
        assert levels(case, f"fd_{method}", kernel)["hpl_m"] > case["derived"]["fd_exact"]["hpl_m"]


def test_direct_min_is_the_smaller_of_its_two(kernel):
    for case in CASES[::5]:
        parts = [levels(case, name, kernel)["hpl_m"] for name in ("fd_baseline", "fd_direct-simple")]
        assert levels(case, "fd_direct-min", kernel)["hpl_m"] == min(parts)


def test_mode_lists(kernel):
    for document in (case for case in CASES if "n_fault_modes" in case):
        case = read_case(document)
        engine = Engine(Settings(case.budget), kernel)
        if found := engine.evaluate(case.sky, engine.fault_model(case.priors)):
            assert found.fault_modes == document["n_fault_modes"], document["id"]
            assert found.p_not_monitored == pytest.approx(document["p_not_monitored"], rel=1e-6), document["id"]


def test_the_example_of_the_add(kernel):
    """ARAIM ADD v3.1, Appendix D, second-hand; the results are Stanford's, converged."""
    rows_of_g = [
        (0.0225, 0.9951, -0.0966, 3.2899),
        (0.675, -0.69, -0.2612, 1.2792),
        (0.0723, -0.6601, -0.7477, 0.7901),
        (-0.9398, 0.2553, -0.2269, 1.443),
        (-0.5907, -0.7539, -0.2877, 1.1847),
        (-0.3236, -0.0354, -0.9455, 0.7737),
        (-0.6748, 0.4356, -0.5957, 0.8233),
        (0.0938, -0.7004, -0.7075, 0.7962),
        (0.5571, 0.3088, -0.7709, 0.7871),
        (0.6622, 0.6958, -0.278, 1.2166),
    ]
    sky = np.array(
        [(-e, -n, -u, var, var - 0.3125, 0.5, 0, 0, row // 5) for row, (e, n, u, var) in enumerate(rows_of_g)]
    )
    priors = tuple(Prior("GE"[row // 5], 1e-5, 1, 1e-4, 1) for row in range(10))
    budget = Budget(9.8e-8, 2e-9, 3.9e-6, 9e-8, 1, 1, 1e-5, 3, 3, 1.86, p_thres=8e-8, p_exc_thres=1, f_c=0, t_exp_h=0)
    found = asdict(Engine(Settings(budget, hpl=HplMethod.BASELINE), kernel).levels(with_clock_states(sky), priors))
    expected = {"vpl_m": 18.292448, "hpl_m": 13.406226, "emt_m": 7.299717, "sigma_acc_m": 1.369368}
    assert all(agrees(found[key], value) for key, value in expected.items()), found
