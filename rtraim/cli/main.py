"""The commands, and how errors leave the program."""

import gc
import io
import os
import sys
from pathlib import Path

import click

from rtraim.cli.calibrate import calibrate
from rtraim.cli.levels import levels
from rtraim.cli.monitor import monitor
from rtraim.cli.outlook import coverage, predict
from rtraim.cli.outputs import BAD_USAGE
from rtraim.cli.replay import demo, replay
from rtraim.cli.report import report
from rtraim.cli.signatures import Command
from rtraim.cli.simulate import simulate
from rtraim.cli.writing import discard, tell
from rtraim.errors import ConfigError, InputError
from rtraim.integrity.kernel import select_kernel
from rtraim.version import VERSION


def _show_version(context: click.Context, _: click.Parameter, asked: bool) -> None:
    if asked:
        print(f"rtraim {VERSION} (kernel: {select_kernel().name})")
        context.exit()


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        """In the order in which a user meets them."""
        return list(self.commands)


_VERSION_TEXT = "Show the version and the kernel in use."
app = _Commands(
    "rtraim",
    [Command(one) for one in (demo, monitor, replay, simulate, report, calibrate, levels, predict, coverage)],
    params=[
        click.Option(
            ["--version"], is_flag=True, is_eager=True, expose_value=False, callback=_show_version, help=_VERSION_TEXT
        )
    ],
    help="Advanced RAIM: protection levels and alerts from a GNSS receiver's raw measurements.",
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
)


def main() -> None:
    gc.freeze()  # no collection need ever walk the modules, in an epoch or on the way out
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
