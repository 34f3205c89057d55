"""`rtraim calibrate`."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from click.exceptions import Exit

from rtraim.cli.options import (
    MethodOptions,
    MonitorOptions,
    NavigationFiles,
    SkyOptions,
    argument,
    make_config,
    option,
    settings_files,
)
from rtraim.cli.outputs import NO_POSITION
from rtraim.cli.studying import Study
from rtraim.cli.truth import TRUTH, HorizontalTruth, read_truth
from rtraim.cli.writing import check_outputs, image_kind, tell, write_whole
from rtraim.errors import InputError
from rtraim.files.json_lines import holds_objects
from rtraim.files.opening import is_pipe
from rtraim.monitor.settings import Position


def calibrate(
    files: Annotated[list[str], argument("Recordings, as for replay.", "FILE")],
    truth: Annotated[str, TRUTH],
    methods: MethodOptions,
    sky: SkyOptions,
    monitoring: MonitorOptions,
    horizontal_truth: HorizontalTruth = False,
    nav: NavigationFiles = None,
    plot: Annotated[Path | None, option("Draw the tails, as .png, .svg or .pdf.", metavar="FILE")] = None,
) -> None:
    """Check the error model against a recording with a truth, and print the settings that cover it."""
    from rtraim.review.calibration import survey, text

    check_outputs([plot], [*files, truth, *(nav or ()), *settings_files(methods, sky)])
    if plot:  # before the long run, so that a missing package does not cost it
        from rtraim.planning.figures import image_bytes
        from rtraim.review.calibration.plot import tails_figure

        kind = image_kind(plot)
    if results := [name for name in files if not is_pipe(name) and holds_objects(name)]:
        raise InputError(f"{results[0]} holds results, which lack the ranges; give the recording")
    reference = read_truth(truth, horizontal_truth)
    study = Study(files, nav, replace(make_config(methods, sky, monitoring), position=Position.OWN, detail=False))
    found = survey.calibrate(study.pipeline, study.reports(), reference)
    for line in study.flaws():
        tell(f"rtraim: {line}")
    if found.without_truth and not found.epochs:
        raise InputError(f"{truth} has no position at the time of any in {files[0]}; is it from the same run?")
    if not found.epochs:
        lines = (f"{files[0]} gives no position to calibrate with", *study.advice())
        tell("\n".join(f"rtraim: {line}" for line in lines))
        raise Exit(NO_POSITION)

    print(text.as_toml(found), end="")
    if not sys.stdout.isatty():  # it goes to a file, and the words must be seen all the same
        tell("\n".join(f"rtraim: {line}" for line in (text.verdict(found), *text.cautions(found))))
    if plot and found.groups:
        write_whole(plot, image_bytes(tails_figure(found, Path(files[0]).name), kind))
    if not found.advised_model:
        raise Exit(NO_POSITION)
