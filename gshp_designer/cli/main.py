"""The entry point of `gshp`: gathers the commands, and turns bad input into one message and an exit code."""

import io
import signal
import sys
from typing import Any

import click

from gshp_designer import process
from gshp_designer.cli.commands import imports, libraries, outputs, runs, searches
from gshp_designer.cli.options import BAD_INPUT, STOPPED_BY_SIGNAL
from gshp_designer.version import VERSION


class _Commands(click.Group):
    """A group whose commands may raise `InputError`."""

    def invoke(self, context: click.Context) -> Any:
        """Run the command. An error is printed here, where its `--units` are still in force."""
        try:
            return super().invoke(context)
        except KeyboardInterrupt:  # where no run was there to be stopped
            sys.exit(STOPPED_BY_SIGNAL + signal.SIGINT)
        except ValueError as error:
            from gshp_designer.cli import terminal
            from gshp_designer.project.base.errors import InputError

            if not isinstance(error, InputError):
                raise
            terminal.print_error(error.message)
            sys.exit(BAD_INPUT)


@click.group(
    cls=_Commands,
    commands=[*runs.COMMANDS, *searches.COMMANDS, *outputs.COMMANDS, *imports.COMMANDS, *libraries.COMMANDS],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(VERSION, prog_name="GSHP Designer")
def commands() -> None:
    """Simulate ground-source heat-pump borefields in 3D. The window is `gshp-designer`."""


def main() -> None:
    """Run `gshp` with the process's arguments."""
    process.set_up()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy code page lacks some of our signs
    commands(prog_name="gshp")
