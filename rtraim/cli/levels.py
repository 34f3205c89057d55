"""`rtraim levels`."""

import json
from dataclasses import astuple, replace
from typing import Annotated

from click.exceptions import Exit

from rtraim.cli.options import MethodOptions, argument, make_config, option
from rtraim.cli.outputs import BAD_USAGE
from rtraim.cli.writing import tell
from rtraim.errors import ConfigError, InputError
from rtraim.files.json_lines import read_objects
from rtraim.files.opening import InputFile
from rtraim.integrity.kernel import select_kernel
from rtraim.monitor.settings import engine_settings

_MAX_COMPLAINTS = 10


def levels(
    cases: Annotated[str, argument("One case on each line, or - for standard input.", "CASES.jsonl")],
    methods: MethodOptions,
    worst_exclusion: Annotated[
        bool, option("Give the largest over the case's exclusion options.", "--worst-exclusion")
    ] = False,
) -> None:
    """Compute levels from geometry. Each case brings its own constants."""
    from rtraim.planning.cases import read_case
    from rtraim.planning.text import levels_json

    config = make_config(replace(methods, risk=None), exposure_bound=False, ranging="iono-free")
    settings, kernel = engine_settings(config), select_kernel()
    if methods.risk is not None:
        settings.budget.with_risk(methods.risk)  # a wild value is the flag's fault, not each case's
    done = refused = 0
    with InputFile(cases) as file:
        for place, document in read_objects(file):
            try:
                if isinstance(document, InputError):
                    raise document
                found = read_case(document, methods.risk).levels(settings, worst_exclusion, kernel)
            except (ConfigError, InputError) as error:
                refused += 1
                tell(f"rtraim: {error}" if isinstance(error, InputError) else f"rtraim: {place}: {error}")
                if refused == _MAX_COMPLAINTS and not done:
                    raise InputError(f"{file.name} is not a file of cases; docs/commands.md has the format") from None
            else:
                done += 1
                print(json.dumps({"id": document.get("id"), **levels_json(list(astuple(found)))}), flush=True)
    if not done + refused:
        raise InputError(f"{file.name} holds no case; check the file")
    raise Exit(BAD_USAGE if refused else 0)
