"""The settings that are audited, each with its kind of sky."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from rtraim.integrity.engine import Engine
from rtraim.integrity.records import Sky
from rtraim.integrity.settings import HplMethod, Settings
from rtraim.monitor.settings import Config, engine_settings, error_model, support_data
from tools.audit.bands import BandSky
from tools.audit.discs import DiscAudit
from tools.audit.exact import OptionAudit
from tools.skies import nominal_sky

RNP = Config(environment="airborne")
LPV = Config(environment="airborne", operation="lpv200", isd="paper-vertical", exclusion="none")


class Case(NamedTuple):
    settings: Settings
    new_sky: Callable[[np.random.Generator], Sky]


def _nominal(config: Config, **changes: Any) -> Case:
    config = replace(config, **changes)
    return Case(engine_settings(config), partial(nominal_sky, config=config))


def _whole(fewest: int, most: int, **changes: Any) -> Case:
    """Uncombined rows of five systems, with the full-sky list of modes."""
    config = Config(**changes)
    return Case(engine_settings(config), lambda random: band_sky(random, fewest, most, config).sky)


def band_sky(random: np.random.Generator, fewest: int, most: int, config: Config) -> BandSky:
    return BandSky(random, int(random.integers(fewest, most + 1)), support_data(config), error_model(config))


CASES = {
    **{f"RNP, {method}": _nominal(RNP, hpl=method) for method in HplMethod},
    "RNP, exposure bound": _nominal(RNP, exposure_bound=True),
    "RNP, optimised": _nominal(RNP, estimator="optimised"),
    "RNP, when-needed at HAL 15 m": _nominal(RNP, estimator="when-needed", hal_m=15),
    "RNP, 40 fault modes": _nominal(RNP, max_fault_modes=40),
    "RNP, 2 solver iterations": _nominal(RNP, max_solver_iterations=2),
    "RNP, disc, when-needed at HAL 15 m": _nominal(RNP, hpl="disc", estimator="when-needed", hal_m=15),
    "RNP, disc, 2 solver iterations": _nominal(RNP, hpl="disc", max_solver_iterations=2),
    "LPV-200, direct": _nominal(LPV),
    "LPV-200, polygon": _nominal(LPV, hpl="polygon"),
    "LPV-200, disc": _nominal(LPV, hpl="disc"),
    "LPV-200, by probability, optimised": _nominal(LPV, mode_order="probability", estimator="optimised"),
    "whole sky, direct": _whole(24, 40),
    "whole sky, disc": _whole(24, 40, hpl="disc"),
    "poor sky, direct": _whole(16, 24),
    "poor sky, disc": _whole(16, 24, hpl="disc"),
    "harbour": _whole(16, 40, operation="harbour"),
    "whole sky, disc, risk 1e-8": _whole(24, 32, hpl="disc", risk=1e-8),
}
SIMULATED = [f"RNP, {name}" for name in ("direct", "polygon", "optimised", "disc", "disc, when-needed at HAL 15 m")]
SIMULATED += ["poor sky, direct", "poor sky, disc"]


def audit_options(engine: Engine, sky: Sky, options: list[int]) -> Iterator[tuple[float, float, float]]:
    """For each of the options that has levels: the horizontal, vertical and unmonitored risk over what it is given."""
    model, kind = engine.fault_model(sky.priors, sky.groups), engine.settings.hpl
    for excluded in options:
        claim = engine.evaluate(sky.rows, model, excluded)
        if claim and math.isfinite(claim.hpl_m + claim.vpl_m):
            audit = (DiscAudit if kind is HplMethod.DISC else OptionAudit)(engine, sky, excluded)
            yield *audit.ratios(), audit.p_not_monitored / claim.p_not_monitored
