"""Finds the subcommand, runs it, and turns its end into an exit status."""

import logging
import signal
import sys
import time
from importlib import import_module

import click

from hadr.model.errors import InfeasiblePlanError, InputError

COMMANDS = (
    "example",
    "check",
    "solve",
    "explain",
    "report",
    "frontier",
    "simulate",
    "replan",
    "fit",
    "convert",
    "batch",
)
INFEASIBLE = 1
BAD_INPUT = 2
INTERRUPTED = 130


class _Notes(logging.Handler):
    """Shows what the library logs."""

    def emit(self, record: logging.LogRecord) -> None:
        click.echo(f"Note: {record.getMessage()}", err=True)


class _Commands(click.Group):
    """Imports only the subcommand that runs."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"hadr.cli.{cmd_name}").command if cmd_name in COMMANDS else None

    def invoke(self, ctx: click.Context) -> object:
        log, notes = logging.getLogger("hadr"), _Notes()
        log.addHandler(notes)
        try:
            return super().invoke(ctx)
        except InputError as error:
            click.echo("\n".join(error.faults), err=True)
            ctx.exit(INFEASIBLE if isinstance(error, InfeasiblePlanError) else BAD_INPUT)
        except KeyboardInterrupt:
            ctx.exit(INTERRUPTED)
        finally:
            log.removeHandler(notes)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="hadr")
def command() -> None:
    """Plan the delivery of disaster relief when travel times are uncertain."""


def main() -> None:
    started = time.monotonic() - time.process_time()  # a time limit includes the interpreter's own start
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")  # a console that lacks a script must not lose the plan
    command(prog_name="hadr", obj={"started": started})
