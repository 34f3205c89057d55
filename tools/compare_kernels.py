"""Runs the C kernel and the NumPy reference on the same random skies, and fails if they disagree."""

import argparse
import math
import sys
from collections import Counter
from dataclasses import replace

import numpy as np

from rtraim.integrity.engine import Engine
from rtraim.integrity.kernel import select_kernel
from rtraim.integrity.operations import REQUIREMENTS, Operation
from rtraim.integrity.records import Evaluation
from rtraim.integrity.reference.subsets import OBSERVABILITY_LIMIT, subset_estimators
from rtraim.integrity.settings import Estimator, Exclusion, HplMethod, ModeOrder, Settings
from tools.skies import wild_sky

TOLERANCE_M, RELATIVE_TOLERANCE = 0.0015, 1e-5  # the baseline HPL joins two levels of a millimetre each
LIMIT_BAND = 1e-4  # this close to the observability limit, rounding decides


def random_settings(random: np.random.Generator) -> Settings:
    required = REQUIREMENTS[list(Operation)[random.integers(3)]]
    return Settings(
        replace(required.budget, p_emt=2e-6),
        required.limits,
        hpl=list(HplMethod)[random.integers(6)],
        exposure_bound=bool(random.integers(2)),
        estimator=list(Estimator)[random.choice(3, p=(0.6, 0.3, 0.1))],
        exclusion=Exclusion.ALL,
        mode_order=list(ModeOrder)[random.integers(2)],
    )


def agree(one: Evaluation | None, other: Evaluation | None) -> bool:
    if one is None or other is None:
        return one is other
    figures = [(e.hpl_m, e.vpl_m, e.emt_m, e.sigma_acc_m, e.test_ratio, *e.fit[:3]) for e in (one, other)]
    # A step is known only as well as the sky allows, so it is compared against the size of its own error.
    scales = [*figures[0][:5], *(10 * math.sqrt(variance_m2) for variance_m2 in one.fit[3:6])]
    close = (
        a == b or abs(a - b) <= TOLERANCE_M + RELATIVE_TOLERANCE * s < math.inf
        for a, b, s in zip(*figures, scales, strict=True)
    )
    return one.fault_modes == other.fault_modes and all(close)


def compare(skies: int, seed: int) -> Counter[str]:
    outcomes: Counter[str] = Counter()
    kernels = select_kernel("c"), select_kernel("numpy")
    for number in range(skies):
        random = np.random.default_rng((seed, number))
        sky, settings = wild_sky(random), random_settings(random)
        model = Engine(settings).fault_model(sky.priors)
        excluded = model.options[random.integers(len(model.options))] if random.random() < 0.3 else 0
        modes = model.modes(excluded)
        found = [
            kernel.evaluate(sky.rows, excluded, modes, model.p_unlisted, model.share, settings) for kernel in kernels
        ]
        _, condition = subset_estimators(sky.rows, np.append(modes["removed"], np.uint64(excluded)))
        if (np.abs(condition / OBSERVABILITY_LIMIT - 1) < LIMIT_BAND).any():
            outcomes["in the band at the observability limit"] += 1
        elif not agree(*found):
            outcomes["disagree"] += 1
            print(f"sky {number}:", settings.hpl, settings.estimator, *found, sep="\n  ")
        elif found[0] is None or math.isinf(found[0].hpl_m):
            outcomes["agree that there is no level"] += 1
        else:
            nearly_singular = ((condition > 1e6) & (condition < OBSERVABILITY_LIMIT)).any()
            outcomes["agree, with a nearly singular subset" if nearly_singular else "agree"] += 1
    return outcomes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--skies", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    outcomes = compare(arguments.skies, arguments.seed)
    print("\n".join(f"{count:6} {outcome}" for outcome, count in outcomes.most_common()))
    sys.exit(outcomes["disagree"] > 0)


if __name__ == "__main__":
    main()
