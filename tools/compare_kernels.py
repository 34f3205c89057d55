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
from rtraim.integrity.records import RESIDUAL_M, SATELLITE, VAR_INT_M2, Decision, Evaluation, Memory, Sky
from rtraim.integrity.reference.subsets import OBSERVABILITY_LIMIT, Geometry
from rtraim.integrity.settings import Estimator, Exclusion, HplMethod, ModeOrder, Settings
from tools.skies import whole_sky, wild_sky, with_noise, without

TOLERANCE_M, RELATIVE_TOLERANCE = 0.0015, 1e-5  # the baseline HPL joins two levels of a millimetre each
LIMIT_BAND = 1e-4  # this close to the observability limit, rounding decides
_EPOCHS, _EPOCH_S = 6, 40.0
_SAME = ("excluded", "consistent", "limited_by", "modes_shed", "trials_capped")


def random_settings(random: np.random.Generator) -> Settings:
    required = REQUIREMENTS[list(Operation)[random.integers(len(Operation))]]
    return Settings(
        replace(required.budget, p_emt=2e-6),
        required.limits,
        hpl=list(HplMethod)[min(int(random.integers(len(HplMethod) + 2)), len(HplMethod) - 1)],
        exposure_bound=bool(random.integers(2)),
        estimator=list(Estimator)[random.choice(3, p=(0.6, 0.3, 0.1))],
        exclusion=Exclusion.ALL,
        mode_order=list(ModeOrder)[random.integers(2)],
        full_sky=bool(random.integers(2)),
    )


def agree(one: Evaluation | Decision | None, other: Evaluation | Decision | None) -> bool:
    if one is None or other is None:
        return one is other
    figures = [(e.hpl_m, e.vpl_m, e.emt_m, e.sigma_acc_m, e.test_ratio, *e.fit[:3]) for e in (one, other)]
    # A step is known only as well as the sky allows, so it is compared against the size of its own error.
    scales = [*figures[0][:5], *(10 * math.sqrt(variance_m2) for variance_m2 in one.fit[3:6])]
    close = (
        a == b or abs(a - b) <= TOLERANCE_M + RELATIVE_TOLERANCE * s < math.inf
        for a, b, s in zip(*figures, scales, strict=True)
    )
    same_counts = (one.fault_modes, one.fit.freedom) == (other.fault_modes, other.fit.freedom)
    same_rest = np.allclose(one.fit.residuals_m, other.fit.residuals_m, RELATIVE_TOLERANCE, TOLERANCE_M)
    return same_counts and same_rest and math.isclose(one.p_not_monitored, other.p_not_monitored) and all(close)


def compare(skies: int, seed: int) -> Counter[str]:
    """One option of each of some ill-conditioned skies."""
    outcomes: Counter[str] = Counter()
    kernels = select_kernel("c"), select_kernel("numpy")
    for number in range(skies):
        random = np.random.default_rng((seed, number))
        sky, settings = wild_sky(random), random_settings(random)
        engine = Engine(settings)
        model = engine.fault_model(sky.priors)
        option = int(random.integers(len(model.options))) if random.random() < 0.3 else 0
        found = [kernel.evaluate(sky.rows, model, option) for kernel in kernels]
        excluded = model.options[option]
        removed = engine.modes(sky.rows, model, excluded)["removed"].tolist() if found[1] else []
        condition = Geometry(sky.rows).solve([0, excluded, *removed]).condition
        if (np.abs(condition / OBSERVABILITY_LIMIT - 1) < LIMIT_BAND).any():
            outcomes["in the band at the observability limit"] += 1
        elif not agree(*found):
            outcomes["disagree"] += 1
            print(f"sky {number}:", settings.hpl, settings.estimator, *map(_brief, found), sep="\n  ")
        elif found[0] is None or math.isinf(found[0].hpl_m):
            outcomes["agree that there is no level"] += 1
        else:
            nearly_singular = ((condition > 1e6) & (condition < OBSERVABILITY_LIMIT)).any()
            outcomes["agree, with a nearly singular subset" if nearly_singular else "agree"] += 1
    return outcomes


def compare_decisions(runs: int, seed: int) -> Counter[str]:
    """A few epochs of each of some uncombined skies, in which satellites and faults come and go."""
    outcomes: Counter[str] = Counter()
    for number in range(runs):
        random = np.random.default_rng((seed, number))
        whole, settings = whole_sky(random, int(random.integers(10, 40))), random_settings(random)
        settings = replace(settings, full_sky=True, max_fault_modes=int(random.choice([60, *[1024] * 9])))
        engines = [Engine(settings, select_kernel(name)) for name in ("c", "numpy")]
        memories: list[Memory] = [None, None]
        for epoch in range(_EPOCHS):
            sky = with_random_faults(random, without(whole, random.random(len(whole.priors)) < 0.1))
            one, other = (e.decide(sky, m, epoch * _EPOCH_S) for e, m in zip(engines, memories, strict=True))
            if not agree(one, other) or any(getattr(one, key, 0) != getattr(other, key, 0) for key in _SAME):
                outcomes["disagree"] += 1
                print(f"run {number}, epoch {epoch}:", settings.hpl, settings.estimator)
                print(*map(_brief, (one, other)), sep="\n")
                break
            if one and other:
                memories = [one.memory, other.memory]
                what = "an alert" if not one.consistent else "an exclusion" if one.excluded else "all in view"
                outcomes[f"agree on {what}"] += 1
    return outcomes


def _brief(found: Evaluation | Decision | None) -> object:
    return found and {**found._asdict(), "fit": found.fit[:9], "memory": ..., "discs": ...}


def with_random_faults(random: np.random.Generator, sky: Sky) -> Sky:
    sky = with_noise(random, sky)
    rows, count = sky.rows, len(sky.priors)
    faulty = random.choice(count, random.choice([0, 0, 1, 1, 2]))
    if random.random() < 0.2:
        names = {sky.priors[index].constellation for index in random.integers(count, size=random.integers(1, 4))}
        faulty = np.flatnonzero([prior.constellation in names for prior in sky.priors])
    errors_m = np.sqrt(rows[:, VAR_INT_M2]) * random.standard_normal(len(rows))
    if random.random() < 0.3:  # as if the user had moved
        errors_m = rows[:, :3] @ random.normal(0, 3, 3)
    rows[:, RESIDUAL_M] += np.isin(rows[:, SATELLITE], faulty) * random.choice([5, 10, 50]) * errors_m
    return sky


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--skies", type=int, default=10_000)
    parser.add_argument("--runs", type=int, default=300, help=f"of {_EPOCHS} decisions each")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    outcomes = compare(arguments.skies, arguments.seed) + compare_decisions(arguments.runs, arguments.seed)
    print("\n".join(f"{count:6} {outcome}" for outcome, count in outcomes.most_common()))
    sys.exit(outcomes["disagree"] > 0)


if __name__ == "__main__":
    main()
