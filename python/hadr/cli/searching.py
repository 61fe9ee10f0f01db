"""What goes on around a search on the command line: a line of progress, and an end that keeps the plan."""

import os
import signal
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any

import click

from hadr.cli import options
from hadr.cli.writing_time import Size, is_workbook
from hadr.errors import InputError
from hadr.files.writing.plans import write_document, write_plan
from hadr.result import Result

_LINE = 60  # characters
_SECONDS_AT_ONCE = 0.6  # of writing, so that a command ends within a second of Ctrl-C
_MOST_ROWS_AT_ONCE = 3000  # of a workbook without dispatch sheets, which take about that long
_SECONDS_LATE = 1  # by which a command may pass its time limit


@contextmanager
def progress_line() -> Iterator[Callable[[float, float], None] | None]:
    """Give a progress callback that rewrites one line on a terminal, or None where nobody watches."""
    if not sys.stderr.isatty():
        yield None
        return

    def show(text: str) -> None:
        click.echo(f"\r{text:<{_LINE}}\r", nl=False, err=True)

    show("Planning...")
    try:
        yield lambda seconds, best: show(
            f"{seconds:4.0f} s   reliability {best:.2f}   Ctrl-C keeps this plan"
        )
    finally:
        show("")


def save_plan(
    result: Result,
    path: Path,
    scenario_path: Path | None,
    sheets: Mapping[str, Any],
    *,
    seconds: float | None = None,
    at_once: bool = False,
) -> Path:
    """Write the plan, with these options for its dispatch sheets. Ctrl-C cannot lose it.

    A large workbook takes long. If Ctrl-C has come (`at_once`) or comes meanwhile, a quicker form is used.
    `seconds` is what is left of the time limit. `scenario_path` has the result's scenario, if any file does.
    """
    needed = Size.of(result.plan).seconds_as_workbook()
    if not is_workbook(path) or needed <= _SECONDS_AT_ONCE:
        with uninterrupted(), _or_elsewhere(result):
            return write_plan(result, path, **sheets)
    if at_once:
        return _save_quickly(result, path, scenario_path)
    if seconds is not None and needed > seconds + _SECONDS_LATE and sheets["day"] is None:
        options.warn(["Writing so large a workbook may pass the time limit. JSON is much quicker."], "Note")
    try:
        with _or_elsewhere(result):
            return write_plan(result, path, **sheets)
    except KeyboardInterrupt:
        click.echo(f"Wrote {_save_quickly(result, path, scenario_path)}", err=True)
        raise


def _save_quickly(result: Result, path: Path, scenario_path: Path | None) -> Path:
    """Write a workbook without its dispatch sheets. If even that takes long, write JSON to a new file."""
    plan, left_out = result.plan, "the dispatch sheets were left out"
    with uninterrupted(), _or_elsewhere(result):
        if len(plan.trips) + len(plan.shipments) + len(plan._stood_for) > _MOST_ROWS_AT_ONCE:
            names = (f"{path.stem}{f'-{n}' * (n > 1)}.json" for n in count(1))
            path = next(free for free in map(path.with_name, names) if not free.exists())
            left_out = "the plan is saved as JSON, without dispatch sheets"
        path = write_document(result.to_dict(), path, None)
    command = f"`hadr convert {path} --scenario {scenario_path or 'SCENARIO'} -o sheets.xlsx` makes them"
    hint = "" if scenario_path else ", with the SCENARIO that --write-scenario writes"
    options.warn([f"To stop at once, {left_out}. {command}{hint}."])
    return path


@contextmanager
def _or_elsewhere(result: Result) -> Iterator[None]:
    """If the plan's whole folder fails, as a full or unplugged disk does, leave it elsewhere."""
    try:
        yield
    except InputError as error:
        with uninterrupted(), suppress(OSError):
            handle, spare = tempfile.mkstemp(".json", "hadr-plan-")
            os.close(handle)
            error.faults.append(f"The plan is saved as {write_plan(result, spare)} instead.")
        raise


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Ignore Ctrl-C and SIGTERM for a moment, so that an impatient second one cannot lose the plan."""
    with ExitStack() as restore:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                restore.callback(signal.signal, number, signal.signal(number, signal.SIG_IGN))
        yield
