"""Finds the subcommand, runs it, and turns its end into an exit status."""

import errno
import gc
import io
import logging
import os
import signal
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module

import click

from hadr import __version__
from hadr.display import words
from hadr.errors import InfeasiblePlanError, InputError

COMMANDS = (
    "example",
    "check",
    "solve",
    "explain",
    "report",
    "frontier",
    "simulate",
    "replan",
    "preposition",
    "routes",
    "fit",
    "convert",
    "batch",
)
INFEASIBLE = 1
BAD_INPUT = 2
CRASHED = 70  # EX_SOFTWARE of sysexits.h
INTERRUPTED = 130
CLOSED_PIPE = 141  # as a shell reports SIGPIPE
_OBJECTS_PER_COLLECTION = 100_000  # nearly all objects are rows, which last until the end


class _Notes(logging.Handler):
    """Shows what the library logs."""

    def emit(self, record: logging.LogRecord) -> None:
        click.echo(f"Note: {words.one_line(record.getMessage())}", err=True)


class _Commands(click.Group):
    """Imports only the subcommand that runs."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        found: click.Command = import_module(f"hadr.cli.{cmd_name}").command
        if cmd_name != "example" and _ENCODING not in found.params:
            found.params.append(_ENCODING)
        return found

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _exit_status(ctx):
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> object:
        log, notes = logging.getLogger("hadr"), _Notes()
        log.addHandler(notes)
        try:
            with _exit_status(ctx):
                return super().invoke(ctx)
        finally:
            log.removeHandler(notes)


def _use_encoding(ctx: click.Context, _: click.Parameter, encoding: str | None) -> None:
    if encoding:
        from hadr.files.source import encoded_as

        ctx.find_root().with_resource(encoded_as(encoding))


_ENCODING = click.Option(
    ["--encoding"],
    metavar="NAME",
    expose_value=False,
    callback=_use_encoding,
    help="The code page of text files that are not Unicode, such as cp1252.",
)


@contextmanager
def _exit_status(ctx: click.Context) -> Iterator[None]:
    try:
        try:
            yield
        except InputError as error:
            click.echo("\n".join(map(words.one_line, error.faults)), err=True)
            ctx.exit(INFEASIBLE if isinstance(error, InfeasiblePlanError) else BAD_INPUT)
    except KeyboardInterrupt:
        ctx.exit(INTERRUPTED)
    except OSError as error:
        on_windows = sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename
        if not (isinstance(error, BrokenPipeError) or on_windows):
            raise
        for stream in (sys.stdout, sys.stderr):  # or Python would try again to write to it as it exits
            with suppress(OSError):  # a stream that is no file
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        ctx.exit(CLOSED_PIPE)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__)
def command() -> None:
    """Plan the delivery of disaster relief when travel times are uncertain."""


def main() -> None:
    started = time.monotonic() - time.process_time()  # a time limit includes the interpreter's own start
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A file or a pipe gets UTF-8. A console that lacks a script gets escapes, and no error.
            encoding = None if stream.isatty() or "PYTHONIOENCODING" in os.environ else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    try:
        command(prog_name="hadr", obj={"started": started})
    except Exception:
        with suppress(OSError):
            traceback.print_exc()
            click.echo("hadr stopped with an unexpected error. Please report the lines above.", err=True)
        sys.exit(CRASHED)
    finally:
        gc.freeze()  # or Python would go through them all once more as it exits
