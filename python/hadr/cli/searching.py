"""What goes on around a search on the command line: a line of progress, and an end that keeps the plan."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

import click

_LINE = 60  # characters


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


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Ignore Ctrl-C and SIGTERM for a moment, so that an impatient second one cannot lose the plan."""
    with ExitStack() as restore:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                restore.callback(signal.signal, number, signal.signal(number, signal.SIG_IGN))
        yield
