"""The commands, and how errors leave the program."""

import io
import os
import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from rtraim.cli.calibrate import calibrate
from rtraim.cli.groups import expand_groups
from rtraim.cli.levels import levels
from rtraim.cli.monitor import monitor
from rtraim.cli.outlook import coverage, predict
from rtraim.cli.outputs import BAD_USAGE
from rtraim.cli.replay import demo, replay
from rtraim.cli.report import report
from rtraim.cli.simulate import simulate
from rtraim.cli.writing import discard, tell
from rtraim.errors import ConfigError, InputError
from rtraim.integrity.kernel import select_kernel
from rtraim.version import VERSION


class _Command(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        """Typer would write an argument's Python type after its name, and has no setting against it."""
        for parameter in self.params:
            if parameter.param_type_name == "argument":
                vars(parameter)["display_type_rich"] = lambda ctx: None
        super().format_options(ctx, formatter)


app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # boxes cut long flags short on an 80-column terminal
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
)
for _command in (demo, monitor, replay, simulate, report, calibrate, levels, predict, coverage):
    app.command(cls=_Command)(expand_groups(_command))


def _show_version(asked: bool) -> None:
    if asked:
        print(f"rtraim {VERSION} (kernel: {select_kernel().name})")
        raise typer.Exit


@app.callback()
def rtraim(
    version: Annotated[
        bool,
        typer.Option(
            "--version", help="Show the version and the kernel in use.", callback=_show_version, is_eager=True
        ),
    ] = False,
) -> None:
    """Advanced RAIM for dual-frequency GPS and Galileo: protection levels and alerts from a u-blox receiver."""


def main() -> None:
    if sys.stdout is None:  # it was closed
        sys.stdout = Path(os.devnull).open("w")  # noqa: SIM115
    if isinstance(sys.stdout, io.TextIOWrapper):  # any terminal's character set will do; a full disk shows at once
        sys.stdout.reconfigure(errors="replace", line_buffering=True)
    try:
        app(prog_name="rtraim")
    except (ConfigError, InputError) as error:
        tell(f"rtraim: {error}")
        sys.exit(BAD_USAGE)
    except OSError as error:
        tell(f"rtraim: {error}; check the output's path and the free space")
        discard(sys.stdout)
        sys.exit(BAD_USAGE)
    except SystemExit as leaving:
        if isinstance(leaving.__context__, BrokenPipeError):  # the reader, such as head, has seen enough
            os._exit(0)
        raise
