"""Checks the local error model against a log from a known point, and proposes settings for that antenna."""

import argparse
import math
import sys
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
from scipy.special import ndtr, ndtri

from rtraim.errors import ConfigError, InputError
from rtraim.files.recordings import recordings_for
from rtraim.files.values import parse_place
from rtraim.gnss.frames import Geodetic, LocalFrame, to_ecef
from rtraim.integrity.records import CLOCK, RESIDUAL_M, VAR_INT_M2, Floats
from rtraim.monitor.pipeline import Pipeline
from rtraim.monitor.settings import Config, error_model
from rtraim.ranging.error_model import ErrorModel

# What real orbits and clocks add. The support data's much larger sigma is kept for faults, and must
# not be spent on hiding an antenna's errors.
_USUAL_SIGNAL_IN_SPACE_M = 0.7
_FEWEST_BEYOND = 10  # samples; a tail with fewer says nothing
_SCALES = 2 ** np.arange(-2, 5.01, 0.125)
_SCALED_TERMS = ("noise_m", "receiver_sigma_gain", "multipath_m", "band_drift_gain")
_ENOUGH_H = 12


class RangeErrors:
    """Each range's error at the true position, with the receiver clocks still in."""

    def __init__(self, config: Config, files: Sequence[Path], navigation: Sequence[Path], truth: Geodetic) -> None:
        monitor, frame = Pipeline(config), LocalFrame(to_ecef(truth))
        model, samples, groups = error_model(config), [], 0
        airborne = replace(model, **dict.fromkeys(_SCALED_TERMS, 0.0))
        for report in monitor.reports(recordings_for(monitor, files, navigation).events()):
            if solution := report.solution:
                sky = monitor.sky_builder.build(solution.sky.rangings, frame)
                for row, ranging in zip(sky.rows.tolist(), sky.rangings, strict=True):
                    fixed_m2 = airborne.variance_m2(ranging.pair, row[2], 0.0, ranging.age_s)
                    ground_m2 = (
                        model.variance_m2(ranging.pair, row[2], ranging.code_variance_m2, ranging.age_s) - fixed_m2
                    )
                    fixed_m2 += _USUAL_SIGNAL_IN_SPACE_M**2 + ranging.broadcast.bias_m**2
                    samples.append(
                        (groups + row[CLOCK], row[RESIDUAL_M], fixed_m2, ground_m2, row[VAR_INT_M2], report.gps_tow_s)
                    )
                groups += len(sky.rows)
        if len(samples) < 20 * _FEWEST_BEYOND:
            raise InputError("the log gives too few positions; run rtraim replay on it to see why")
        clocks, self._errors_m, self._fixed_m2, self._ground_m2, self.claimed_m2, times_s = np.array(samples).T
        self._clocks = np.unique(clocks, return_inverse=True)[1]
        self.hours = float(np.ptp(times_s)) / 3600

    def local_m2(self, scale: float) -> Floats:
        return np.asarray(self._fixed_m2 + scale**2 * self._ground_m2)

    def normalised(self, variances_m2: Floats) -> Floats:
        """Sizes in sigmas, once each clock has been estimated and taken out."""
        total = np.bincount(self._clocks, 1 / variances_m2)[self._clocks]
        clock_m = np.bincount(self._clocks, self._errors_m / variances_m2)[self._clocks] / total
        return np.asarray(np.abs(self._errors_m - clock_m) / np.sqrt(variances_m2 - 1 / total))


def is_overbounded(sizes: Floats) -> bool:
    """From one sigma on, as far out as there are samples, the tail lies under the Gaussian's."""
    ordered = np.sort(sizes)[::-1]
    bound = -ndtri(np.arange(1, len(ordered) + 1) / len(ordered) / 2)
    return bool((ordered <= np.maximum(bound, 1))[_FEWEST_BEYOND - 1 :].all())


def propose_scale(errors: RangeErrors) -> float | None:
    """Never below 1 on less than half a day, in which most satellite tracks have not been seen."""
    allowed = _SCALES if errors.hours >= _ENOUGH_H else _SCALES[_SCALES >= 1]
    return next((float(scale) for scale in allowed if is_overbounded(errors.normalised(errors.local_m2(scale)))), None)


def as_toml(model: ErrorModel, scale: float) -> str:
    values = {
        key: math.ceil(100 * value * scale) / 100 if key in _SCALED_TERMS else value
        for key, value in asdict(model).items()
    }
    return "\n".join(["[error_model]", *(f"{key} = {value}" for key, value in values.items())])


def _draw(tails: dict[str, Floats], path: Path) -> None:
    from rtraim.planning.figures import GREY, image_bytes, new_figure, tidy

    figure, sigmas = new_figure(8, 4.5), np.linspace(0, 6, 121)
    axes = figure.subplots()
    axes.semilogy(sigmas, 2 * ndtr(-sigmas), "--", color=GREY, label="Gaussian bound")
    for name, sizes in tails.items():
        axes.semilogy(sigmas, [(sizes > sigma).mean() or np.nan for sigma in sigmas], label=name)
    axes.set(xlabel="range error, in sigmas", ylim=(0.3 / len(sizes), 1))
    tidy(axes, "share of ranges beyond")
    path.write_bytes(image_bytes(figure))


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, help="UBX logs or RINEX observations")
    parser.add_argument("--truth", required=True, metavar="LAT,LON,HEIGHT", help="write --truth=-33.9,... in the south")
    parser.add_argument("--nav", action="append", type=Path, default=[])
    parser.add_argument("--environment", choices=("open-sky", "urban"), default="open-sky", help="the model to scale")
    parser.add_argument("--allow-unhealthy-l5", action="store_true")
    parser.add_argument("--plot", type=Path, metavar="FILE.png")
    arguments = parser.parse_args(argv)
    config = Config(environment=arguments.environment, allow_unhealthy_l5=arguments.allow_unhealthy_l5)
    try:
        if arguments.plot and arguments.plot.suffix.lower() != ".png":
            raise ConfigError("--plot must name a .png file")
        errors = RangeErrors(config, arguments.files, arguments.nav, parse_place(arguments.truth, needs_height=True))
    except ValueError as error:
        parser.error(str(error))

    scale = propose_scale(errors)
    variances = {
        "as monitored": errors.claimed_m2,
        "local terms": errors.local_m2(1),
        "proposed": errors.local_m2(scale or 1),
    }
    tails = {name: errors.normalised(variances_m2) for name, variances_m2 in variances.items()}
    print(f"# {len(errors.claimed_m2)} ranges over {errors.hours:.2f} h. The share of errors beyond:")
    print(f"# {'sigmas':>6} {'Gaussian':>13}" + "".join(f" {name:>13}" for name in tails))
    for sigmas in range(1, 6):
        shares = (2 * ndtr(-sigmas), *((sizes > sigmas).mean() for sizes in tails.values()))
        print(f"# {sigmas:>6}" + "".join(f" {share:>13.2e}" for share in shares))
    if arguments.plot:
        _draw(tails, arguments.plot)
    if scale is None:
        sys.exit("no scale bounds these errors; check --truth, whose height must be above the ellipsoid")
    if errors.hours < _ENOUGH_H:
        print(f"# Multipath changes as satellites move. Record {_ENOUGH_H} h or more before you rely on this.")
    print(f"# The ground terms of {config.environment}, times {scale:.2f}. Use this file with --config.")
    print(as_toml(error_model(config), scale))


if __name__ == "__main__":
    main()
