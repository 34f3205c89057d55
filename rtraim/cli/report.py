"""`rtraim report`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from rtraim.cli.options import OutputFile, option, parsed
from rtraim.cli.writing import check_outputs, tell, write_whole
from rtraim.errors import InputError
from rtraim.files.json_lines import read_objects
from rtraim.files.opening import InputFile
from rtraim.files.values import parse_place


def report(
    results: Annotated[str, typer.Argument(help="What --jsonl wrote.", metavar="RESULTS.jsonl")],
    output: OutputFile,
    truth: Annotated[
        str | None,
        option("The true position: a point, a CSV file, or a UBX log with RTK fixes.", metavar="LAT,LON,HEIGHT|FILE"),
    ] = None,
) -> None:
    """Make an HTML page of a run, with plots."""
    from rtraim.files.tracks import load_truth
    from rtraim.review.page import run_page
    from rtraim.review.run import collect_run

    check_outputs([output], [results, truth])
    is_point = truth and not Path(truth).exists() and any(mark in truth for mark in ",; ")
    reference = None
    if truth:
        reference = parsed("--truth", partial(parse_place, needs_height=True), truth) if is_point else load_truth(truth)
    with InputFile(results) as file:
        run = collect_run(read_objects(file))
    errors_m = None if reference is None else run.errors_m(reference)
    if errors_m is not None and np.isnan(errors_m).all() and np.isfinite(run.columns["lat_deg"]).any():
        raise InputError(f"{truth} has no position at the time of any in {results}; is it from the same run?")
    page = run_page(Path(results).name, run, errors_m)
    write_whole(output, page.encode(errors="replace"))
    if run.bad_lines:
        tell(f"rtraim: passed over {run.bad_lines} lines of {results} that are not reports")
    if errors_m is not None:
        worst = run.error_ratios(errors_m).max(axis=1)
        tell(f"rtraim: {(worst > 1).sum()} misleading of {len(worst)} safe epochs with a truth")
    tell(f"rtraim: wrote {output}")
