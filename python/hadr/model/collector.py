"""Pauses Python's search for reference cycles while many lasting objects are made."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """Also a decorator. It is for work that grows with the rows and then ends, never for a search.

    The collector goes through all rows again and again, and finds nothing to free. With 28,000 demand rows,
    that was a quarter of the time of a replan.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
