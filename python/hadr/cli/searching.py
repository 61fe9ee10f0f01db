"""What goes on around a search on the command line: a line of progress, and an end that keeps the plan."""

import os
import signal
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any

import click

from hadr.cli import options
from hadr.cli.time_limit import Size
from hadr.errors import InputError
from hadr.files.output import AnyPath
from hadr.files.writing.forms import is_workbook
from hadr.files.writing.plans import write_document, write_plan
from hadr.result import Result

_LINE = 60  # characters
_MOST_ROWS_AT_ONCE = 3000  # of a plan whose workbook is still written after Ctrl-C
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
    paths: Sequence[AnyPath],
    scenario_path: AnyPath | None,
    sheets: Mapping[str, Any],
    *,
    seconds: float | None = None,
    at_once: bool = False,
) -> Iterator[Path]:
    """Write the plan to each path, with these options for its dispatch sheets. Ctrl-C cannot lose it.

    Large workbooks take long, and come last. If Ctrl-C has come (`at_once`) or comes meanwhile, one JSON file
    is written in their place. `seconds` is what is left of the time limit. `scenario_path` has the result's
    scenario, if any file does.
    """
    plan = result.plan
    is_large = len(plan.trips) + len(plan.shipments) + len(plan._stood_for) > _MOST_ROWS_AT_ONCE
    slow = [path for path in paths if is_large and is_workbook(path)]
    with uninterrupted(), _or_elsewhere(result):
        document = result.to_dict() if paths else {}
        for path in paths:
            if path not in slow:
                yield write_document(document, path, result.scenario, **sheets)
    if not slow:
        return
    if at_once:
        yield _save_as_json(result, Path(slow[0]), scenario_path)
        return
    try:
        is_late = seconds is not None and Size.of(plan).seconds_to_write(slow) > seconds + _SECONDS_LATE
        if is_late and sheets["day"] is None:
            options.warn(
                ["Writing so large a workbook may pass the time limit. JSON is much quicker."], "Note"
            )
        for path in slow:
            with _or_elsewhere(result):
                yield write_document(document, path, result.scenario, **sheets)
    except KeyboardInterrupt:
        yield _save_as_json(result, Path(slow[-1]), scenario_path)
        raise


def _save_as_json(result: Result, workbook: Path, scenario_path: AnyPath | None) -> Path:
    """Write a new file beside the workbook that there is no time for."""
    with uninterrupted(), _or_elsewhere(result):
        names = (f"{workbook.stem}{f'-{n}' * (n > 1)}.json" for n in count(1))
        path = write_plan(result, next(free for free in map(workbook.with_name, names) if not free.exists()))
    command = f"`hadr convert {path} --scenario {scenario_path or 'SCENARIO'} -o sheets.xlsx` makes them"
    hint = "" if scenario_path else ", with the SCENARIO that --write-scenario writes"
    options.warn([f"To stop at once, the plan is saved as JSON, without dispatch sheets. {command}{hint}."])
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
