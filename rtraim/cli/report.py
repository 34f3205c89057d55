"""`rtraim report`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from rtraim.cli.options import (
    MethodOptions,
    MonitorOptions,
    NavigationFiles,
    OutputFile,
    SkyOptions,
    argument,
    make_config,
    settings_files,
)
from rtraim.cli.studying import Study
from rtraim.cli.truth import TRUTH, HorizontalTruth, read_truth
from rtraim.cli.writing import check_outputs, tell, write_whole
from rtraim.errors import ConfigError, InputError
from rtraim.files.json_lines import holds_objects, read_objects
from rtraim.files.opening import InputFile
from rtraim.monitor.settings import Config

_Reports = Iterator[tuple[str, dict[str, Any] | InputError]]


def report(
    files: Annotated[list[str], argument("Recordings, or what --jsonl wrote.", "FILE")],
    output: OutputFile,
    methods: MethodOptions,
    sky: SkyOptions,
    monitoring: MonitorOptions,
    truth: Annotated[str | None, TRUTH] = None,
    horizontal_truth: HorizontalTruth = False,
    nav: NavigationFiles = None,
) -> None:
    """Make an HTML page of a run: how much was safe, why, and what to try."""
    from rtraim.review.answer import headline
    from rtraim.review.page import NO_CHARTS, chart_library, run_page
    from rtraim.review.run import collect_run

    check_outputs([output], [*files, truth, *(nav or ()), *settings_files(methods, sky)])
    config, remarks = make_config(methods, sky, monitoring), list[str]()
    reference = read_truth(truth, horizontal_truth) if truth else None
    if len(kinds := {holds_objects(name) for name in files}) > 1:
        raise ConfigError("some of the files are recordings and some are results; give one kind")
    if kinds == {True} and (nav or config != Config()):
        idle = "the monitor's settings change nothing in results that are already made"
        if not methods.config:  # one file may serve every command
            raise ConfigError(f"{idle}; leave them out, or give the recording")
        tell(f"rtraim: {idle}")
    if kinds == {True}:
        run = collect_run(_until_damage(_read(files), remarks), reference)
    else:
        study = Study(files, nav, replace(config, detail=True))
        run = collect_run(_replayed(study, files[0]), reference)
        remarks += *study.flaws(), *study.advice_beyond_the_reports()
    if reference and run.positions and not run.compared:
        raise InputError(f"{truth} has no position at the time of any in {files[0]}; is it from the same run?")

    title, library = Path(files[0]).name + f" and {len(files) - 1} more" * (len(files) > 1), chart_library()
    page = run_page(title, run, library, [*remarks, *(reference.notes if reference else ())])
    write_whole(output, page.encode(errors="replace"))
    if run.bad_lines:
        remarks.append(f"passed over {run.bad_lines} lines of {title} that are not reports")
    if reference:
        remarks.append(f"{run.misleading} misleading of {run.safe_compared} safe epochs with a truth")
    if not library:
        remarks.append(NO_CHARTS)
    tell("\n".join(f"rtraim: {line}" for line in (*remarks, f"wrote {output}. {headline(run)}")))


def _read(files: Sequence[str]) -> _Reports:
    for name in files:
        with InputFile(name) as file:
            yield from read_objects(file)


def _replayed(study: Study, name: str) -> _Reports:
    made = None
    for made in study.reports():
        yield name, made.to_dict()
    if made is None:
        raise InputError("; ".join([*study.flaws(), *study.advice()]))


def _until_damage(reports: _Reports, remarks: list[str]) -> _Reports:
    """A file that is cut short, as an archive may be, still gives a page of what came before."""
    yield next(reports, None) or ("", InputError("there are no reports in the file; make it with --jsonl"))
    try:
        yield from reports
    except InputError as error:
        remarks.append(f"stopped early: {error}")
